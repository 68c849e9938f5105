#include "nitf/image.hpp"

#include <algorithm>
#include <random>
#include "support/catch.hpp"

#include "header/mask_table.hpp"
#include "j2k/encode.hpp"
#include "nitf/file.hpp"
#include "support/parallel.hpp"

namespace {

using j2k::Raster;

constexpr uint32_t kWidth = 23, kHeight = 17, kBands = 3, kBlockWidth = 9, kBlockHeight = 7, kAcross = 3, kDown = 3;

Raster noise(uint32_t width, uint32_t height, size_t bands, int bits, bool is_signed = false) {
  Raster raster({width, height, j2k::integer_type(bits, is_signed),
                 std::vector<j2k::BandInfo>(bands, {width, height, bits, is_signed})});
  std::mt19937_64 random(bits);
  for (size_t band = 0; band < bands; ++band) {
    for (uint32_t i = 0; i < width * height; ++i) {
      const uint64_t value = random();
      raster.set(band, i % width, i / width,
                 is_signed ? static_cast<int64_t>(value) >> (64 - bits) : static_cast<int64_t>(value >> (64 - bits)));
    }
  }
  return raster;
}

/// The blocks of a raster, written a bit at a time in the order that each IMODE gives.
std::vector<j2k::Bytes> blocks_of(const Raster& raster, char mode) {
  const int bits = raster.info().bands[0].bits;
  const uint32_t bands = mode == 'S' ? 1 : kBands, area = kBlockWidth * kBlockHeight;
  std::vector<j2k::Bytes> blocks(kAcross * kDown * kBands / bands);
  for (uint32_t block = 0; block < blocks.size(); ++block) {
    size_t position = 0;
    for (uint32_t i = 0; i < area * bands; ++i) {
      uint32_t band = i / area, pixel = i % area;
      if (mode == 'P') band = i % bands, pixel = i / bands;
      if (mode == 'R') band = i / kBlockWidth % bands, pixel = i / kBlockWidth / bands * kBlockWidth + i % kBlockWidth;
      if (mode == 'S') band = block / (kAcross * kDown);
      if (mode == 'B' && pixel == 0) position = blocks[block].size() * 8;
      const uint32_t x = block % kAcross * kBlockWidth + pixel % kBlockWidth;
      const uint32_t y = block / kAcross % kDown * kBlockHeight + pixel / kBlockWidth;
      const int64_t value = x < kWidth && y < kHeight ? raster.at(band, x, y) : -1;
      for (int bit = bits - 1; bit >= 0; --bit, ++position) {
        blocks[block].resize(position / 8 + 1);
        blocks[block].back() |= (value >> bit & 1) << (7 - position % 8);
      }
    }
  }
  return blocks;
}

j2k::Bytes joined(const std::vector<j2k::Bytes>& parts) {
  j2k::Bytes all;
  for (const j2k::Bytes& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

nitf::File file_of(const j2k::RasterInfo& info, j2k::Bytes data, char mode,
                   const nitf::Blocking& blocks = {kBlockWidth, kBlockHeight, kAcross, kDown}) {
  nitf::File file;
  nitf::Header& header = file.add(nitf::HeaderKind::image, j2k::open_memory(std::move(data))).subheader;
  header.set_band_count(static_cast<int>(info.bands.size()));
  header.set("PVTYPE", info.bands[0].is_signed ? "SI" : "INT");
  header.set("IMODE", std::string(1, mode));
  const std::pair<const char*, int64_t> numbers[] = {
      {"NCOLS", info.width},   {"NROWS", info.height},   {"NBPP", info.bands[0].bits}, {"ABPP", info.bands[0].bits},
      {"NPPBH", blocks.width}, {"NPPBV", blocks.height}, {"NBPR", blocks.across},      {"NBPC", blocks.down}};
  for (const auto& [name, value] : numbers) header.set(name, value);
  return file;
}

/// What a request with a window and bands should give.
Raster part_of(const Raster& whole, const j2k::Request& request, const j2k::RasterInfo& info) {
  const j2k::Rect window = request.window.value_or(j2k::Rect{});
  const uint32_t step = 1U << request.reduce;
  const uint32_t left = (window.x + step - 1) / step * step, top = (window.y + step - 1) / step * step;
  Raster part(info);
  for (size_t band = 0; band < info.bands.size(); ++band) {
    for (uint32_t i = 0; i < info.width * info.height; ++i) {
      const uint32_t x = i % info.width, y = i / info.width;
      part.set(band, x, y, whole.at(request.bands[band], left + x * step, top + y * step));
    }
  }
  return part;
}

/// Moves all rows from a source to a sink, a few at a time.
void pump(j2k::RasterSource& source, j2k::RasterSink& sink, uint32_t rows) {
  const j2k::RasterInfo& info = source.info();
  const size_t stride = info.width * j2k::sample_size(info.type);
  j2k::Bytes buffer(info.bands.size() * rows * stride);
  sink.begin(info);
  for (uint32_t y = 0; y < info.height; y += rows) {
    std::vector<j2k::RasterSource::Destination> in;
    std::vector<j2k::BandRows> out;
    for (size_t band = 0; band < info.bands.size(); ++band) {
      const j2k::BandInfo& own = info.bands[band];
      const uint32_t first = (y + own.dy - 1) / own.dy, end = std::min(own.height, (y + rows + own.dy - 1) / own.dy);
      in.push_back({first, end - first, &buffer[band * rows * stride], stride});
      out.push_back({first, end - first, in.back().data, stride});
    }
    source.read(in);
    sink.write(out);
  }
}

}  // namespace

TEST_CASE("uncompressed samples are found in every interleave and at every depth") {
  const char mode = GENERATE('B', 'P', 'R', 'S');
  const int bits = GENERATE(1, 3, 8, 12, 16, 24, 32, 37, 64);
  const bool is_signed = GENERATE(false, true);
  CAPTURE(mode, bits, is_signed);
  const Raster whole = noise(kWidth, kHeight, kBands, bits, is_signed);
  const nitf::Image image(file_of(whole.info(), joined(blocks_of(whole, mode)), mode), 0);
  j2k::Warnings warnings;
  CHECK(image.read({}, {}, &warnings) == whole);
  CHECK(warnings.empty());
  for (const int reduce : {0, 1, 4}) {
    const j2k::Request request{.window = j2k::Rect{5, 3, 17, 14}, .reduce = reduce, .bands = {2, 0, 2}};
    CHECK(image.read(request) == part_of(whole, request, image.describe(request)));
  }
}

TEST_CASE("absent blocks take the pad value") {
  const Raster whole = noise(kWidth, kHeight, kBands, 12, true);
  const std::vector<j2k::Bytes> blocks = blocks_of(whole, 'S');
  nitf::MaskTable table{.pad_bits = 12, .pad_code = 0xFFE};
  for (size_t block = 0; block < blocks.size(); ++block) {
    const bool absent = block % (kAcross * kDown) == 4 || block == 0;
    table.block_offsets.push_back(absent ? nitf::MaskTable::kAbsent : static_cast<uint32_t>(block * blocks[0].size()));
  }
  nitf::File file = file_of(whole.info(), joined({nitf::write_mask_table(table), joined(blocks)}), 'S');
  file.images[0].subheader.set("IC", "NM");
  const nitf::Image image(file, 0);
  const Raster raster = image.read();
  CHECK(raster.at(2, 9, 7) == -2);
  CHECK(raster.at(0, 0, 0) == -2);
  CHECK(raster.at(1, 0, 0) == whole.at(1, 0, 0));
  CHECK(raster.at(2, 18, 7) == whole.at(2, 18, 7));
  CHECK(image.absent_areas() == std::vector<j2k::Rect>{{9, 7, 9, 7}});
  CHECK(image.absent_areas({.window = j2k::Rect{4, 8, 12, 9}, .reduce = 1}) == std::vector<j2k::Rect>{{3, 0, 3, 3}});
}

TEST_CASE("data that is cut anywhere is reported as damage") {
  const Raster whole = noise(kWidth, kHeight, kBands, 12);
  const j2k::Bytes data = joined(blocks_of(whole, 'R'));
  const size_t last_block = data.size() / (kAcross * kDown) * (kAcross * kDown - 1);
  for (size_t length = 1; length < last_block; length += 97) {
    j2k::Warnings warnings;
    nitf::Image(file_of(whole.info(), {data.data(), data.data() + length}, 'R'), 0).read({}, {}, &warnings);
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].damage);
  }
}

TEST_CASE("requests that do not fit are refused") {
  const Raster whole = noise(kWidth, kHeight, kBands, 8);
  const nitf::File file = file_of(whole.info(), joined(blocks_of(whole, 'B')), 'B');
  const nitf::Image image(file, 0);
  CHECK_THROWS_WITH(image.describe({.window = j2k::Rect{20, 0, 4, 4}}), Catch::Contains("outside the image"));
  CHECK_THROWS_WITH(image.describe({.window = j2k::Rect{UINT32_MAX, 0, 4, 4}}), Catch::Contains("outside the image"));
  CHECK_THROWS_WITH(image.describe({.window = j2k::Rect{1, 1, 2, 2}, .reduce = 2}), Catch::Contains("no pixel"));
  CHECK_THROWS_WITH(image.describe({.reduce = 6}), Catch::Contains("cannot reduce"));
  CHECK_THROWS_WITH(image.describe({.bands = {3}}), Catch::Contains("no band 4"));
  CHECK_THROWS_WITH(nitf::Image(file, 1), Catch::Contains("no image 2"));
  CHECK_THROWS_WITH(nitf::Image(file, 0, {.limits = {.pixels = 100}}), Catch::Contains("limit"));
}

TEST_CASE("what the uncompressed writer stores is read back") {
  const auto size = GENERATE(j2k::Rect{0, 0, 37, 11}, j2k::Rect{0, 0, 8201, 5}, j2k::Rect{0, 0, 5, 8201});
  const int bits = GENERATE(1, 16);
  Raster whole = noise(size.width, size.height, 2, bits);
  j2k::MemorySink sink;
  sink.write(j2k::Bytes(3));
  nitf::UncompressedWriter writer(sink);
  pump(whole, writer, 3);
  const nitf::UncompressedLayout layout = nitf::uncompressed_layout(whole.info());
  CHECK(layout.bits == bits);
  REQUIRE(sink.size() == 3 + layout.length);
  const nitf::File file = file_of(whole.info(), {sink.bytes().begin() + 3, sink.bytes().end()}, 'B', layout.blocking);
  CHECK(nitf::Image(file, 0).read() == whole);
}

TEST_CASE("an image can be pulled as a source") {
  const Raster whole = noise(kWidth, kHeight, kBands, 16);
  const auto source = nitf::Image(file_of(whole.info(), joined(blocks_of(whole, 'P')), 'P'), 0).stream();
  Raster copy;
  pump(*source, copy, 5);
  CHECK(copy == whole);
}

TEST_CASE("the upsampler repeats samples") {
  Raster coded({5, 7, j2k::SampleType::u16, {{5, 7, 12}, {3, 3, 12, false, 2, 3}}});
  for (uint32_t i = 0; i < 9; ++i) coded.set(1, i % 3, i / 3, i + 1);
  Raster full;
  nitf::Upsampler upsampler(full);
  pump(coded, upsampler, 2);
  CHECK(full.info() == nitf::Upsampler::describe(coded.info()));
  for (uint32_t i = 0; i < 35; ++i) CHECK(full.at(1, i % 5, i / 5) == i / 5 / 3 * 3 + i % 5 / 2 + 1);
}

TEST_CASE("a subsampled codestream off the grid's origin is pulled and upsampled exactly") {
  // The image spans 5 to 25 and 3 to 603 on the grid, so the second band starts at its samples 3 and 1.
  Raster coded({20, 600, j2k::SampleType::u16, {{20, 600, 12}, {10, 200, 12, false, 2, 3}}});
  for (uint32_t i = 0; i < 12000; ++i) coded.set(0, i % 20, i / 20, i % 4001);
  for (uint32_t i = 0; i < 2000; ++i) coded.set(1, i % 10, i / 10, i);
  j2k::EncodeOptions options{.profile = j2k::Profile::profile1, .tile = {{64, 64}}, .image_offset = {5, 3}};
  options.main.coding.levels = 2;
  j2k::MemorySink sink;
  j2k::encode(coded, options, sink);
  const nitf::Image image(j2k::open_memory(sink.bytes()));

  for (const j2k::Request& request :
       {j2k::Request{}, {.window = j2k::Rect{2, 6, 15, 570}, .reduce = 1, .bands = {0}}}) {
    Raster pulled;
    pump(*image.stream(request), pulled, 6);
    CHECK(pulled == image.read(request));
  }
  for (const j2k::Rect window : {j2k::Rect{0, 0, 20, 9}, j2k::Rect{2, 301, 9, 8}, j2k::Rect{5, 599, 1, 1}}) {
    Raster full;
    image.decode_upsampled({.window = window}, full);
    for (uint32_t i = 0; i < window.width * window.height; ++i) {
      const uint32_t x = window.x + i % window.width, y = window.y + i / window.width;
      CHECK(full.at(1, x - window.x, y - window.y) == coded.at(1, std::max((x + 5) / 2, 3U) - 3, (y + 3) / 3 - 1));
    }
  }
}

TEST_CASE("threads share an open image", "[threads]") {
  const Raster whole = noise(kWidth, kHeight, kBands, 12);
  const nitf::Image image(file_of(whole.info(), joined(blocks_of(whole, 'B')), 'B'), 0);
  std::vector<j2k::Request> requests(12);
  for (uint32_t i = 0; i < requests.size(); ++i)
    requests[i] = {.window = j2k::Rect{i, i, 11, 5}, .bands = {i % kBands}};
  std::vector<Raster> singly(requests.size());
  support::parallel_for(requests.size(), 4, [&](size_t i) { singly[i] = image.read(requests[i]); });
  const std::vector<Raster> together = image.read_many(requests, {.threads = 4});
  for (size_t i = 0; i < requests.size(); ++i) {
    CHECK(singly[i] == part_of(whole, requests[i], singly[i].info()));
    CHECK(together[i] == singly[i]);
  }
}
