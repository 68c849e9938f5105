#include "nitf/render.hpp"

#include <cmath>
#include <numbers>
#include "support/catch.hpp"

#include "header/field_value.hpp"
#include "render/canvas.hpp"
#include "render/cgm.hpp"
#include "render/lettering.hpp"
#include "support/nitf_builder.hpp"

namespace {

using Pixel = std::vector<int64_t>;
using nitf::render::Shape;

const Pixel kGround{0, 0, 90}, kRed{255, 0, 0}, kGreen{0, 255, 0};

Pixel pixel(const j2k::Raster& raster, uint32_t x, uint32_t y) {
  Pixel values;
  for (size_t band = 0; band < raster.info().bands.size(); ++band) values.push_back(raster.at(band, x, y));
  return values;
}

j2k::Raster rendered(const nitf::File& file, const nitf::RenderOptions& options = {}) {
  return nitf::Picture(nitf::Image(file, 0), file, 0, options).read();
}

std::string words(const std::vector<int>& values) {
  std::string bytes;
  for (const int value : values) bytes += {static_cast<char>(value >> 8), static_cast<char>(value)};
  return bytes;
}

std::string element(int element_class, int id, const std::string& parameters = {}) {
  const auto length = static_cast<int>(parameters.size());
  return words({element_class << 12 | id << 5 | std::min(length, 31)}) + (length >= 31 ? words({length}) : "") +
         parameters + std::string(length % 2, '\0');
}

std::string numbers(int element_class, int id, const std::vector<int>& values) {
  return element(element_class, id, words(values));
}

/// With y running down, red fills and green lines.
std::string metafile(const std::string& body) {
  const std::string red("\xFF\0\0", 3), green("\0\xFF\0", 3);
  return element(0, 1, "\1a") + numbers(2, 6, {0, 32767, 32767, 0}) + element(5, 23, red) + numbers(5, 22, {1}) +
         element(5, 4, green) + element(5, 29, green) + element(5, 14, green) + body + element(0, 5) + element(0, 2);
}

nitf::render::Drawing parsed(const std::string& cgm, j2k::Warnings& warnings) {
  return nitf::render::parse_cgm(nitf::as_bytes(cgm), "graphic 1", 1000, {}, warnings);
}

nitf::File on_blue() {
  nitf::File file;
  file.header.set_raw("FBKGC", std::string("\0\0\x5A", 3));
  return file;
}

j2k::Raster drawn(const std::string& body) {
  nitf::File file = on_blue();
  file.add(nitf::HeaderKind::graphic, test::source_of(metafile(body)));
  return nitf::Picture::composed(file).read();
}

nitf::Header& add_flat(nitf::File& file, int side, char level, nitf::Location at) {
  nitf::Segment& image = test::add_image(file, side, side);
  image.data = test::source_of(std::string(side * side, level));
  image.subheader.set("ILOC", at);
  return image.subheader;
}

}  // namespace

TEST_CASE("IREPBAND chooses the bands") {
  nitf::File file;
  nitf::Header& subheader = test::add_image(file, 4, 2, 4).subheader;
  CHECK(pixel(rendered(file), 1, 0) == Pixel{1});
  subheader.set("IREPBAND3", "M");
  CHECK(pixel(rendered(file), 1, 0) == Pixel{17});
  subheader.set("IREPBAND1", "B");
  subheader.set("IREPBAND2", "G");
  subheader.set("IREPBAND4", "R");
  CHECK(pixel(rendered(file), 1, 0) == Pixel{25, 9, 1});
  CHECK(pixel(rendered(file, {.request = {.bands = {2, 2, 0}}}), 1, 0) == Pixel{17, 17, 1});
  CHECK_THROWS_WITH(rendered(file, {.request = {.bands = {0, 1}}}), Catch::Contains("one band as grey"));
}

TEST_CASE("Look-up tables give grey, 16-bit grey or colour, and an index past the end takes the last entry") {
  const auto [count, expected] =
      GENERATE(table<int, Pixel>({{1, Pixel{'b'}}, {2, Pixel{'b'}}, {3, Pixel{'b', 'd', 'f'}}}));
  nitf::File file;
  nitf::Header& subheader = test::add_image(file).subheader;
  subheader.set("NLUTS1", count);
  subheader.set("NELUT1", 2);
  for (int i = 0; i < count; ++i) subheader.set_raw("LUTD1_" + std::to_string(i + 1), std::string("abcdef", 2 * i, 2));
  const j2k::Raster picture = rendered(file, {.stretch = nitf::Stretch::none});
  CHECK(pixel(picture, 1, 0) == expected);
  CHECK(pixel(picture, 7, 5) == expected);
}

TEST_CASE("A thumbnail averages areas, and never enlarges") {
  nitf::File file;
  test::add_image(file, 8, 6);
  const j2k::Raster half = rendered(file, {.side = 4});
  CHECK((half.info().width == 4 && half.info().height == 3));
  CHECK(half.at(0, 1, 1) == 23);  // 18, 19, 26 and 27.
  CHECK(rendered(file, {.side = 100}) == rendered(file));
  for (uint32_t side = 1; side < 8; ++side) CHECK(rendered(file, {.side = side}).info().width == side);
}

TEST_CASE("Images are placed by display level, attachment and magnification") {
  nitf::File file = on_blue();
  add_flat(file, 20, 10, {2, 3});
  nitf::Header& top = add_flat(file, 4, 20, {5, 5});
  top.set("IDLVL", 9);
  top.set("IALVL", 1);
  nitf::Header& doubled = add_flat(file, 10, 30, {9, 10});
  doubled.set("IDLVL", 5);
  doubled.set("IMAG", "/2");
  add_flat(file, 50, 40, {0, 0}).set("IREP", "NODISPLY");

  const j2k::Raster picture = nitf::Picture::composed(file).read();
  CHECK((picture.info().width == 30 && picture.info().height == 29));
  CHECK(pixel(picture, 2, 2) == kGround);
  CHECK(picture.at(0, 3, 2) == 10);
  CHECK(picture.at(0, 8, 7) == 20);
  CHECK(picture.at(0, 11, 10) == 20);
  CHECK(picture.at(0, 12, 10) == 30);
  CHECK(picture.at(0, 29, 28) == 30);
  CHECK_THROWS_WITH(nitf::Picture::composed(file, {.limits = {.pixels = 869}}), Catch::Contains("pixels"));
}

TEST_CASE("A segment that cannot be read costs only itself") {
  nitf::File file = test::small_nitf();
  file.images[1].subheader.set_raw("IC", "C9");
  j2k::Warnings warnings;
  CHECK(nitf::Picture::composed(file).read({}, &warnings).at(0, 7, 5) == 47);
  REQUIRE(warnings.size() == 2);
  CHECK((warnings[0].damage && warnings[1].damage));
}

TEST_CASE("Arcs turn from the x axis to the y axis, and from the first diameter to the second") {
  const j2k::Raster pie = drawn(numbers(4, 16, {50, 50, 1, 0, 0, 1, 40, 0}));
  CHECK(pixel(pie, 55, 55) == kRed);
  CHECK(pixel(pie, 55, 45) == kGround);
  const j2k::Raster chord = drawn(numbers(4, 19, {50, 50, 90, 50, 50, 30, 1, 0, 0, -1, 1}));
  CHECK(pixel(chord, 70, 36) == kRed);
  CHECK(pixel(chord, 55, 45) == kGround);

  j2k::Warnings warnings;
  const auto whole = std::get<Shape>(parsed(metafile(numbers(4, 15, {9, 9, 1, 2, 2, 4, 5})), warnings).at(0)).arc;
  CHECK((whole && whole->to - whole->from == Approx(2 * std::numbers::pi)));
}

TEST_CASE("A polygon set has holes and hidden edges") {
  const j2k::Raster picture = drawn(numbers(5, 30, {1}) + numbers(4, 8, {5,  5,  1, 45, 5,  0, 45, 45, 1, 5,  45, 3,  //
                                                                         15, 15, 1, 35, 15, 1, 35, 35, 1, 15, 35, 3}));
  CHECK(pixel(picture, 10, 25) == kRed);
  CHECK(pixel(picture, 25, 25) == kGround);
  CHECK(pixel(picture, 25, 5) == kGreen);
  CHECK(pixel(picture, 5, 25) == kGreen);
  CHECK(pixel(picture, 45, 25)[1] == 0);
}

TEST_CASE("Gaps show the auxiliary colour when transparency is off") {
  const std::string shapes =
      numbers(5, 2, {2}) + numbers(4, 1, {0, 2, 60, 2}) + numbers(5, 22, {3}) + numbers(4, 11, {0, 10, 60, 40});
  for (const bool transparent : {true, false}) {
    const j2k::Raster picture = drawn(element(3, 3, "\1\2\3") + numbers(3, 4, {transparent}) + shapes);
    const Pixel gap = transparent ? kGround : Pixel{1, 2, 3};
    CHECK(pixel(picture, 4, 2) == kGreen);
    CHECK(pixel(picture, 10, 2) == gap);
    CHECK(pixel(picture, 30, 16) == kRed);
    CHECK(pixel(picture, 30, 20) == gap);
  }
}

TEST_CASE("Capital letters have the character height, and stand on their position") {
  const j2k::Raster picture = drawn(numbers(5, 15, {40}) + element(4, 4, words({10, 50, 1}) + "\1H"));
  std::vector<uint32_t> rows;
  for (uint32_t y = 0; y < picture.info().height; ++y) {
    if (picture.at(1, 17, y) > 128) rows.push_back(y);
  }
  REQUIRE(rows.size() == 40);
  CHECK(rows.back() == 49);
}

TEST_CASE("Letters taller than FreeType's largest size are drawn") {
  const auto stem_of_l = [](double scale) {
    const nitf::render::Text text{.utf8 = "L", .height = 100, .colour = {0, 255, 0}};
    uint32_t sample = 0;
    nitf::render::paint({text}, {&sample, 1, 1}, {-17 * scale, 50 * scale}, scale);
    return sample & 0xFFFFFF;
  };
  for (const double scale : {1, 300, 3000}) CHECK(stem_of_l(scale) == 0x00FF00);
}

TEST_CASE("The last letter of a long text is drawn") {
  const j2k::Raster picture =
      drawn(numbers(5, 15, {40}) + element(4, 4, words({0, 50, 1}) + "\xC8" + std::string(200, 'H')));
  REQUIRE(picture.info().width > 200 * 30);
  int inked = 0;
  for (uint32_t back = 1; back <= 30; ++back) inked += pixel(picture, picture.info().width - back, 20) == kGreen;
  CHECK(inked >= 3);  // The right stem.
}

TEST_CASE("A picture wider than one Cairo surface has no seam") {
  const j2k::Raster picture = drawn(numbers(4, 11, {16000, 0, 17000, 4}));
  for (const uint32_t x : {16000, 16383, 16384, 16999}) CHECK(pixel(picture, x, 1) == kRed);
}

TEST_CASE("CGM elements may come in parts") {
  j2k::Warnings warnings;
  const auto drawing = parsed(metafile(words({0x403F, 0x8004, 1, 2, 4, 3, 4})), warnings);
  CHECK(std::get<Shape>(drawing.at(0)).vertices.at(1).at.y == 4);
  CHECK(warnings.empty());
}

TEST_CASE("A CGM that would take too long to draw is refused") {
  std::vector<int> zigzag;
  for (int point = 0; point < 4000; ++point) zigzag.insert(zigzag.end(), {point % 2 * 32000, point});
  const std::string shape =
      GENERATE_COPY(numbers(4, 11, {0, 0, 32000, 32000}), numbers(5, 2, {3}) + numbers(4, 1, zigzag),
                    numbers(5, 15, {30000}) + element(4, 4, words({0, 0, 1}) + "\2ab"));
  j2k::Warnings warnings;
  CHECK(parsed(metafile(shape), warnings).size() == 1);
  std::string many;
  for (int copy = 0; copy < 100; ++copy) many += shape;
  CHECK_THROWS_WITH(parsed(metafile(many), warnings), Catch::Contains("--limit pixels"));
}

TEST_CASE("Damaged CGM gives what can be read, and says where") {
  const std::string line = numbers(4, 1, {1, 2, 3, 4}), whole = metafile(line + numbers(4, 12, {1}) + line);
  j2k::Warnings warnings;
  CHECK(parsed(whole, warnings).size() == 2);
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0].message, Catch::StartsWith("graphic 1: the CGM element at byte 1052"));
  for (size_t length = 0; length + 2 < whole.size(); ++length) {
    warnings.clear();
    parsed(whole.substr(0, length), warnings);
    CHECK((!warnings.empty() && warnings.back().damage));
  }
  warnings.clear();
  CHECK(parsed(metafile(numbers(4, 3, {1, 2}) + numbers(4, 3, {1, 2}) + line), warnings).size() == 1);
  CHECK((warnings.size() == 1 && !warnings[0].damage));
}

TEST_CASE("Text reaches Cairo as valid UTF-8") {
  CHECK(nitf::render::printable("caf\xE9\x01\tx") == "caf\xC3\xA9 x");
  CHECK(nitf::render::printable("\xE2\x82\xAC\xEF\xBF\xBF") == "\xE2\x82\xAC");
}
