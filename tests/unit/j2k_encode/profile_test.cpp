// Profiles, rates, markers and refusals.
#include <numeric>
#include <set>
#include "support/catch.hpp"

#include "j2k/inspect.hpp"
#include "j2k/stanag7023.hpp"
#include "packet/codestream.hpp"
#include "profile/breaches.hpp"
#include "support/samples.hpp"

using namespace j2k;
using namespace test;
using Catch::Contains;
using Options = EncodeOptions;
using Names = std::set<std::string>;

namespace {

Names names(const std::vector<MarkerReport>& markers) {
  Names found;
  for (const MarkerReport& marker : markers) found.insert(marker.name);
  for (const char* delimiter : {"SOC", "SOT", "SOD"}) found.erase(delimiter);
  return found;
}

std::string refusal(const Options& options, const RasterInfo& info = plain_info(3000, 2000, 11, 3)) {
  try {
    plan_encode(info, options);
  } catch (const Error& error) {
    return error.kind() == ErrorKind::request ? error.what() : "another kind of error";
  }
  return "accepted";
}

double squared_error(const Raster& a, const Raster& b) {
  double sum = 0;
  for (size_t at = 0; at < a.bytes().size(); ++at) sum += std::pow(a.bytes()[at] - b.bytes()[at], 2);
  return sum;
}

}  // namespace

TEST_CASE("Each profile's defaults meet it, and the decoder's view agrees") {
  Raster raster = scene(plain_info(1100, 40, 8));
  const std::vector<std::pair<Profile, Profile>> strictest = {
      {Profile::npje, Profile::npje}, {Profile::epje, Profile::epje}, {Profile::tpje, Profile::npje},
      {Profile::lpje, Profile::lpje}, {Profile::spje, Profile::lpje}, {Profile::profile1, Profile::npje}};
  for (const auto& profiles : strictest) {
    CAPTURE(to_string(profiles.first));
    CHECK(parse_profile(to_string(profiles.first)) == profiles.first);
    const Encoded file = encoded(raster, {.profile = profiles.first});
    const EncodePlan& plan = file.result.plan;
    CHECK(plan.warnings.empty());
    CHECK(plan.layers == 20);
    CHECK(plan.rsiz == (profiles.first == Profile::spje ? 1 : 2));
    CHECK(plan.profiles.front() == profiles.second);
    CHECK(profiles_met(file.image()) == plan.profiles);
    CHECK((file.image().read() == raster));
  }
  CHECK(parse_profile("PROFILE1") == Profile::profile1);
  CHECK_FALSE(parse_profile("apje"));
}

TEST_CASE("NPJE has a PLT for each layer; EPJE has the same layers, by resolution across tiles") {
  Raster raster = scene(plain_info(1100, 64, 8));
  const Encoded npje = encoded(raster, {}), epje = encoded(raster, {.profile = Profile::epje});
  const CodestreamReport by_tile = inspect(npje.image()), by_resolution = inspect(epje.image());
  CHECK(names(by_tile.main_header) == Names{"SIZ", "COD", "QCD", "TLM"});
  REQUIRE(by_tile.tile_parts.size() == 2);
  const std::vector<MarkerReport>& markers = by_tile.tile_parts[0].markers;
  CHECK(std::count_if(markers.begin(), markers.end(), [](auto& marker) { return marker.name == "PLT"; }) == 20);
  REQUIRE(by_resolution.tile_parts.size() == 12);
  for (uint32_t index = 0; index < 12; ++index) {
    CHECK(by_resolution.tile_parts[index].tile == index % 2);
    CHECK(by_resolution.tile_parts[index].part == index / 2);
  }
  CHECK(by_resolution.bytes_by_layer == by_tile.bytes_by_layer);
}

TEST_CASE("What a profile forbids is refused with its clause") {
  const auto with = [](Profile profile, const Options::Header& main) {
    return refusal({.profile = profile, .main = main});
  };
  CHECK_THAT(refusal({.tile = {{512, 512}}}), Contains("512 x 512") && Contains("Table D-9"));
  CHECK_THAT(refusal({.image_offset = {1, 0}}), Contains("XOsiz") && Contains("Table D-9"));
  CHECK_THAT(refusal({.plm = true}), Contains("PLM") && Contains("Table D-4"));
  CHECK_THAT(refusal({.tile_parts = Options::TileParts::by_layer}), Contains("Table D-6"));
  CHECK_THAT(refusal({}, plain_info(361472, 65536, 8)), Contains("16382") && Contains("Table D-13"));
  CHECK_THAT(with(Profile::npje, {.coding = {.levels = 6}}), Contains("Table D-10"));
  CHECK_THAT(with(Profile::npje, {.sop = true}), Contains("Table D-10"));
  CHECK_THAT(with(Profile::npje, {.coding = {.guard_bits = 3}}), Contains("Table D-11"));
  CHECK_THAT(with(Profile::epje, {.progression = Progression::LRCP}), Contains("Table E-6"));
  CHECK_THAT(refusal({.profile = Profile::epje, .tlm = false}), Contains("Table E-4"));
  CHECK_THAT(with(Profile::tpje, {.colour_transform = true}), Contains("Table F-5"));
  CHECK_THAT(refusal({.profile = Profile::tpje}, plain_info(9, 9, 7)), Contains("Table F-4"));
  CHECK_THAT(with(Profile::spje, {.progression_changes = {{}}}), Contains("POC") && Contains("Table H-1"));
  CHECK_THAT(with(Profile::profile1, {.coding = {.levels = 2}}), Contains("256 x 256") && Contains("Table C-1"));
  CHECK_THAT(refusal({.profile = Profile::profile1, .tile = {{2048, 2048}}}), Contains("Table C-1"));
  CHECK(with(Profile::tpje, {.coding = {.levels = 9, .block = {{32, 64}}}}) == "accepted");
  CHECK(plan_encode(plain_info(5000, 5000, 8), {.profile = Profile::lpje, .tile = {{2048, 2048}}}).rsiz == 0);
}

TEST_CASE("What T.800 forbids is refused") {
  const auto with = [](const Options::Header& main) { return refusal({.profile = Profile::lpje, .main = main}); };
  CHECK_THAT(with({.coding = {.block = {{128, 64}}}}), Contains("4096"));
  CHECK_THAT(with({.coding = {.precincts = {{{100, 128}}}}}), Contains("power of two"));
  CHECK_THAT(with({.coding = {.reversible = false}}), Contains("cannot be lossless"));
  CHECK_THAT(with({.coding = {.region_shift = 3}}), Contains("H.2"));
  CHECK_THAT(with({.components = {{3, {}}}}), Contains("band 4"));
  CHECK_THAT(with({.progression_changes = {{.end_resolution = 2}}}), Contains("never reach"));
  CHECK_THAT(refusal({.rates = {{1, 0.5}}}), Contains("above 1"));
  CHECK_THAT(refusal({.profile = Profile::lpje, .tile = {{4, 4}}}), Contains("65535"));
  CHECK_THAT(refusal({.region = {{2990, 0, 20, 20}}}), Contains("not inside"));
  CHECK_THAT(refusal({}, {9, 9, SampleType::f32, {{9, 9, 32}}}), Contains("floating-point"));
}

TEST_CASE("A parsed file may be reduced and offset, but in TPJE not offset") {
  Raster raster = scene(plain_info(40, 40, 8));
  const Encoded file = encoded(raster, {});
  MainHeader header = file.image().codestream().main_header();
  header.cod->style.levels = 2;
  header.siz.components[0].dx = header.siz.components[0].dy = 8;
  const auto rules = [&](Profile profile, bool parsed) {
    Names found;
    for (const Breach& breach : find_breaches(profile, {header, {}, {}}, parsed)) found.emplace(breach.rule);
    return found;
  };
  CHECK(rules(Profile::tpje, true).empty());
  header.siz.x0 = 8;
  CHECK(rules(Profile::npje, false) == Names{"image-offset", "subsampling", "levels"});
  CHECK(rules(Profile::npje, true).empty());
  CHECK(rules(Profile::tpje, true) == Names{"image-offset"});
}

TEST_CASE("Every optional marker segment is written where it is asked for") {
  Raster raster = scene(plain_info(100, 60, 8, 2));
  const Options::Header all = {.coding = {.levels = 2, .guard_bits = 3, .region_shift = 14},
                               .components = {{1, {.levels = 1}}},
                               .eph = true,
                               .progression_changes = {{.progression = Progression::CPRL}},
                               .comments = {{"text"}, {std::string(1, '\0'), true}}};
  Options options = {.profile = Profile::profile1, .rates = {{1}}, .tile = {{64, 64}}, .region = {{60, 9, 9, 9}}};
  options.main = all;
  options.plm = true;
  options.packet_headers = Options::PacketHeaders::ppm;
  options.registration = {{0, 0}, {32768, 1}};
  const Encoded in_main = encoded(raster, options);
  CHECK(names(inspect(in_main.image()).main_header) ==
        Names{"SIZ", "COD", "COC", "QCD", "QCC", "RGN", "POC", "TLM", "PLM", "PPM", "CRG", "COM"});
  CHECK((in_main.image().read() == raster));

  options.main = {};
  options.tiles[1] = all;
  options.packet_headers = Options::PacketHeaders::ppt;
  const Encoded in_tile = encoded(raster, options);
  const CodestreamReport report = inspect(in_tile.image());
  CHECK(names(report.tile_parts[0].markers) == Names{"PLT", "PPT"});
  CHECK(names(report.tile_parts[1].markers) == Names{"COD", "COC", "QCD", "QCC", "RGN", "POC", "PLT", "PPT", "COM"});
  CHECK((in_tile.image().read() == raster));
}

TEST_CASE("Layers meet their rates, headers and all, and sharing more widely lowers the error") {
  Raster raster = scene(plain_info(512, 256, 8, 2));
  const std::vector<double> rates = {0.1, 0.25, 0.5, 1, 2};
  std::vector<double> errors;
  for (const int control : {0, 1, 2}) {
    for (const bool ornate : {false, true}) {
      CAPTURE(control, ornate);
      Options options = {.profile = Profile::lpje,
                         .lossless = false,
                         .rates = rates,
                         .rate_control = Options::RateControl(control),
                         .tile = {{256, 256}}};
      if (ornate) options.main = {.coding = {.block = {{32, 32}}, .block_style = 5}, .sop = true, .eph = true};
      const Encoded file = encoded(raster, options);
      CHECK(file.result.layer_bytes.back() == file.bytes.size());
      for (size_t layer = 0; layer < rates.size(); ++layer) {
        CHECK(file.result.achieved_rates[layer] >= 0.98 * rates[layer]);
        CHECK(file.result.achieved_rates[layer] <= 1.005 * rates[layer]);
      }
      // A file made with the first layers alone is as long as the whole one says it would be.
      options.rates = {0.1, 0.25};
      CHECK(double(encoded(raster, options).bytes.size()) == Approx(double(file.result.layer_bytes[1])).epsilon(0.002));
      if (!ornate) errors.push_back(squared_error(raster, file.image().read({.layers = 4})));
    }
  }
  CHECK(errors[0] < 0.9 * errors[1]);
  CHECK(errors[0] < 0.9 * errors[2]);
}

TEST_CASE("A rate that headers alone exceed is reported") {
  Raster raster = scene(plain_info(16, 16, 8));
  const Encoded file = encoded(raster, {.lossless = false});
  REQUIRE(file.result.plan.warnings.size() == 1);
  CHECK_THAT(file.result.plan.warnings[0].message, Contains("over the 3.5 asked for"));
}

TEST_CASE("Tiles are left empty by request or for holding only no-data") {
  Raster raster = painted(plain_info(256, 64, 8), [](size_t, uint32_t x, uint32_t) { return x < 70 ? 0.2 : x % 2; });
  Options options = {.profile = Profile::lpje, .tile = {{64, 64}}, .nodata = 51};
  options.leave_empty = [](const Rect& tile) { return tile.x == 192; };
  const Encoded file = encoded(raster, options);
  CHECK(file.result.empty_tiles == std::vector<uint32_t>{0, 3});
  CHECK(file.result.nodata_tiles == std::vector<uint32_t>{1});
  CHECK(inspect(file.image()).tile_parts[0].length == 14);
  CHECK(peak_error(raster, file.image().read(), 0, {64, 0, 128, 64}) == 0);
}

TEST_CASE("A sample that does not fit its depth is named") {
  Raster raster = scene(plain_info(1200, 20, 11, 2));
  raster.set(1, 1100, 7, 2048);
  CHECK_THROWS_WITH(encoded(raster, {}), Contains("column 1100, row 7 of band 2 is 2048") && Contains("11 bits"));
  Raster negative({3, 1, SampleType::i16, {{3, 1, 16}}});
  negative.set(0, 2, 0, -1);
  CHECK_THROWS_WITH(encoded(negative, {}), Contains("column 2, row 0 of band 1 is -1"));
}

TEST_CASE("The output follows what a sink holds, and progress can cancel it") {
  Raster raster = scene(plain_info(50, 50, 8));
  MemorySink sink;
  sink.write(Bytes(7, 9));
  const EncodeResult result = encode(raster, {.jp2 = true}, sink);
  CHECK(Bytes(sink.bytes().begin() + 7, sink.bytes().end()) == encoded(raster, {.jp2 = true}).bytes);
  CHECK(result.bytes == sink.size() - 7);
  CHECK_THROWS_AS(encode(raster, {}, sink, {2, [](double) { throw std::range_error("stop"); }}), std::range_error);
}

TEST_CASE("The STANAG 7023 tables describe the codestream and index its resolutions") {
  Raster raster = scene(plain_info(300, 200, 8));
  const Encoded file = encoded(raster, {.profile = Profile::spje, .main = {.coding = {.levels = 3}}});
  const Stanag7023Tables tables = stanag7023_tables(file.image(), "MONO");
  CHECK(tables.sensor_compression == Bytes{3});
  CHECK(tables.description == Bytes{1, 1, 3, 0, 20, 0, 1, 0, 1});
  REQUIRE(tables.index.size() == 16);
  uint64_t end = file.bytes.size() - 2;
  const std::vector<uint64_t> sizes = inspect(file.image()).bytes_by_resolution;
  for (int resolution = 3; resolution >= 0; end -= sizes[resolution--]) {
    const uint8_t* entry = &tables.index[4 * resolution];
    CHECK(std::accumulate(entry, entry + 4, uint64_t{0}, [](uint64_t sum, uint8_t byte) { return sum << 8 | byte; }) ==
          end);
  }
  const Encoded tiled = encoded(raster, {.profile = Profile::spje, .tile = {{128, 128}}});
  CHECK(stanag7023_tables(tiled.image()).index.empty());
}
