// Each rule of the codestream and the JP2 boxes, raised by one change to a good file.
#include "j2k/inspect.hpp"
#include "j2k/validate.hpp"
#include "support/expect_finding.hpp"
#include "support/samples.hpp"

using namespace j2k;
using namespace test;

namespace {

constexpr Severity kError = Severity::error, kWarning = Severity::warning;

struct Sample {
  Bytes bytes;
  Profile profile;

  /// The offset of the `index`th marker of this name, in the order of the file.
  uint64_t at(std::string_view name, size_t index = 0) const {
    const CodestreamReport report = inspect(Image(open_view(bytes)));
    std::vector<MarkerReport> markers = report.main_header;
    for (const TilePartReport& part : report.tile_parts)
      markers.insert(markers.end(), part.markers.begin(), part.markers.end());
    std::erase_if(markers, [&](const MarkerReport& marker) { return marker.name != name; });
    return markers.at(index).offset;
  }
  uint64_t find(std::string_view text) const {
    return std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size()).find(text);
  }
  uint64_t data() const { return find("\xFF\x93") + 2; }

  Sample with(uint64_t offset, const Bytes& values) const {
    Sample copy = *this;
    for (const uint8_t value : values) copy.bytes.at(offset++) = value;
    return copy;
  }
  Sample flipped(uint64_t offset) const { return with(offset, {uint8_t(bytes.at(offset) ^ 1)}); }
  Sample spliced(uint64_t offset, uint64_t removed, const Bytes& added = {}) const {
    Sample copy = *this;
    const auto place = copy.bytes.erase(copy.bytes.begin() + offset, copy.bytes.begin() + offset + removed);
    copy.bytes.insert(place, added.begin(), added.end());
    return copy;
  }
  /// With the `index`th tile-part after the one that follows it.
  Sample swapped(size_t index) const {
    const auto parts = inspect(Image(open_view(bytes))).tile_parts;
    Sample copy = *this;
    const auto first = copy.bytes.begin() + parts[index].offset, second = first + parts[index].length;
    std::rotate(first, second, second + parts[index + 1].length);
    return copy;
  }
  Sample as(Profile other) const { return {bytes, other}; }

  CodestreamValidation check(bool parsed = false) const { return validate(open_view(bytes), {profile, parsed, {}}); }
  void raises(std::string_view rule, std::string_view field, Severity severity = kError) const {
    expect_finding(check().findings, rule, field, severity);
  }
};

using Change = std::function<void(EncodeOptions&)>;

/// Two tiles in every profile's default size.
Sample made(Profile profile, const Change& change = {}, size_t bands = 1) {
  EncodeOptions options;
  options.profile = profile;
  options.rates = {1.0, 2.0};
  if (change) change(options);
  Raster raster = scene(plain_info(1100, 40, 8, bands));
  return {encoded(raster, options).bytes, profile};
}

Sample general(const Change& change = {}, size_t bands = 1) { return made(Profile::profile1, change, bands); }

}  // namespace

TEST_CASE("what the encoder writes has no findings, and meets its encoding") {
  for (const Profile profile : {Profile::npje, Profile::epje, Profile::tpje, Profile::lpje, Profile::spje}) {
    const CodestreamValidation result = made(profile).check();
    CHECK(listed(result.findings).empty());
    CHECK(std::ranges::count(result.profiles, profile) == 1);
  }
  using Headers = EncodeOptions::PacketHeaders;
  for (const Headers headers : {Headers::in_packets, Headers::ppt, Headers::ppm}) {
    const Sample sample = general(
        [&](EncodeOptions& it) {
          it.packet_headers = headers;
          it.main.sop = it.main.eph = it.plm = it.jp2 = true;
          it.tile_parts = EncodeOptions::TileParts::by_layer;
          it.tiles[1].components[2].levels = 4;
        },
        3);
    CHECK_THAT(listed(sample.check().findings), Catch::Equals(""));
  }
}

TEST_CASE("a finding says where, what and why") {
  const Sample good = made(Profile::npje);
  const CodestreamValidation result = good.with(good.at("SOT", 1) + 11, {2}).check();
  REQUIRE(result.findings.size() == 1);
  const Finding& finding = result.findings[0];
  CHECK(finding.offset == good.at("SOT", 1) + 11);
  CHECK(finding.clause == "ISO/IEC 15444-1 A.4.2");
  CHECK(finding.found == "2");
  CHECK(finding.message ==
        "tile 1: TNsot at byte " + std::to_string(finding.offset) + " is 2; it must be " + finding.wanted);
  CHECK_FALSE(result.valid());
  CHECK(result.profiles.empty());
}

TEST_CASE("one changed value in a marker segment raises its rule") {
  const Sample good = general(
      [](EncodeOptions& it) {
        it.main.components[1].levels = 4;
        it.main.components[1].guard_bits = 3;
        it.main.progression_changes = {{}};
        it.main.comments = {{"words"}};
        it.region = {{0, 0, 8, 8}};
        it.registration = {{}, {}};
        it.plm = true;
      },
      2);
  REQUIRE_THAT(listed(good.check().findings), Catch::Equals(""));
  struct Case {
    const char* marker;
    uint64_t within;
    Bytes values;
    const char *rule, *field;
    Severity severity = kError;
  };
  const Case cases[] = {
      {"SOC", 1, {0x4E}, "marker-missing", "SOC"},
      {"COD", 1, {0x64}, "marker-missing", "COD"},
      {"COM", 1, {0x6F}, "marker-unknown", "0xFF6F", kWarning},
      {"COM", 1, {0x58}, "marker-place", "PLT"},
      {"COM", 1, {0x74}, "marker-place", "MCT"},
      {"PLT", 1, {0x55}, "marker-place", "TLM"},
      {"COM", 1, {0x63}, "marker-repeated", "CRG"},
      {"COD", 3, {13}, "marker-length", "COD"},
      {"SIZ", 39, {1}, "marker-length", "SIZ"},
      {"SOT", 3, {12}, "marker-length", "SOT"},
      {"SIZ", 14, {1}, "marker-range", "XOsiz"},
      {"SIZ", 33, {1}, "marker-range", "XTOsiz"},
      {"SIZ", 40, {38}, "marker-range", "Ssiz"},
      {"SIZ", 41, {0}, "marker-range", "XRsiz"},
      {"SIZ", 6, {0x10}, "too-many-tiles", "XTsiz"},
      {"COD", 4, {8}, "marker-range", "Scod"},
      {"COD", 5, {5}, "marker-range", "SGcod"},
      {"COD", 9, {33}, "marker-range", "SPcod"},
      {"COD", 12, {0x40}, "marker-range", "SPcod"},
      {"COC", 4, {2}, "marker-range", "Ccoc"},
      {"QCD", 4, {0x43}, "marker-range", "Sqcd"},
      {"QCC", 6, {0x41}, "marker-range", "SPqcc"},
      {"RGN", 5, {1}, "marker-range", "Srgn"},
      {"RGN", 4, {1}, "marker-repeated", "RGN"},
      {"POC", 8, {0}, "marker-range", "REpoc"},
      {"TLM", 5, {0x70}, "marker-range", "Stlm"},
      {"COM", 5, {2}, "marker-range", "Rcom"},
      {"SOT", 5, {9}, "marker-range", "Isot"},
      {"TLM", 4, {1}, "marker-index", "Ztlm"},
      {"COD", 9, {6}, "quantization-steps", "QCD"},
      {"COC", 6, {3}, "quantization-steps", "QCC"},
      {"PLT", 4, {9}, "marker-index", "Zplt"},
      {"COD", 13, {0}, "quantization-wavelet", "QCD"},
      {"COD", 8, {1}, "colour-transform-bands", "SGcod"},
      {"QCD", 4, {0}, "coding-passes", ""},
      {"COD", 7, {2}, "packet-excess", "SOD"},
      {"COD", 4, {4}, "eph-mismatch", "EPH"},
      {"SOT", 7, {1}, "psot", "Psot"},
      {"SOT", 6, {0, 0, 0, 0}, "psot", "Psot"},
      {"SOT", 10, {1}, "tpsot", "TPsot"},
      {"SOT", 11, {3}, "tnsot", "TNsot"},
      {"SOT", 5, {1}, "tile-missing", "SOT", kWarning},
      {"SOT", 5, {1}, "tlm-mismatch", "Ttlm"},
      {"TLM", 6, {1}, "tlm-mismatch", "Ptlm"},
      {"PLT", 5, {0x7F}, "plt-mismatch", "Iplt"},
      {"PLM", 6, {0x7F}, "plm-mismatch", "Iplm"},
      {"SIZ", 5, {0}, "rsiz", "Rsiz"},
      {"SIZ", 4, {0x80}, "outside-profile", "Rsiz"},
      {"SIZ", 29, {1}, "profile1-tile-size", "XTsiz x YTsiz"},
      {"SIZ", 10, {0x80}, "too-many-tiles", "XTsiz"},
      {"COD", 10, {5, 3}, "profile1-block-size", "COD"},
      {"COD", 9, {2}, "lowest-resolution", "COD"},
      {"RGN", 6, {38}, "roi-shift", "SPrgn"},
  };
  for (const Case& change : cases)
    good.with(good.at(change.marker) + change.within, change.values).raises(change.rule, change.field, change.severity);
}

TEST_CASE("one change to the packets or the end raises its rule") {
  const Sample good = general();
  const uint64_t size = good.bytes.size();
  good.with(size - 1, {0}).raises("eoc-missing", "EOC");
  good.spliced(size, 0, {0}).raises("trailing-data", "EOC", kWarning);
  good.spliced(size, 0, good.bytes).raises("trailing-data", "EOC");
  good.spliced(size - 50, 50).raises("truncated", "Psot");
  good.spliced(30, size - 30).raises("truncated", "SIZ");
  good.with(good.at("SOT", 1) + 6, {0, 0, 0, 0}).raises("psot-zero", "Psot", kWarning);
  good.with(good.at("COD") + 7, {4}).raises("tile-incomplete", "SOT", kWarning);
  good.with(good.at("SOT", 1) - 20, {0xFF, 0xA0}).raises("coded-data", "");
  good.with(good.data(), {0xFF, 0x7F, 0xFF, 0x7F, 0xFF, 0x7F, 0xFF, 0x7F, 0xFF, 0x7F}).raises("packet-header", "");
  good.spliced(good.at("SOT", 1) - 10, 10).raises("packet-length", "");
  expect_finding(validate(open_view(good.bytes), {.limits = {.packets = 2}}).findings, "over-limit", "");

  const Sample marked = general([](EncodeOptions& it) { it.main.sop = it.main.eph = true; });
  marked.flipped(marked.data() + 5).raises("sop-number", "Nsop");
  marked.flipped(marked.data() + 3).raises("marker-length", "SOP");
  const Findings many = marked.with(marked.at("COD") + 4, {4}).check().findings;
  expect_finding(many, "sop-unsignalled", "SOP");
  CHECK(many.size() == 10);
  CHECK(many.back().repeats == 2 * 3 * 6 - 10);

  const Sample packed = general([](EncodeOptions& it) { it.packet_headers = EncodeOptions::PacketHeaders::ppm; });
  packed.flipped(packed.at("PPM") + 5).raises("ppm-mismatch", "PPM");
}

TEST_CASE("several faults are all reported") {
  const Sample good = general();
  const Findings findings =
      good.with(good.at("COD") + 3, {11}).with(good.at("TLM") + 4, {3}).flipped(good.at("PLT", 1) + 5).check().findings;
  expect_finding(findings, "marker-length", "COD");
  expect_finding(findings, "marker-index", "Ztlm");
  expect_finding(findings, "plt-mismatch", "Iplt");
}

TEST_CASE("one change raises each rule of the encodings") {
  const Sample npje = made(Profile::npje), epje = made(Profile::epje);
  const uint64_t siz = npje.at("SIZ"), cod = npje.at("COD");
  npje.with(siz + 28, {2}).raises("tile-size", "XTsiz x YTsiz");
  npje.with(siz + 6, {1}).raises("tile-count", "SIZ");
  npje.with(siz + 17, {1}).raises("image-offset", "XOsiz, YOsiz");
  npje.with(siz + 17, {1}).with(siz + 33, {1}).raises("tile-offset", "XTOsiz, YTOsiz");
  npje.with(siz + 40, {32}).raises("bit-depth", "SIZ");
  npje.with(siz + 40, {0x87}).as(Profile::tpje).raises("signed", "Ssiz");
  npje.with(siz + 41, {2}).raises("subsampling", "XRsiz, YRsiz");
  npje.with(cod + 4, {2}).raises("sop", "SOP");
  npje.with(cod + 4, {4}).raises("eph", "EPH");
  npje.with(cod + 5, {2}).raises("progression", "COD");
  npje.with(cod + 7, {21}).as(Profile::tpje).raises("layers", "COD");
  npje.with(cod + 8, {1}).as(Profile::tpje).raises("colour-transform", "COD");
  npje.with(cod + 9, {4}).raises("levels", "COD");
  npje.with(cod + 9, {4}).raises("quantization-steps", "QCD");
  npje.with(cod + 7, {4}).raises("tile-incomplete", "SOT");
  npje.with(siz + 28, {2}).as(Profile::tpje).raises("tile-size", "XTsiz x YTsiz");
  npje.with(siz + 5, {0}).as(Profile::lpje).raises("rsiz", "Rsiz");
  npje.with(siz + 5, {0}).as(Profile::spje).raises("rsiz", "Rsiz");
  npje.with(siz + 5, {3}).as(Profile::lpje).raises("rsiz", "Rsiz");
  npje.with(cod + 10, {3}).raises("block-size", "COD");
  npje.with(cod + 12, {8}).raises("block-style", "COD");
  npje.with(npje.at("QCD") + 4, {0x60}).raises("guard-bits", "QCD");
  npje.with(npje.at("QCD") + 4, {0x41}).raises("quantization-style", "QCD");
  npje.with(npje.at("SOT") + 11, {0}).raises("tnsot-zero", "TNsot");
  npje.with(npje.at("SOT", 1) + 6, {0, 0, 0, 0}).as(Profile::tpje).raises("psot-zero", "Psot");
  npje.with(npje.at("TLM") + 5, {0x20}).raises("tlm-form", "Stlm", kWarning);
  npje.spliced(npje.at("SOT"), 0, {0xFF, 0x55, 0, 4, 1, 0x40}).raises("tlm-count", "TLM");
  npje.with(cod + 7, {2}).raises("plt-count", "PLT");
  npje.swapped(0).raises("tile-order", "Isot");
  npje.spliced(npje.at("SOT"), npje.at("SOT", 1) - npje.at("SOT")).raises("tile-omitted", "SOT");
  npje.as(Profile::epje).raises("tile-parts", "SOT");
  epje.as(Profile::npje).raises("tile-parts", "SOT");
  epje.swapped(1).raises("tile-part-order", "SOT");
  epje.swapped(3).raises("tile-part-order", "TPsot");

  const auto as = [](Profile profile, const Change& change) { return general(change, 2).as(profile); };
  using Headers = EncodeOptions::PacketHeaders;
  as(Profile::epje, [](auto& it) { it.tlm = false; }).raises("tlm", "TLM");
  as(Profile::tpje, [](auto& it) { it.plt = false; }).raises("plt", "PLT");
  as(Profile::npje, [](auto& it) { it.plm = true; }).raises("plm", "PLM");
  as(Profile::npje, [](auto& it) { it.packet_headers = Headers::ppm; }).raises("ppm", "PPM");
  as(Profile::tpje, [](auto& it) { it.packet_headers = Headers::ppt; }).raises("ppt", "PPT");
  as(Profile::spje, [](auto& it) { it.main.progression_changes = {{}}; }).raises("poc", "POC");
  as(Profile::npje, [](auto& it) { it.main.coding.precincts = {{{64, 64}}}; }).raises("precincts", "COD");
  as(Profile::npje, [](auto& it) { it.main.components[1].block_style = 1; }).raises("coc", "COC", kWarning);
  as(Profile::npje, [](auto& it) { it.tiles[1].coding.block_style = 1; }).raises("tile-cod", "COD", kWarning);
  as(Profile::npje, [](auto& it) { it.registration = {{}, {}}; }).raises("crg", "CRG", kWarning);
  as(Profile::tpje, [](auto& it) { it.region = {{0, 0, 8, 8}}; }).raises("rgn", "RGN", kWarning);
}

TEST_CASE("EPJE and TPJE have a tile-part for each resolution, with its own PLT") {
  const Sample good = made(Profile::epje);
  const uint64_t last = good.at("SOT", 11), plt = good.at("PLT", 3);
  good.swapped(4).raises("tile-order", "Isot");
  const Sample short_tile = good.spliced(last, good.bytes.size() - 2 - last);
  short_tile.raises("tile-part-count", "SOT");
  short_tile.as(Profile::tpje).raises("tile-part-count", "SOT");
  expect_finding(short_tile.check(true).findings, "tile-part-count", "SOT");
  good.with(plt + 4, {1}).raises("plt-index", "Zplt");
  good.with(plt + 1, {0x64}).raises("plt-count", "PLT");
  good.with(plt + 1, {0x6F}).raises("tile-part-markers", "");
  general([](auto& it) { it.tiles[1].coding.block_style = 1; }).as(Profile::epje).raises("tile-coding", "COD");

  // A PLT for each of three layers, of which the last becomes a comment.
  const Sample npje = made(Profile::npje);
  npje.with(npje.at("COD") + 5, {1}).with(npje.at("PLT", 2) + 1, {0x64}).as(Profile::tpje).raises("plt-count", "PLT");
}

TEST_CASE("an EPJE tile has all its parts, even where they are empty") {
  const Sample sample =
      made(Profile::epje, [](auto& it) { it.leave_empty = [](const Rect& tile) { return tile.x > 0; }; });
  CHECK_THAT(listed(sample.check().findings), Catch::Equals(""));
  CHECK(inspect(Image(open_view(sample.bytes))).tile_parts.size() == 12);
}

TEST_CASE("a POC or a packed header may not follow its packet") {
  const Sample good = general([](EncodeOptions& it) {
    it.tile_parts = EncodeOptions::TileParts::by_layer;
    it.packet_headers = EncodeOptions::PacketHeaders::ppt;
    it.tiles[0].progression_changes = {{}};
    it.tlm = false;
  });
  REQUIRE(good.check().valid());
  // Moves the first segment of this name from the first tile-part's header to the start of the second's.
  const auto delayed = [&](std::string_view name) {
    Sample copy = good;
    const uint64_t from = good.at(name), length = 2 + (good.bytes[from + 2] << 8 | good.bytes[from + 3]);
    const uint64_t first = good.at("SOT"), second = good.at("SOT", 1), third = good.at("SOT", 2);
    const auto at = [&](uint64_t offset) { return copy.bytes.begin() + offset; };
    std::rotate(at(from), at(from + length), at(second + 12));
    const auto psot = [](uint64_t value) {
      return Bytes{0, uint8_t(value >> 16), uint8_t(value >> 8), uint8_t(value)};
    };
    return copy.with(first + 6, psot(second - first - length)).with(second - length + 6, psot(third - second + length));
  };
  delayed("POC").raises("poc-late", "POC");
  delayed("PPT").raises("packed-header-late", "SOT");
}

TEST_CASE("a codestream that claims no profile is held to one only on request") {
  const Sample wide = made(Profile::lpje, [](auto& it) { it.main.coding.levels = 1; });
  CHECK(validate(open_view(wide.bytes), {.as_claimed = true}).valid());
  CHECK_FALSE(validate(open_view(wide.bytes), {.profile = Profile::profile1, .as_claimed = true}).valid());
  CHECK_FALSE(validate(open_view(wide.with(wide.at("SIZ") + 5, {2}).bytes), {.as_claimed = true}).valid());
}

TEST_CASE("a parsed file may be reduced") {
  const Sample good = made(Profile::npje);
  const Findings findings = good.with(good.at("SIZ") + 41, {2}).with(good.at("COD") + 9, {4}).check(true).findings;
  CHECK(std::ranges::none_of(findings,
                             [](const Finding& it) { return it.rule == "subsampling" || it.rule == "levels"; }));
}

TEST_CASE("Rsiz 1 holds a codestream to Profile-0") {
  const Sample good = general([](EncodeOptions& it) {
    it.image_offset = {1, 0};
    it.main.coding.block = {{16, 16}};
    it.main.coding.block_style = 1;
    it.main.coding.precincts = {{{32, 32}}};
    it.main.progression_changes = {{.first_resolution = 1}, {}};
    it.tiles[1].coding.levels = 4;
    it.packet_headers = EncodeOptions::PacketHeaders::ppt;
    it.tile_parts = EncodeOptions::TileParts::by_layer;
  });
  REQUIRE(good.check().valid());
  const Sample claimed = good.with(good.at("SIZ") + 5, {1});
  const std::pair<const char*, const char*> rules[] = {{"tile-size", "XTsiz x YTsiz"},
                                                       {"offset", "XOsiz, YOsiz"},
                                                       {"block-size", "COD"},
                                                       {"block-style", "COD"},
                                                       {"precincts", "COD"},
                                                       {"poc", "RSpoc, CSpoc"},
                                                       {"tile-header", "COD, COC, QCD or QCC"},
                                                       {"packed-headers", "PPM or PPT"},
                                                       {"tile-parts", "SOT"}};
  for (const auto& rule : rules) claimed.raises(std::string("profile0-") + rule.first, rule.second);
  claimed.with(good.at("SIZ") + 41, {3}).raises("profile0-subsampling", "XRsiz, YRsiz");
  const Sample plain = general(), one_tile = made(Profile::spje);
  plain.swapped(0).with(plain.at("SIZ") + 5, {1}).raises("profile0-tile-order", "Isot");
  one_tile.with(one_tile.at("SIZ") + 10, {0x80})
      .with(one_tile.at("SIZ") + 26, {0x90})
      .raises("image-size", "Xsiz x Ysiz");
}

TEST_CASE("one change to the boxes raises its rule") {
  const Sample good = general([](EncodeOptions& it) { it.jp2 = true; });
  const uint64_t header = good.find("ihdr") + 4, colour = good.find("colr") + 4;
  good.with(good.find("jp2c") - 4, {1}).raises("jp2-box", "");
  good.flipped(good.find("colr")).raises("jp2-box-missing", "colr");
  good.flipped(good.find("jp2c")).raises("jp2-box-missing", "jp2c");
  good.spliced(12, 0, {0, 0, 0, 8, 'f', 'r', 'e', 'e'}).raises("jp2-box-order", "ftyp");
  good.flipped(good.find("ftyp") + 12).raises("jp2-brand", "CL");
  good.flipped(header + 3).raises("jp2-header", "HEIGHT");
  good.flipped(header + 10).raises("jp2-header", "BPC");
  good.with(colour, {4}).raises("jp2-colour", "METH");
  good.with(colour + 6, {16}).raises("jp2-colour", "EnumCS");
  good.with(colour - 4, {'c', 'm', 'a', 'p'}).raises("jp2-channels", "CMP");
}

TEST_CASE("no changed byte escapes as an exception, and threads do not change the findings", "[threads]") {
  const Sample good = general([](EncodeOptions& it) { it.main.sop = it.plm = true; });
  for (uint64_t offset = 0; offset < good.data() + 40; ++offset) {
    const Sample bad = good.with(offset, {uint8_t(~good.bytes[offset])});
    CHECK(listed(bad.check().findings) == listed(validate(open_view(bad.bytes), {bad.profile}, {3}).findings));
    CHECK_FALSE(good.spliced(offset, good.bytes.size() - offset).check().valid());
  }
}
