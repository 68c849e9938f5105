#include "nitf/repack.hpp"

#include "support/catch.hpp"

#include "nitf/file.hpp"
#include "nitf/image.hpp"
#include "product/metadata.hpp"
#include "support/parallel.hpp"
#include "support/rpc_sample.hpp"
#include "support/samples.hpp"

using namespace nitf;

namespace {

j2k::EncodeOptions tiled(uint32_t tile, bool by_resolution = false) {
  j2k::EncodeOptions options{.profile = j2k::Profile::profile1, .rates = std::vector{0.5, 2.0}, .tile = {{tile, tile}}};
  options.main.coding.levels = 3;
  options.main.colour_transform = false;
  if (by_resolution) {
    options.main.progression = j2k::Progression::RLCP;
    options.tile_parts = j2k::EncodeOptions::TileParts::by_resolution;
  }
  return options;
}

// An image in segments of `rows`, with RPCs in the first only.
j2k::SourcePtr stacked(const j2k::Raster& whole, uint32_t rows, const j2k::EncodeOptions& options) {
  const j2k::RasterInfo& info = whole.info();
  File file;
  for (uint32_t top = 0; top < info.height; top += rows) {
    j2k::Raster part =
        test::painted(test::plain_info(info.width, std::min(rows, info.height - top), 8, info.bands.size()),
                      [&](size_t band, uint32_t x, uint32_t y) { return whole.at(band, x, top + y) / 255.0; });
    const test::Encoded coded = test::encoded(part, options);
    Header& image = file.add(HeaderKind::image, j2k::open_memory(coded.bytes)).subheader;
    product::describe_codestream(image, coded.image().info());
    product::set_comrat(image, product::Fidelity::lossless, coded.bytes.size());
    image.set("IDATIM", "20200101000000");
    image.set("IALVL", int64_t{top / rows});
    image.set("ILOC", Location{top == 0 ? 0 : rows, 0});
    const std::string rpc = format_rpc00b(test::sample_rpc());
    if (top == 0) image.set_tre("RPC00B", {rpc.begin(), rpc.end()});
  }
  j2k::MemorySink sink;
  file.write(sink);
  return j2k::open_memory(std::move(sink.bytes()));
}

Geometry geometry(const j2k::SourcePtr& source) {
  if (const auto found = Geometry::of(File::open(source), 0)) return *found;
  throw std::runtime_error("no location");
}

}  // namespace

TEST_CASE("chains of operations on an image in segments keep its pixels and their place") {
  const unsigned seed = GENERATE(range(0U, 60U));
  std::minstd_rand random(seed + 1000);
  const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() / 16 % limit); };
  j2k::Raster whole = test::scene(test::plain_info(100 + below(60), 100 + below(60), 8, 1 + below(3)), seed);
  const j2k::EncodeOptions coding = tiled(16U << below(2), below(2) == 1);
  j2k::SourcePtr source = stacked(whole, 32 * (1 + below(5)), coding);
  Image reference(j2k::open_memory(test::encoded(whole, coding).bytes));

  for (int step = 0; step < 3; ++step) {
    const j2k::ImageInfo info = reference.jpeg2000()->info();
    const uint32_t x = below(info.width / 3 + 1), y = below(info.height / 3 + 1);
    RepackOptions options{.snap = below(3) == 0, .grid = below(2) ? j2k::Grid::keep : j2k::Grid::shrink};
    options.request.window =
        j2k::Rect{x, y, info.width - x - below(info.width / 4 + 1), info.height - y - below(info.height / 4 + 1)};
    options.request.reduce = static_cast<int>(below(2));
    if (below(3) == 0) options.request.bands = {below(info.components.size()), 0};
    options.uncompress = step == 2 || below(6) == 0;
    if (!options.uncompress && below(3) == 0) options.progression = static_cast<j2k::Progression>(below(5));
    j2k::MemorySink sink;
    const RepackResult result = repack(source, options, sink, {1});
    CAPTURE(seed, step);
    CHECK(result.warnings.empty());

    const j2k::SourcePtr output = j2k::open_memory(std::move(sink.bytes()));
    const File file = File::open(output);
    REQUIRE(file.images.size() == 1);
    const Image image(file, 0);
    CHECK((file.warnings.empty() && image.warnings().empty()));
    options.request.window = result.window;
    const bool same_pixels = image.read() == reference.read(options.request);
    CHECK(same_pixels);

    const Sampling sampling =
        wavelet_sampling(result.window, options.request.reduce, (info.grid.x + info.pixel_dx - 1) / info.pixel_dx,
                         (info.grid.y + info.pixel_dy - 1) / info.pixel_dy);
    const Point found = geometry(output).to_pixel(geometry(source).to_ground(sampling({2.5, 3.5})));
    CHECK(std::hypot(found.x - 2.5, found.y - 3.5) < 1e-3);
    if (options.uncompress) break;
    source = output;
    reference = image;
  }
}

TEST_CASE("a file cut anywhere is repaired into a sound one, or refused") {
  const j2k::SourcePtr source = stacked(test::scene(test::plain_info(32, 32, 8)), 16, tiled(16));
  const uint64_t first_tile = File::open(source).images[0].data->origin() + 150;
  for (uint64_t length = 0; length < source->size(); length += 7) {
    CAPTURE(length);
    j2k::MemorySink sink;
    try {
      const RepackResult result = repack(j2k::open_range(source, {0, length}), {.repair = true}, sink, {1});
      CHECK(std::any_of(result.warnings.begin(), result.warnings.end(),
                        [](const auto& warning) { return warning.damage; }));
    } catch (const j2k::Error& error) {
      CAPTURE(error.what());
      CHECK(length < first_tile);
      continue;
    }
    const File file = File::open(j2k::open_view(sink.bytes()));
    j2k::Warnings warnings = file.warnings;
    for (size_t i = 0; i < file.images.size(); ++i) Image(file, i).read({}, {1}, &warnings);
    CHECK(warnings.empty());
  }
}

TEST_CASE("many threads cut the same chip from one open file", "[threads]") {
  const Repacker repacker(stacked(test::scene(test::plain_info(96, 96, 8)), 32, tiled(16)));
  std::vector<j2k::MemorySink> chips(16);
  support::parallel_for(chips.size(), 4, [&](size_t i) {
    repacker.write({.request = {.window = j2k::Rect{5, 20, 60, 60}}}, chips[i], {1});
  });
  const auto pixels = [](j2k::MemorySink& chip) { return Image(File::open(j2k::open_view(chip.bytes())), 0).read(); };
  CHECK(
      std::all_of(chips.begin(), chips.end(), [&](j2k::MemorySink& chip) { return pixels(chip) == pixels(chips[0]); }));
}
