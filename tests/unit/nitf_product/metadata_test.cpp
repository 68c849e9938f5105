#include "product/metadata.hpp"

#include <cmath>
#include "support/catch.hpp"

#include "geo/support_data.hpp"
#include "product/keep.hpp"
#include "product/set_field.hpp"
#include "support/rpc_sample.hpp"

using namespace nitf;
using namespace nitf::product;
using Catch::Contains;

namespace {

struct Scene {
  File file;
  j2k::Warnings warnings;

  Scene() {
    file.add(HeaderKind::image);
    image().set("NCOLS", 4000);
    image().set("NROWS", 3000);
  }
  Header& image() { return file.images[0].subheader; }
  void add(std::string_view tag, std::string_view data) { image().set_tre(tag, {data.begin(), data.end()}); }
  std::string bytes(std::string_view tag) { return std::string(geo::text_of(*image().find_tre(tag))); }
  tre::Record record(std::string_view tag) { return geo::find_record(image(), tag, warnings).value_or(tre::Record{}); }
  Geometry geometry() const {
    if (const auto found = Geometry::of(file, 0)) return *found;
    throw std::runtime_error("no location");
  }
  Sampling cut(const j2k::Rect& window, int reduce) {
    const Sampling sampling = wavelet_sampling(window, reduce);
    resample(image(), file.header, sampling, warnings);
    return sampling;
  }
};

}  // namespace

TEST_CASE("a ground point keeps its feature through a chip, a reduction and a chip of that") {
  Scene scene;
  const std::string model = GENERATE("RPC00B", "GEOLOB", "MAPLOB", "BLOCKA", "N", "U");
  if (model == "RPC00B") scene.add(model, format_rpc00b(test::sample_rpc()));
  if (model == "GEOLOB") scene.add(model, "000605185000800257+179.5000000000+33.16698656430");
  if (model == "MAPLOB") {
    tre::Record system = tre::create("GEOPSB");
    system.set("DCD", "WGE").set("GRD", "UT").set("ZNA", 17);
    scene.add("GEOPSB", tre::encode(system));
    scene.add(model, "MM 3000030000+000500000.0000+004000000.0000");
  }
  if (model == "BLOCKA") {
    scene.add(model,
              "010000003000                      "
              "+11.000000+021.000000+10.100000+020.900000+10.000000+020.000000+11.100000+020.100000010.0");
  }
  if (model.size() == 1) {  // Thirty-metre pixels, across the equator and a zone border.
    const auto map = Geometry::of(MapTransform{32617, {780000, 30, 0, 30000, 0, -30}}, 4000, 3000);
    // With negative northings, as other producers write them.
    const Igeolo corners = map ? format_igeolo(map->corners(), model[0], 17) : Igeolo{};
    scene.image().set("ICORDS", model);
    scene.image().set("IGEOLO", corners.text);
  }
  const Geometry original = scene.geometry();
  const Sampling first = scene.cut({1001, 703, 2500, 2100}, 0), second = scene.cut({3, 5, 2400, 2000}, 2);
  const Sampling third = scene.cut({100, 200, 301, 211}, 0);
  CAPTURE(model);
  const Point found = scene.geometry().to_pixel(original.to_ground(first(second(third({250.25, 17.5})))));
  CHECK(std::hypot(found.x - 250.25, found.y - 17.5) < 0.03);
  CHECK(scene.warnings.empty());
  CHECK(scene.image().text("IMAG") == "/4");
  if (model == "N") CHECK(scene.image().text("ICORDS") == "S");

  const tre::Record chip = scene.record("ICHIPB");
  CHECK(chip.real("FI_COL_11") == 1001 + 4 + 400 + 0.5);
  CHECK(chip.real("FI_ROW_22") == 703 + 8 + 4 * 410 + 0.5);
  CHECK(chip.real("OP_COL_22") == 300.5);
  CHECK((chip.real("SCALE_FACTOR") == 4 && chip.integer("FI_ROW") == 3000 && chip.integer("FI_COL") == 4000));
}

TEST_CASE("a chip of one column can be chipped again") {
  Scene scene;
  scene.cut({8, 0, 4, 100}, 2);
  scene.cut({0, 3, 1, 1}, 0);
  CHECK(scene.record("ICHIPB").real("FI_ROW_11") == 12.5);
  CHECK(scene.record("ICHIPB").real("FI_COL_22") == 8.5);
}

TEST_CASE("IMAG without ICHIPB says how the support data is to be read") {
  Scene scene;
  scene.image().set("IMAG", GENERATE("/8", ".125", "0.13"));
  scene.cut({10, 0, 100, 100}, 1);
  CHECK(scene.image().text("IMAG") == "/16");
  CHECK(scene.record("ICHIPB").real("FI_COL_11") == 80.5);
}

TEST_CASE("a TRE with pixel positions is kept, and named") {
  Scene scene;
  const std::string patch = tre::encode(tre::create("MENSRB"));
  scene.add("MENSRB", patch);
  scene.cut({1, 1, 10, 10}, 0);
  REQUIRE(scene.warnings.size() == 1);
  CHECK_THAT(scene.warnings[0].message, Contains("MENSRB"));
  CHECK(scene.bytes("MENSRB") == patch);
}

TEST_CASE("the subheader follows the codestream") {
  Scene scene;
  j2k::ImageInfo info{.width = 9000,
                      .height = 600,
                      .pixel_dx = 2,
                      .pixel_dy = 2,
                      .first_tile = {0, 0, 18000, 512},
                      .tiles_across = 1,
                      .tiles_down = 3};
  info.components.assign(12, {11});
  info.components[3] = {9, true};
  describe_codestream(scene.image(), info);
  std::string fields;
  for (const char* name :
       {"IC", "PVTYPE", "ABPP", "NBPP", "IREP", "NBANDS", "XBANDS", "NBPR", "NPPBH", "NBPC", "NPPBV"}) {
    fields += scene.image().text(name) + " ";
  }
  CHECK(fields == "C8 SI 11 11 MULTI 0 00012 0001 0000 0003 0256 ");
  const auto rate = [&](Fidelity fidelity, double bits) {
    set_comrat(scene.image(), fidelity, static_cast<uint64_t>(bits * 9000 * 600 * 12 / 8));
    return scene.image().text("COMRAT");
  };
  CHECK(rate(Fidelity::lossless, 7.28) == "N073");
  CHECK(rate(Fidelity::visually_lossless, 150) == "V999");
  CHECK(rate(Fidelity::lossy, 0.5) == "0050");
}

TEST_CASE("band fields, IREP and per-band TREs follow a choice of bands") {
  Scene scene;
  scene.image().set_band_count(3);
  describe_as_rgb(scene.image());
  tre::Record bands = tre::create("BANDSA");
  for (const char* peak : {"00.65", "00.55", "00.45"}) bands.append("BANDS").set("BANDPEAK", peak);
  scene.add("BANDSA", tre::encode(bands));
  select_bands(scene.image(), std::vector<uint32_t>{2, 1, 0}, scene.warnings);
  CHECK(scene.image().text("IREP") + scene.image().text("IREPBAND1") == "MULTIB");
  select_bands(scene.image(), std::vector<uint32_t>{0}, scene.warnings);
  CHECK(scene.image().text("IREP") + scene.image().text("IREPBAND1") == "MONOM");
  REQUIRE(scene.record("BANDSA").entries("BANDS").size() == 1);
  CHECK(scene.record("BANDSA").entries("BANDS")[0].real("BANDPEAK") == 0.45);
}

TEST_CASE("J2KLRA keeps the original's layers and gains the parsed fields") {
  Scene scene;
  set_original_j2klra(scene.image(), j2k::Profile::npje, 5, std::vector{0.03125, 3.5});
  CHECK(scene.bytes("J2KLRA") == "0050000100200000.03125000103.500000");
  set_parsed_j2klra(scene.image(), j2k::Profile::npje, 4, 2);
  set_parsed_j2klra(scene.image(), j2k::Profile::epje, 3, 1);
  CHECK(scene.bytes("J2KLRA") == "3050000100200000.03125000103.5000000300001001");
}

TEST_CASE("HISTOA gains events until it is full") {
  Scene scene;
  scene.image().set("IC", "C8");
  scene.image().set("COMRAT", "N073");
  const Header before = scene.image();
  const std::vector<std::string> comments{"Spatial Chip", "Resolution Parsing"};
  add_history(scene.image(), &before, comments, scene.warnings, 0.5);
  scene.image().set("COMRAT", "0200");
  update_history(scene.image());
  const tre::Record history = scene.record("HISTOA");
  const tre::Group& event = history.entries("EVENTS").at(0);
  CHECK(event.entries("COMMENTS").at(0).text("IPCOM") == "Spatial Chip+Resolution Parsing");
  CHECK(event.text("INBWC") + event.text("OUTBWC") + event.text("MAG_LEVEL") == "J2NL000000J2LO00000000.5000");
  CHECK(tre::check(history).empty());
  for (int i = 0; i < 99; ++i) add_history(scene.image(), &before, comments, scene.warnings);
  CHECK(scene.record("HISTOA").entries("EVENTS").size() == 99);
  CHECK(scene.warnings.size() == 1);
}

TEST_CASE("fields are set by name or path, and the file's classification covers its segments") {
  Scene scene;
  const auto set = [&](const std::vector<FieldValue>& values) {
    set_fields(scene.file, std::vector<size_t>{0}, values, scene.warnings);
  };
  set({{"ftitle", "A"}, {"IID2", "B"}, {"images/1/subheader/ISORCE", "C"}, {"ISCLAS", "S"}});
  CHECK(scene.file.header.text("FTITLE") + scene.image().text("IID2") + scene.image().text("ISORCE") == "ABC");
  CHECK(scene.file.header.text("FSCLAS") == "S");
  CHECK_THROWS_WITH(set({{"FSCLAS", "U"}}), Contains("ISCLAS=S"));
  CHECK_THROWS_WITH(set({{"NROWS", "1"}}), Contains("derived"));
  CHECK_THROWS_WITH(set({{"images/2/IID2", "x"}}), Contains("no header"));
  CHECK_THROWS_WITH(set({{"NOPE", "x"}}), Contains("no such field"));
}

TEST_CASE("a tile is kept if more than its edge is in the area") {
  const Polygon frame{{{0, 0}, {50, 0}, {50, 50}, {0, 50}}, {{9, 9}, {41, 9}, {41, 41}, {9, 41}}};
  const Polygon road{{{100, 5}, {130, 5}}}, place{{{205, 5}}};
  const KeptArea area({{frame, road, place}, true}, std::nullopt, 0);
  for (const uint32_t x : {0, 40, 110, 200}) CHECK(area.touches({x, 0, 10, 10}));
  for (const uint32_t x : {50, 90, 130}) CHECK_FALSE(area.touches({x, 0, 10, 10}));
  CHECK_FALSE(area.touches({20, 20, 10, 10}));

  const Polygon across{{{179.5, 0}, {-179.5, 0}, {-179.5, 1}, {179.5, 1}}};
  const KeptArea pacific({{across}}, Geometry::of(MapTransform{4326, {178, 0.01, 0, 1, 0, -0.01}}, 400, 100), 0);
  for (const uint32_t x : {0, 100, 200, 300}) CHECK(pacific.touches({x, 0, 100, 100}) == (x == 100 || x == 200));
}
