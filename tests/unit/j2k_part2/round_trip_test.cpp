// Each extension through the encoder and the decoder, on seeded random cases.
#include <cstring>

#include "j2k/repack.hpp"
#include "streams.hpp"

namespace {

using namespace j2k;
using namespace test;

constexpr unsigned kSeeds = 12;

// One band of a window is what the whole image has there.
void check_request(Part2Case& given, const Bytes& bytes, const Raster& whole) {
  const Rect window = given.window();
  const uint32_t band = given.between(0, whole.info().bands.size() - 1);
  const Raster part = decoded(bytes, {.window = window, .bands = {band}});
  int differences = 0;
  for (uint32_t y = 0; y < window.height; ++y)
    for (uint32_t x = 0; x < window.width; ++x)
      differences += part.at(0, x, y) != whole.at(band, window.x + x, window.y + y);
  CHECK(differences == 0);
}

void check_round_trip(Part2Case& given, int64_t tolerance) {
  const Encoded stream = encoded(given.raster, given.options);
  CHECK_FALSE(extension_names(stream.result.plan.rsiz).empty());
  CHECK(stream.result.plan.profiles.empty());
  const Raster whole = decoded(stream.bytes);
  CHECK(worst_error(given.raster, whole) <= tolerance);
  check_request(given, stream.bytes, whole);
}

Bytes repacked(const Bytes& bytes, const Request& request) {
  MemorySink sink;
  repack(Image(open_view(bytes)), {.request = request}, sink);
  return std::move(sink.bytes());
}

}  // namespace

TEST_CASE("band transforms are exact, or nearly so when irreversible") {
  const auto kind = GENERATE(BandTransform::klt, BandTransform::dwt, BandTransform::prediction);
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    CAPTURE(kind, seed);
    Part2Case given(seed, 2, seed % 4 ? 6 : 20);
    given.options.extensions.band_transform = kind;
    check_round_trip(given, 0);
    given.make_irreversible();
    given.options.main.coding.step = 0.1;
    check_round_trip(given, 1);
  }
}

TEST_CASE("band transforms hold extreme samples, and series of MCT segments") {
  const auto kind = GENERATE(BandTransform::klt, BandTransform::dwt, BandTransform::prediction);
  const auto [bits, bands] = GENERATE(std::pair(1, 3), std::pair(16, 4), std::pair(30, 3), std::pair(8, 270));
  CAPTURE(kind, bits, bands);
  std::minstd_rand random(bits);
  Raster raster = painted(plain_info(bands > 16 ? 5 : 33, 20, bits, bands),
                          [&](size_t, uint32_t, uint32_t) { return random() >> 8 & 1; });
  const EncodeOptions options{.rates = std::vector<double>{}, .extensions = {.band_transform = kind}};
  const Encoded stream = encoded(raster, options);
  CHECK_FALSE(extension_names(stream.result.plan.rsiz).empty());
  const Raster back = decoded(stream.bytes);
  REQUIRE(back.info().bands.size() == size_t(bands));
  CHECK(back == raster);
}

TEST_CASE("PRCL cannot be asked for") {
  Raster raster(plain_info(8, 8, 8, 1));
  CHECK_THROWS_WITH(encoded(raster, {.main = {.progression = Progression::PRCL}}), Catch::Contains("PRCL"));
  MemorySink sink;
  const Encoded stream = encoded(raster, {});
  CHECK_THROWS_WITH(repack(stream.image(), {.progression = Progression::PRCL}, sink), Catch::Contains("only read"));
}

TEST_CASE("any 32 bits come back from a floating-point image") {
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    Part2Case given(seed, 1, 3);
    RasterInfo info = given.raster.info();
    info.type = SampleType::f32;
    for (BandInfo& band : info.bands) band = {band.width, band.height, 32, true};
    Raster raster(info);
    constexpr uint32_t kOdd[] = {0x7FC00000, 0xFFFFFFFF, 0x7FFFFFFF, 0x80000000, 0, 0x7F800000, 0xFF800000, 0x7F800001};
    for (size_t at = 0; at < raster.bytes().size(); at += 4) {
      const uint32_t bits = given.between(0, 1) ? kOdd[given.between(0, 7)] : uint32_t(given.random());
      std::memcpy(&raster.bytes()[at], &bits, 4);
    }
    CHECK_THROWS_WITH(encoded(raster, given.options), Catch::Contains("floating-point"));
    given.options.extensions.floating_point = true;
    const Bytes bytes = encoded(raster, given.options).bytes;
    CHECK(decoded(bytes) == raster);
    const Request chip{.window = given.window()};
    CHECK(decoded(repacked(bytes, chip)) == decoded(bytes, chip));
  }
}

TEST_CASE("point transforms come back within the quantization") {
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 3);
    given.make_irreversible();
    given.options.main.coding.step = 0.05;
    const BandInfo& band = given.raster.info().bands[0];
    const double range = (1 << band.bits) - 1, least = band.is_signed ? -(1 << (band.bits - 1)) : 0;
    if (seed % 2) given.options.extensions.gamma = 1.2 + seed * 0.15;
    if (seed % 2 == 0) given.options.extensions.curve = {least, least + range / 8, least + range / 2, least + range};
    check_round_trip(given, 1);
  }
}

TEST_CASE("offsets, kernels, splits and scaled regions are exact in any mix") {
  for (unsigned seed = 0; seed < 5 * kSeeds; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 4);
    EncodeOptions::Extensions& asked = given.options.extensions;
    const unsigned mix = 1 + seed % 15;
    if (mix & 1) asked.dc_offsets = {double(given.between(0, 63))};
    if (mix & 2) asked.kernel = std::array{"haar", "2-6", "5-3", "13-7"}[given.between(0, 3)];
    for (int level = 0; (mix & 4) && level < 3; ++level) asked.splits += "BHV"[given.between(0, 2)];
    for (int region = 0; (mix & 8) && region < 2; ++region)
      asked.regions.push_back({given.window(), int(given.between(1, 15)), region == 1});
    check_round_trip(given, 0);
    given.make_irreversible();
    given.options.main.coding.step = 0.1;
    if (mix & 2) asked.kernel = "9-7";
    check_round_trip(given, 1);
  }
}

TEST_CASE("deadzones and visual masking come back within the quantization") {
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 3);
    given.make_irreversible();
    given.options.main.coding.step = 0.04;
    given.options.extensions.visual_masking = seed % 2;
    if (seed % 2 == 0) given.options.extensions.deadzone = 0.5 + seed * 0.35;
    if (seed % 4 == 0) given.options.main.coding.derived_steps = true;
    check_round_trip(given, 1);
  }
}

TEST_CASE("sub-splits, a trellis and overlapping tiles come back in any mix") {
  for (unsigned seed = 0; seed < 5 * kSeeds; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 3);
    EncodeOptions::Extensions& asked = given.options.extensions;
    const unsigned mix = 1 + seed % 15;
    if (mix & 1) asked.sub_splits = std::array{"B", "BB,-", "H,VB,-", "-,HV"}[given.between(0, 3)];
    if (mix & 2) asked.splits = std::array{"HB", "BV", "V"}[given.between(0, 2)];
    if (mix & 4) asked.regions.push_back({given.window(), int(given.between(1, 15))});
    asked.tile_overlap = mix & 8;
    if (asked.tile_overlap) given.options.tile = {16 * given.between(1, 2), 16};
    given.options.high_throughput = !(mix & 4) && seed % 2;
    if (given.options.high_throughput) given.options.rates.emplace();
    check_round_trip(given, 0);
    given.make_irreversible();
    given.options.main.coding.step = 0.1;
    asked.trellis = true;
    check_round_trip(given, 1);
  }
}

TEST_CASE("overlapping cells are exact, in overlapping tiles too") {
  for (unsigned seed = 0; seed < 3 * kSeeds; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 3);
    EncodeOptions::Extensions& asked = given.options.extensions;
    asked.overlap = 1U << (given.options.main.coding.levels.value_or(0) + given.between(0, 2));
    if (seed % 2) asked.kernel = "13-7";
    if (seed % 5 == 0) asked.regions.push_back({given.window(), 3, true});
    asked.tile_overlap = seed % 3 == 0;
    if (asked.tile_overlap) given.options.tile = {16, 32};
    check_round_trip(given, 0);
  }
}

TEST_CASE("a narrower deadzone keeps more of a coarsely quantized image") {
  Raster raster = scene(plain_info(64, 64, 8));
  const auto squared_error = [&](double deadzone) {
    EncodeOptions options{.lossless = false, .rates = std::vector<double>{}, .extensions = {.deadzone = deadzone}};
    options.main.coding.step = 16;
    const Raster result = decoded(encoded(raster, options).bytes);
    double sum = 0;
    for (uint32_t at = 0; at < 64 * 64; ++at)
      sum += std::pow(result.at(0, at % 64, at / 64) - raster.at(0, at % 64, at / 64), 2);
    return sum;
  };
  CHECK(squared_error(1) < 0.7 * squared_error(0));
  CHECK(squared_error(0) < 0.7 * squared_error(4));
}

TEST_CASE("a scaled region is exact long before the background") {
  Raster raster = scene(plain_info(128, 128, 8));
  const bool ellipse = GENERATE(false, true);
  EncodeOptions options{.rates = {{1.2}}, .extensions = {.regions = {{{70, 40, 24, 30}, 10, ellipse}}}};
  options.main.coding.block = {16, 16};
  const Raster early = decoded(encoded(raster, options).bytes, {.layers = 1});
  CHECK(peak_error(raster, early, 0, ellipse ? Rect{74, 45, 16, 20} : Rect{70, 40, 24, 30}) == 0);
  CHECK(peak_error(raster, early, 0, {100, 90, 28, 38}) > 4);
}

TEST_CASE("repackaging keeps the extensions true, or refuses") {
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 2, 5);
    given.options.main.coding.levels = 2;
    given.options.extensions.band_transform = static_cast<BandTransform>(1 + seed % 3);
    if (seed % 2) given.options.extensions.kernel = "2-6";
    const Bytes bytes = encoded(given.raster, given.options).bytes;
    const Request chip{.window = given.window()}, first_layer{.layers = 1}, half{.reduce = 1};
    CHECK(decoded(repacked(bytes, chip)) == decoded(bytes, chip));
    CHECK(decoded(repacked(bytes, first_layer)) == decoded(bytes, first_layer));
    if (std::min(given.raster.info().width, given.raster.info().height) > 1)
      CHECK(decoded(repacked(bytes, half)) == decoded(bytes, half));
    CHECK_THROWS_WITH(repacked(bytes, {.bands = {1}}), Catch::Contains("CBD"));
  }
  Raster raster = scene(plain_info(40, 40, 8));
  const Bytes region = encoded(raster, {.extensions = {.regions = {{{1, 1, 9, 9}}}}}).bytes;
  CHECK(decoded(repacked(region, {.layers = 12})) == decoded(region, {.layers = 12}));
  CHECK_THROWS_WITH(repacked(region, {.reduce = 1}), Catch::Contains("RGN"));
  const Bytes packets = encoded(raster, {.extensions = {.sub_splits = "BB,-"}}).bytes;
  CHECK(decoded(repacked(packets, {.layers = 12})) == decoded(packets, {.layers = 12}));
  CHECK(decoded(packets, {.reduce = 1}) == decoded(encoded(raster, {}).bytes, {.reduce = 1}));
  CHECK_THROWS_WITH(repacked(packets, {.reduce = 1}), Catch::Contains("ADS"));
  const Bytes trellis = encoded(raster, {.lossless = false, .rate = 16, .extensions = {.trellis = true}}).bytes;
  const Request corner{.window = {{3, 5, 20, 20}}};
  CHECK(worst_error(decoded(repacked(trellis, corner)), decoded(trellis, corner)) <= 1);
  const Bytes split = encoded(raster, {.extensions = {.splits = "BHB"}}).bytes;
  CHECK(decoded(split, {.reduce = 1}) == decoded(encoded(raster, {}).bytes, {.reduce = 1}));
  CHECK_THROWS_WITH(decoded(split, {.reduce = 2}), Catch::Contains("one way only"));
  CHECK_THROWS_WITH(repacked(split, {.reduce = 1}), Catch::Contains("DFS"));
}

TEST_CASE("an extended codestream does not depend on the thread count", "[threads]") {
  Raster raster = scene(plain_info(150, 140, 11, 4));
  const EncodeOptions options{.tile = {{64, 64}},
                              .extensions = {.band_transform = BandTransform::klt, .kernel = "13-7"}};
  const Encoded stream = encoded(raster, options, 4);
  CHECK(stream.bytes == encoded(raster, options, 1).bytes);
  CHECK(stream.image().read({}, {4, {}}) == raster);
}
