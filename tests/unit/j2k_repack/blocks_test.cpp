// Chips by code-block, and new packets around old blocks.
#include "j2k/inspect.hpp"
#include "repacked.hpp"

using namespace j2k;
using namespace test;

namespace {

EncodeOptions one_tile(bool lossless) {
  EncodeOptions options{.profile = Profile::lpje, .lossless = lossless, .tile = EncodeOptions::Size{}};
  options.rates = {0.25, 1.0, 2.0};
  options.main.coding = {.levels = 3, .block = EncodeOptions::Size{8, 8}};
  return options;
}

uint64_t differing_samples(const Raster& a, const Raster& b, uint32_t margin) {
  uint64_t count = 0;
  for (size_t band = 0; band < a.info().bands.size(); ++band)
    for (uint32_t y = margin; y < a.info().height - margin; ++y)
      for (uint32_t x = margin; x < a.info().width - margin; ++x) count += a.at(band, x, y) != b.at(band, x, y);
  return count;
}

}  // namespace

TEST_CASE("A lossless chip copies its inner blocks and stays exact, in every style") {
  Raster raster = scene(plain_info(260, 230, 8, 3));
  EncodeOptions options = one_tile(true);
  const int kind = GENERATE(0, 1, 2, 3, 4);
  if (kind == 1) options.main.coding.block_style = 63;
  if (kind == 2) options.main.coding.block_style = 1;
  if (kind == 2) options.main.coding.precincts = {{32, 16}};
  if (kind == 3) options.high_throughput = true;
  if (kind == 3) options.rates.emplace();
  if (kind == 4) options.region = {{0, 0, 90, 90}};
  const Encoded file = encoded(raster, options);
  for (const Request& request : {Request{.window = Rect{13, 22, 231, 200}}, Request{Rect{0, 31, 251, 199}, 1}}) {
    CAPTURE(kind, request.reduce);
    const Repacked chip(file.image(), {.request = request}, 2);
    CHECK_FALSE(chip.result.lost_quality);
    CHECK(same_samples(read_cleanly(chip.image()), file.image().read(request)));
    CHECK(chip.result.recoded_bytes < chip.result.bytes / (request.reduce ? 3 : 4));
    CHECK((chip.bytes == Repacked(file.image(), {.request = request}, 1).bytes));
  }
}

TEST_CASE("A lossy chip changes no sample far from its edges, at any layer") {
  Raster raster = scene(plain_info(420, 400, 8));
  EncodeOptions options = one_tile(false);
  options.main.coding.levels = 2;
  const Encoded file = encoded(raster, options);
  const Rect window{37, 51, 360, 330};
  const Repacked chip(file.image(), {.request = {.window = window}});
  for (const int layers : {1, 3}) {
    const Raster before = file.image().read({.window = window, .layers = layers});
    const Raster after = read_cleanly(chip.image(), {.layers = layers});
    CHECK(differing_samples(before, after, 64) == 0);
    CHECK(psnr(raster, after, window) > psnr(raster, before, window) - 0.2);
  }
}

TEST_CASE("A chip's bytes do not depend on what lay outside its window") {
  const Rect window{21, 34, 120, 101};
  const auto chip_of = [&](uint32_t outside) {
    Raster raster = painted(plain_info(170, 160, 8), [&](size_t, uint32_t x, uint32_t y) {
      const bool inside = x - window.x < window.width && y - window.y < window.height;
      return (x * x + y * (inside ? 7 : outside)) % 256 / 256.0;
    });
    EncodeOptions options = one_tile(true);
    options.rates.emplace();
    return Repacked(encoded(raster, options).image(), {.request = {.window = window}}).bytes;
  };
  CHECK((chip_of(3) == chip_of(101)));
}

TEST_CASE("Precincts, markers, tile-parts and layers change without a block being coded") {
  int changed = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    RandomCase test(seed, seed % 2 == 0);
    const Image image(open_memory(encoded(test.raster, test.options).bytes));
    std::mt19937 random(seed);
    RepackOptions options;
    options.packaging = {.sop = random() % 2 == 0,
                         .eph = random() % 2 == 0,
                         .tile_parts = EncodeOptions::TileParts(random() % 4),
                         .merged_layers = int(random() % 3)};
    if (random() % 2) options.packaging.precincts = {{128, 256}};
    try {
      const Repacked output(image, options);
      CHECK(output.result.recoded_bytes == 0);
      CHECK(same_samples(read_cleanly(image), read_cleanly(output.image())));
      ++changed;
    } catch (const Error& error) {
      CHECK_THAT(error.what(), Catch::Contains("would change the code-blocks"));
    }
  }
  CHECK(changed > 25);
}

TEST_CASE("Merged layers end where the old ones did") {
  Raster raster = scene(plain_info(120, 100, 8));
  const Encoded file = encoded(raster, one_tile(true));
  const Repacked merged(file.image(), {.packaging = {.merged_layers = 2}});
  CHECK(merged.result.layers == 2);
  CHECK((read_cleanly(merged.image(), {.layers = 1}) == file.image().read({.layers = 2})));
  CHECK((read_cleanly(merged.image()) == raster));
}

TEST_CASE("A cut file keeps the whole blocks of its last packet") {
  Raster raster = scene(plain_info(128, 128, 8));
  EncodeOptions options = one_tile(true);
  options.rates.emplace();
  options.main.sop = GENERATE(false, true);
  options.main.eph = GENERATE(false, true);
  Bytes bytes = encoded(raster, options).bytes;
  bytes.resize(bytes.size() - 3);
  const Image cut(open_memory(bytes));
  const Raster pixels = cut.read();
  CHECK(differing_samples(raster, pixels, 0) > 0);
  CHECK(differing_samples(raster, pixels, 0) < 20 * 20);  // under one block of the finest subband
  CHECK((read_cleanly(Repacked(cut, {.check_packets = true}).image()) == pixels));
}
