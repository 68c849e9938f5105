// Seeded random images and options through the encoder and back.
#include "support/catch.hpp"

#include "encode/tile_encoder.hpp"
#include "packet/codestream.hpp"
#include "support/checked.hpp"
#include "support/isa.hpp"
#include "support/random_case.hpp"

using namespace j2k;
using namespace test;
using Options = EncodeOptions;

namespace {

Raster decoded(const Encoded& file, int layers = 0) {
  Warnings warnings;
  Raster raster = file.image().read({.layers = layers}, {1, {}}, &warnings);
  for (const Warning& warning : warnings) FAIL_CHECK(warning.message);
  return raster;
}

int64_t band_error(const Raster& original, const Raster& copy, size_t band) {
  const BandInfo& info = original.info().bands[band];
  REQUIRE(copy.info().bands[band].width == info.width);
  REQUIRE(copy.info().bands[band].height == info.height);
  return peak_error(original, copy, band, {0, 0, info.width, info.height});
}

}  // namespace

TEST_CASE("Lossless coding is exact for random images and options") {
  for (unsigned seed = 0; seed < 250; ++seed) {
    CAPTURE(seed);
    RandomCase test(seed, true);
    const Encoded file = encoded(test.raster, test.options);
    CHECK(file.result.bytes == file.bytes.size());
    const Raster copy = decoded(file);
    for (size_t band = 0; band < copy.info().bands.size(); ++band) CHECK(band_error(test.raster, copy, band) == 0);
  }
}

TEST_CASE("Lossy coding with no limit on rate is within a few steps") {
  for (unsigned seed = 1000; seed < 1120; ++seed) {
    CAPTURE(seed);
    RandomCase test(seed, false);
    const Raster copy = decoded(encoded(test.raster, test.options));
    for (size_t band = 0; band < copy.info().bands.size(); ++band) {
      // A step is no finer than 2^-28 of the range, or 2^-31 for the deepest samples.
      const int bits = copy.info().bands[band].bits;
      CHECK(band_error(test.raster, copy, band) <= std::max(3.0, std::ldexp(1, bits - 26)));
    }
  }
}

TEST_CASE("The worst samples for the 5-3 fit at every depth and number of guard bits") {
  // The signs of the two-level high-pass and low-pass filters, which drive one coefficient to its bound.
  const std::vector<std::vector<int>> patterns = {{1, -1}, {1, -1, -1, -1, 1, 1, 1, -1}, {1, 1, 1, -1, -1, 1, -1, 1}};
  for (int bits = 1; bits <= 37; ++bits) {
    for (const std::vector<int>& signs : patterns) {
      CAPTURE(bits, signs);
      Raster raster = painted(plain_info(33, 33, bits, 3), [&](size_t band, uint32_t x, uint32_t y) {
        return (signs[x % signs.size()] * signs[y % signs.size()] > 0) == (band == 1);
      });
      Options options = {.profile = bits <= 32 ? Profile::npje : Profile::profile1};
      if (bits < 20 && bits % 2 != 0) {
        options.profile = Profile::lpje;
        options.main.coding.guard_bits = 1;
      }
      CHECK((decoded(encoded(raster, options)) == raster));
    }
  }
}

TEST_CASE("38 bits are exact but for the one value that has no bit-plane") {
  Raster raster = scene(plain_info(40, 30, 38));
  raster.set(0, 1, 1, 1);
  raster.set(0, 2, 1, (int64_t{1} << 38) - 1);
  CHECK((decoded(encoded(raster, {.profile = Profile::lpje})) == raster));
  raster.set(0, 1, 1, 0);
  CHECK_THROWS_WITH(encoded(raster, {.profile = Profile::lpje}), Catch::Contains("needs 38 bit-planes"));
}

TEST_CASE("A region of interest is exact before the background starts") {
  Raster raster = scene(plain_info(300, 200, 8));
  const Rect region = {101, 53, 30, 21};
  Raster mask = painted(plain_info(300, 200, 1), [&](size_t, uint32_t x, uint32_t y) {
    return x - region.x < region.width && y - region.y < region.height;
  });
  REQUIRE(region_from_mask(mask) == std::vector{region});
  const Encoded file = encoded(raster, {.rates = {{0.45}}, .region = {region}});
  const Raster first = decoded(file, 1);
  CHECK(peak_error(raster, first, 0, region) == 0);
  CHECK(peak_error(raster, first, 0, {200, 100, 100, 100}) > 20);
  CHECK((decoded(file) == raster));
  CHECK(peak_error(raster, decoded(encoded(raster, {.lossless = false, .rates = {{0.6}}, .region = {region}})), 0,
                   region) <= 1);
}

TEST_CASE("One tile is recoded with given parameters and budgets") {
  Raster raster = scene(plain_info(90, 70, 10, 3));
  const Encoded file = encoded(raster, {.profile = Profile::lpje, .rates = {{1, 2}}});
  const Image image = file.image();
  const MainHeader& header = image.codestream().main_header();
  const std::vector<int64_t> budgets = {1500, 6000, kUnlimitedBytes};
  TileToWrite tile = encode_tile(TileCoding(header), 0, raster, budgets);
  std::vector<int64_t> bytes(3);
  for (const PacketToWrite& packet : tile.packets)
    bytes[packet.id.layer] += static_cast<int64_t>(packet.header.range.length + packet.body.range.length);
  CHECK(bytes[0] == Approx(1500).epsilon(0.005));
  CHECK(bytes[0] + bytes[1] == Approx(6000).epsilon(0.005));
  MemorySink sink;
  CodestreamWriter writer(header, {}, sink);
  writer.add(std::move(tile));
  writer.finish();
  CHECK((decoded({{}, sink.bytes()}) == raster));
}

TEST_CASE("Bytes depend on neither threads, instruction set nor spilling", "[threads]") {
  // Many strips, so that passes are skipped on a forecast.
  Raster noise = scene(plain_info(256, 64, 11));
  Raster raster(plain_info(256, 2048, 11));
  for (size_t at = 0; at < raster.bytes().size(); at += noise.bytes().size())
    std::copy(noise.bytes().begin(), noise.bytes().end(), raster.bytes().data() + at);
  for (const bool lossless : {true, false}) {
    Options options = {.profile = Profile::tpje, .lossless = lossless, .rate = 1, .tile = {{256, 256}}};
    support::cap_isa(support::Isa::scalar);
    const Bytes expected = encoded(raster, options).bytes;
    for (const support::Isa isa : support::available_isas()) {
      support::cap_isa(isa);
      CHECK((encoded(raster, options, 4).bytes == expected));
    }
    options.spill_after = 10000;
    CHECK((encoded(raster, options, 2).bytes == expected));
  }
}

TEST_CASE("A lossy image fills its rate although its lower half is blank") {
  Raster raster = scene(plain_info(256, 2048, 11));
  std::fill(raster.bytes().begin() + raster.bytes().size() / 2, raster.bytes().end(), 0);
  const Options options = {.profile = Profile::tpje,
                           .lossless = false,
                           .rate = 2,
                           .rate_control = Options::RateControl::image,
                           .tile = {{256, 256}}};
  const double rate = encoded(raster, options).result.achieved_rates.back();
  CHECK(rate >= 2 * 0.98);
  CHECK(rate <= 2 * 1.005);
}
