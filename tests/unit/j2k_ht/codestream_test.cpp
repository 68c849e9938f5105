// Whole HT codestreams of random shapes and options: encoded, transcoded and cut.
#include "support/catch.hpp"

#include "block/block.hpp"
#include "j2k/repack.hpp"
#include "packet/codestream.hpp"
#include "support/random_case.hpp"
#include "syntax/capabilities.hpp"

namespace {

using namespace j2k;

void make_high_throughput(EncodeOptions& options) {
  const auto restrict = [](EncodeOptions::Header& header) {
    if (header.coding.block_style) *header.coding.block_style &= style::kCausal;
    for (auto& entry : header.components)
      if (entry.second.block_style) *entry.second.block_style &= style::kCausal;
  };
  options.high_throughput = true;
  options.rates.emplace();
  restrict(options.main);
  for (auto& entry : options.tiles) restrict(entry.second);
}

Bytes repacked(const Bytes& input, const RepackOptions& options, int threads = 1) {
  MemorySink sink;
  repack(Image(open_view(input)), options, sink, {threads, {}});
  return std::move(sink.bytes());
}

Raster pixels(const Bytes& stream, const Request& request = {}) {
  Warnings warnings;
  Raster raster = Image(open_view(stream)).read(request, {1, {}}, &warnings);
  REQUIRE(warnings.empty());
  return raster;
}

int64_t difference(const Raster& a, const Raster& b) {
  int64_t peak = 0;
  for (size_t band = 0; band < a.info().bands.size(); ++band) {
    const BandInfo &first = a.info().bands[band], &second = b.info().bands.at(band);
    REQUIRE((first.width == second.width && first.height == second.height));
    peak = std::max(peak, test::peak_error(a, b, band, {0, 0, first.width, first.height}));
  }
  return peak;
}

double squared_error(const Raster& a, const Raster& b) {
  double sum = 0;
  for (uint32_t y = 0; y < a.info().height; ++y)
    for (uint32_t x = 0; x < a.info().width; ++x) sum += std::pow(a.at(0, x, y) - b.at(0, x, y), 2);
  return sum;
}

HtCapabilities capabilities(const Bytes& stream) {
  return declared_ht_capabilities(Image(open_view(stream)).codestream().main_header())
      .value_or(HtCapabilities{.magnitude_bits = 0});
}

}  // namespace

TEST_CASE("lossless HT gives the samples back, and claims no encoding") {
  for (unsigned seed = 0; seed < 80; ++seed) {
    INFO("seed " << seed);
    test::RandomCase random(seed, true);
    make_high_throughput(random.options);
    const test::Encoded coded = test::encoded(random.raster, random.options);
    REQUIRE(difference(random.raster, pixels(coded.bytes)) == 0);
    REQUIRE(coded.result.plan.profiles.empty());
    REQUIRE(profiles_met(coded.image()).empty());
    REQUIRE(coded.image().info().rsiz == 0x4000);
  }
}

TEST_CASE("transcoding changes no sample, at any layer, in either direction", "[threads]") {
  for (unsigned seed = 100; seed < 180; ++seed) {
    INFO("seed " << seed);
    test::RandomCase random(seed, seed % 2);
    if (seed % 2 == 0) random.options.rates = {0.5, 1, 2.5};
    const Bytes classic = test::encoded(random.raster, random.options).bytes;
    const Request request{.layers = int(seed % 3)};
    const Raster expected = pixels(classic, request);
    const Bytes high_throughput = repacked(classic, {.request = request, .coder = BlockCoder::high_throughput}, 2);
    REQUIRE(Image(open_view(high_throughput)).info().high_throughput);
    REQUIRE(difference(expected, pixels(high_throughput)) == 0);
    const Bytes back = repacked(high_throughput, {.coder = BlockCoder::classic});
    REQUIRE(Image(open_view(back)).info().rsiz <= 2);
    REQUIRE(Image(open_view(back)).codestream().main_header().others.empty());
    REQUIRE(difference(expected, pixels(back)) == 0);
  }
}

TEST_CASE("lossy HT fills its rate, and is near the classic coder's quality") {
  const double rate = GENERATE(0.25, 1.0, 3.0);
  Raster raster = test::scene(test::plain_info(384, 256, 10));
  EncodeOptions options{.lossless = false, .rates = std::vector{rate}};
  const double classic_error = squared_error(raster, pixels(test::encoded(raster, options).bytes));
  options.high_throughput = true;
  const test::Encoded coded = test::encoded(raster, options);
  CHECK(coded.result.achieved_rates.back() <= rate);
  CHECK(coded.result.achieved_rates.back() > 0.97 * rate);
  CHECK(squared_error(raster, pixels(coded.bytes)) < 1.6 * classic_error);
}

TEST_CASE("CAP says what the codestream uses, also after it is cut") {
  Raster raster = test::scene(test::plain_info(200, 150, 11));
  EncodeOptions options{.high_throughput = true, .tile = EncodeOptions::Size{64, 64}};
  const Bytes plain = test::encoded(raster, options).bytes;
  CHECK(capabilities(plain) == HtCapabilities{.magnitude_bits = 14});

  const Request window{.window = Rect{30, 20, 150, 100}};
  const Bytes chip = repacked(plain, {.request = window});
  CHECK(difference(pixels(plain, window), pixels(chip)) == 0);
  CHECK(capabilities(chip) == HtCapabilities{.heterogeneous = true, .magnitude_bits = 17});

  options.lossless = false;
  options.region = {{10, 10, 20, 20}};
  options.packet_headers = EncodeOptions::PacketHeaders::ppt;
  const HtCapabilities rich = capabilities(test::encoded(raster, options).bytes);
  CHECK((rich.regions && rich.heterogeneous && rich.irreversible && !rich.classic_components));
}

TEST_CASE("what HT cannot do is refused") {
  const RasterInfo info = test::plain_info(64, 64, 8);
  CHECK_THROWS_WITH(plan_encode(info, {.high_throughput = true, .rates = std::vector{1.0}}),
                    Catch::Contains("one layer"));
  EncodeOptions bypass{.high_throughput = true};
  bypass.main.coding.block_style = style::kBypass;
  CHECK_THROWS_WITH(plan_encode(info, bypass), Catch::Contains("only causal"));
}
