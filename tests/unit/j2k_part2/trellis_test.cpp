// Annex D.
#include "transform/part2/trellis.hpp"

#include "j2k/repack.hpp"
#include "streams.hpp"

namespace {

using namespace j2k;
using namespace test;

double squared_distance(const part2::Plane& a, const part2::Plane& b) {
  double sum = 0;
  for (size_t at = 0; at < a.samples.size(); ++at) sum += std::pow(a.samples[at] - b.samples[at], 2);
  return sum;
}

double squared_distance(const Raster& a, const Raster& b) {
  double sum = 0;
  for (uint32_t y = 0; y < a.info().height; ++y)
    for (uint32_t x = 0; x < a.info().width; ++x) sum += std::pow(a.at(0, x, y) - b.at(0, x, y), 2);
  return sum;
}

}  // namespace

TEST_CASE("indexes follow Tables D.3 to D.5 down each column of a stripe") {
  // In scan order the states are 0, 4, 2, 5, 6, 7, 3, 1, 0, 0.
  part2::Plane block({0, 0, 2, 5});
  block.samples = {3, 4, -3, 0, 1, -3, 5, -1, 0, -4};
  part2::trellis_dequantize(block);
  const std::vector<double> in_trellis_steps = {5, 8, -6, 0, -0.875, -5, 9, -1.875, 0, -8};
  for (size_t at = 0; at < block.samples.size(); ++at) CHECK(2 * block.samples[at] == in_trellis_steps[at]);
}

TEST_CASE("the trellis beats a scalar quantizer of as many levels by about a decibel") {
  std::mt19937 random(5);
  part2::Plane values({0, 0, 64, 64});
  for (double& value : values.samples) value = (random() % 2 ? 1 : -1) * (10 + double(random() % 100000) / 1000);
  part2::Plane result = values;
  part2::trellis_quantize(result, result.area);
  part2::trellis_dequantize(result);
  // Published for eight states and a uniform source: 1.09 dB. No quantizer passes 1.53.
  const double gain = -10 * std::log10(12 * squared_distance(result, values) / double(values.samples.size()));
  CHECK(gain == Approx(1.09).margin(0.15));
}

TEST_CASE("a trellis lowers the error only once its last bit-plane is whole") {
  Raster raster = scene(plain_info(96, 96, 12));
  EncodeOptions options{.lossless = false, .rates = std::vector<double>{}};
  options.main.coding.step = 6;
  const Bytes scalar = encoded(raster, options).bytes;
  options.extensions.trellis = true;
  const Bytes trellis = encoded(raster, options).bytes;
  CHECK(squared_distance(decoded(trellis), raster) < 0.85 * squared_distance(decoded(scalar), raster));
  CHECK(double(trellis.size()) < 1.1 * double(scalar.size()));

  // Layers end at every kind of pass, and each must do better than the one before.
  options.rates.emplace();
  for (int layer = 1; layer <= 24; ++layer)
    options.rates->push_back(layer * double(trellis.size()) * 8 / (96 * 96 * 20));
  const Bytes layered = encoded(raster, options).bytes;
  double before = HUGE_VAL;
  for (int layers = 1; layers <= 24; ++layers) {
    const double error = squared_distance(decoded(layered, {.layers = layers}), raster);
    CHECK(error <= before);
    before = error;
  }
  CHECK(decoded(layered) == decoded(trellis));

  MemorySink sink;
  repack(Image(open_view(trellis)), {.coder = BlockCoder::high_throughput}, sink);
  CHECK(decoded(sink.bytes()) == decoded(trellis));
}
