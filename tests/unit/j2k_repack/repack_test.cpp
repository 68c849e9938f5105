// Decoding a repacked codestream equals the same request on the original.
#include "j2k/repack.hpp"

#include "support/catch.hpp"

#include "j2k/inspect.hpp"
#include "repacked.hpp"

using namespace j2k;
using namespace test;

namespace {

// Just over one tile each way.
const Encoded& npje() {
  static const Encoded file = [] {
    Raster raster = scene(plain_info(1100, 1060, 8));
    return encoded(raster, {}, 0);
  }();
  return file;
}

bool meets(const Repacked& output, Profile profile) {
  const std::vector<Profile> found = profiles_met(output.image(), true);
  return std::count(found.begin(), found.end(), profile) == 1;
}

}  // namespace

TEST_CASE("Chains of random operations on random encodings") {
  int compared = 0;
  for (unsigned seed = 0; seed < 200; ++seed) {
    RandomCase test(seed, seed % 3 != 0);
    Image image(open_memory(encoded(test.raster, test.options).bytes));
    std::mt19937 random(seed);
    for (int link = 0; link < 3; ++link) {
      CAPTURE(seed, link);
      RepackOptions options{.request = random_request(image, random), .grid = Grid(random() % 2)};
      if (random() % 3 == 0) options.progression = Progression(random() % 5);
      try {
        const Repacked output(image, options);
        const Raster wanted = read_cleanly(image, options.request), found = read_cleanly(output.image());
        CHECK(output.result.bytes == output.bytes.size());
        if (output.result.tiles_recoded == 0 || !output.result.lost_quality) {
          CHECK(same_samples(wanted, found));
          ++compared;
        }
        image = output.image();
      } catch (const Error& error) {
        CHECK_THAT(error.what(), Catch::Contains("the grid cannot shrink"));
      }
    }
  }
  CHECK(compared > 300);
}

TEST_CASE("NPJE to EPJE and back gives the same bytes") {
  const Repacked epje(npje().image(), {.profile = Profile::epje});
  CHECK(meets(epje, Profile::epje));
  CHECK(inspect(epje.image()).tile_parts.size() == 4 * 6);
  CHECK((Repacked(epje.image(), {.profile = Profile::npje}).bytes == npje().bytes));
  CHECK(meets(Repacked(epje.image(), {.request = {.reduce = 2}}), Profile::epje));
  for (const Profile profile : {Profile::tpje, Profile::lpje, Profile::spje})
    CHECK(meets(Repacked(npje().image(), {.profile = profile}), profile));
}

TEST_CASE("A profile's markers are dropped and its pointers made; other changes are refused") {
  Raster raster = scene(plain_info(90, 70, 8));
  EncodeOptions options{.profile = Profile::lpje, .tile = EncodeOptions::Size{1024, 1024}, .tlm = false, .plt = false};
  options.main = {.coding = {.levels = 5, .precincts = std::vector<EncodeOptions::Size>{}},
                  .progression = Progression::CPRL,
                  .sop = true,
                  .eph = true};
  options.packet_headers = EncodeOptions::PacketHeaders::ppm;
  const Repacked output(encoded(raster, options).image(), {.profile = Profile::npje});
  CHECK(meets(output, Profile::npje));
  CHECK((read_cleanly(output.image()) == raster));

  options.main.coding.block = {16, 16};
  CHECK_THROWS_WITH(Repacked(encoded(raster, options).image(), {.profile = Profile::npje}),
                    Catch::Contains("nitf-encode"));
}

TEST_CASE("A chip's grid follows B.1 to B.3", "[threads]") {
  const ImageInfo tile = Repacked(npje().image(), {.request = {.window = Rect{1024, 1024, 76, 36}}}).result.info;
  CHECK(tile.grid == Rect{0, 0, 76, 36});

  const Repacked off_tile(npje().image(), {.request = {.window = Rect{1030, 1000, 70, 60}}}, 2);
  CHECK(off_tile.result.info.grid == Rect{6, 1000, 70, 60});
  CHECK(off_tile.result.tiles_recoded == 2);
  CHECK(meets(off_tile, Profile::npje));
  CHECK((off_tile.bytes == Repacked(npje().image(), {.request = {.window = Rect{1030, 1000, 70, 60}}}, 1).bytes));

  const Repacked snapped(npje().image(), {.request = {.window = Rect{1030, 1000, 5, 5}}, .snap = true});
  CHECK(snapped.result.window == Rect{1024, 0, 76, 1024});
  CHECK(snapped.result.tiles_recoded == 0);

  const ImageInfo kept = Repacked(npje().image(), {.request = {.reduce = 2}}).result.info;
  const ImageInfo shrunk = Repacked(npje().image(), {.request = {.reduce = 2}, .grid = Grid::shrink}).result.info;
  CHECK((kept.pixel_dx == 4 && kept.grid.width == 1100 && kept.levels == 3));
  CHECK((shrunk.pixel_dx == 1 && shrunk.grid.width == 275 && shrunk.first_tile.width == 256));
}

TEST_CASE("A rate keeps the most layers that fit") {
  const int reduce = GENERATE(0, 3);
  const Profile profile = GENERATE(Profile::npje, Profile::epje);
  const Repacked three(npje().image(), {.request = {.reduce = reduce, .layers = 3}, .profile = profile});
  const double rate = 8.0 * three.bytes.size() / three.result.info.width / three.result.info.height;
  CHECK(Repacked(npje().image(), {.request = {.reduce = reduce}, .rate = rate * 1.000001, .profile = profile})
            .result.layers == 3);
  CHECK(Repacked(npje().image(), {.request = {.reduce = reduce}, .rate = rate * 0.999999, .profile = profile})
            .result.layers == 2);
  CHECK(Repacked(npje().image(), {.rate = 1e-9}).result.layers == 1);
}

TEST_CASE("Tiles can be emptied, or kept at fewer layers") {
  const auto layers = [](const Rect& tile) { return tile.y > 0 ? 2 : tile.x > 0 ? 99 : 0; };
  const Repacked output(npje().image(), {.tile_layers = layers});
  CHECK(output.result.empty_tiles == std::vector<uint32_t>{0});
  CHECK(inspect(output.image()).tile_parts[0].length == 14);
  const Rect right{1024, 0, 76, 1024}, below{0, 1024, 1100, 36};
  CHECK((read_cleanly(output.image(), {.window = right}) == npje().image().read({.window = right})));
  CHECK((read_cleanly(output.image(), {.window = below}) == npje().image().read({.window = below, .layers = 2})));
}

TEST_CASE("Recoding a lossy tile costs little") {
  Raster raster = scene(plain_info(400, 400, 11));
  const Encoded file = encoded(raster, {.lossless = false, .rate = GENERATE(1.0, 3.5)});
  const Rect window{37, 51, 300, 290};
  const Repacked chip(file.image(), {.request = {.window = window}});
  CHECK(chip.result.layers == file.result.plan.layers);
  CHECK(psnr(raster, chip.image().read(), window) > psnr(raster, file.image().read({.window = window}), window) - 0.3);
  CHECK(chip.bytes.size() < 1.15 * file.bytes.size() * window.width * window.height / (400 * 400));
}
