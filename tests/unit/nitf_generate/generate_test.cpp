#include "nitf/generate.hpp"

#include "support/catch.hpp"

#include "header/mask_table.hpp"
#include "nitf/image.hpp"
#include "nitf/input.hpp"
#include "product/generate/compress.hpp"

using namespace nitf;
using Catch::Contains;

namespace {

j2k::RasterInfo shape(uint32_t width, uint32_t height, int bits, size_t bands = 1, bool is_signed = false) {
  return {width, height, j2k::integer_type(bits, is_signed),
          std::vector<j2k::BandInfo>(bands, {width, height, bits, is_signed})};
}

j2k::Raster pattern(const j2k::RasterInfo& info) {
  j2k::Raster raster(info);
  for (size_t band = 0; band < info.bands.size(); ++band) {
    for (uint32_t y = 0; y < info.bands[band].height; ++y) {
      for (uint32_t x = 0; x < info.bands[band].width; ++x)
        raster.set(band, x, y, (x * 7 + y * 3 + band * 50) % 120 + 1);
    }
  }
  return raster;
}

File generated(j2k::Raster& raster, const GenerateOptions& options, const PictureInfo& picture = {}) {
  j2k::MemorySink sink;
  generate(raster, picture, options, sink, {1});
  return File::open(j2k::open_memory(sink.bytes()));
}

GenerateOptions small_tiles() {
  GenerateOptions options;
  options.coding.profile = j2k::Profile::profile1;
  options.coding.tile = {128, 128};
  return options;
}

/// An image that can be planned but not read.
struct Outline final : j2k::RasterSource {
  explicit Outline(j2k::RasterInfo given) : raster(std::move(given)) {}
  const j2k::RasterInfo& info() const override { return raster; }
  void read(std::span<const Destination> /*strip*/) override { FAIL("planning reads no pixels"); }
  j2k::RasterInfo raster;
};

std::vector<int64_t> planned_rows(const j2k::RasterInfo& info, const j2k::EncodeOptions& coding = {}) {
  File file;
  product::Workshop workshop;
  const product::Compression compression(std::make_shared<Outline>(info), coding, 0);
  compression.describe(file.add(HeaderKind::image).subheader);
  compression.install(file, 0, nullptr, workshop);
  std::vector<int64_t> rows;
  for (const Segment& image : file.images) rows.push_back(image.subheader.integer("NROWS"));
  return rows;
}

}  // namespace

TEST_CASE("an image is split only past a segment's limits") {
  CHECK(planned_rows(shape(361472, 27648, 8)) == std::vector<int64_t>{27648});
  CHECK(planned_rows(shape(2000, 300000, 11)) == std::vector<int64_t>{300000});
  // Too long: 13.7 GB before compression.
  CHECK(planned_rows(shape(361472, 27648, 11)) == std::vector<int64_t>{15360, 12288});
  // Too many tiles for one TLM; ILOC then limits the rows.
  j2k::EncodeOptions lossy;
  lossy.lossless = false;
  lossy.rate = 0.25;
  CHECK(planned_rows(shape(102400, 204800, 8), lossy) == std::vector<int64_t>{99328, 99328, 6144});
}

TEST_CASE("the segments of a split image attach to one another and hold its rows") {
  j2k::Raster raster = pattern(shape(150, 300, 8));
  GenerateOptions options = small_tiles();
  options.segment_rows = 200;
  const File file = generated(raster, options);
  REQUIRE(file.images.size() == 3);
  for (uint32_t index = 0; index < 3; ++index) {
    const Header& image = file.images[index].subheader;
    CHECK(image.integer("IDLVL") == index + 1);
    CHECK(image.integer("IALVL") == index);
    CHECK(image.location("ILOC") == Location{index ? 128 : 0, 0});
    const j2k::Raster part = Image(file, index).read();
    CHECK(part.info().height == (index < 2 ? 128 : 44));
    CHECK(std::equal(part.bytes().begin(), part.bytes().end(), raster.band(0) + index * 128 * 150));
  }
}

TEST_CASE("nodata gives block and pad masks") {
  j2k::Raster raster = pattern(shape(300, 100, 12, 1, true));
  for (uint32_t y = 0; y < 100; ++y) {
    for (uint32_t x = 0; x < 140; ++x) raster.set(0, x, y, -5);
  }
  GenerateOptions options = small_tiles();
  options.coding.nodata = -5;
  const File file = generated(raster, options);
  CHECK(file.images[0].subheader.text("IC") == "M8");
  const MaskTable table = read_mask_table(file.images[0]);
  CHECK(table.block_offsets == std::vector<uint32_t>{MaskTable::kAbsent, 0, 0});
  CHECK(table.pad_offsets == std::vector<uint32_t>{MaskTable::kAbsent, 0, MaskTable::kAbsent});
  CHECK(table.pad_code == 0xFFB);
  CHECK((Image(file, 0).read() == raster));

  options.coding.lossless = false;
  CHECK(read_mask_table(generated(raster, options).images[0]).pad_bits == 0);
  options.coding.nodata = 2048;
  CHECK_THROWS_WITH(generated(raster, options), Contains("-2048 to 2047"));
}

TEST_CASE("subsampled bands are repeated where the profile needs it") {
  j2k::RasterInfo info = shape(37, 301, 8, 3);
  info.bands[1] = info.bands[2] = {19, 151, 8, false, 2, 2};
  j2k::Raster raster = pattern(info);
  const j2k::Raster result = Image(generated(raster, {}), 0).read();
  REQUIRE(result.info() == shape(37, 301, 8, 3));
  for (uint32_t y = 0; y < 301; ++y) REQUIRE(result.at(2, y % 37, y) == raster.at(2, y % 37 / 2, y / 2));
}

TEST_CASE("markings reach every new segment, and the file covers them") {
  j2k::Raster raster = pattern(shape(8, 8, 8));
  GenerateOptions options;
  options.texts.push_back({"note", {'a', '\n'}});
  options.des.push_back({"OTHER", j2k::open_memory({1})});
  options.set = GENERATE(std::vector<FieldValue>{{"FSCLAS", "S"}, {"FSCLSY", "US"}},
                         std::vector<FieldValue>{{"isclas", "S"}, {"ISCLSY", "US"}});
  const File file = generated(raster, options);
  for (const Header* header :
       {&file.header, &file.images[0].subheader, &file.texts[0].subheader, &file.des[0].subheader}) {
    CHECK(security_marking(*header) == "SECRET (US)");
  }
  options.set = {{"FSCLAS", "R"}, {"ISCLAS", "S"}};
  CHECK_THROWS_WITH(generated(raster, options), Contains("below"));
}

TEST_CASE("a URL's secrets stay out of its public name") {
  CHECK(public_name("https://user:p@ss@host:8/a/b.ntf?sig=1#x") == "https://host:8/a/b.ntf");
  CHECK(public_name("HTTP://host/a@b.ntf?c@d") == "HTTP://host/a@b.ntf");
  CHECK(public_name("http://user:pa?ss@host/a") == "http://...");
  CHECK(public_name("folder/what?.ntf") == "folder/what?.ntf");
  CHECK_FALSE(is_url("ftp://host/a"));
}
