// Each rule of the container, raised by one change to a good file.
#include <algorithm>
#include "support/catch.hpp"

#include "header/mask_table.hpp"
#include "nitf/tre.hpp"
#include "support/nitf_builder.hpp"
#include "validate/container.hpp"

using namespace nitf;
using namespace test;
using j2k::Severity;

namespace {

/// Classified and located, with a comment, a masked RGB image, and TREs in a header and in overflow.
File good_file() {
  File file = small_nitf();
  file.header.set("FSCLAS", "S");
  file.header.set("FSCLSY", "US");
  file.header.set("FSDCTP", "GD");
  file.header.set("FSDG", "C");
  file.header.set("FSDGDT", "20400101");
  file.header.set("FSCPYS", 2);
  Header& image = file.images[0].subheader;
  copy_security(file.header, image);
  image.set("ICORDS", "G");
  image.set("IGEOLO", "450000N0100000E450000N0110000E440000N0110000E440000N0100000E");
  image.set("NICOM", 1);
  image.set("ICOM1", "x");
  tre::Record record = tre::create("BLOCKA");
  record.set("BLOCK_INSTANCE", 1).set("L_LINES", 6);
  const j2k::Bytes blocka = bytes_of(tre::encode(record));
  image.tres() = {{"BLOCKA", blocka, "UDID"}, {"BLOCKA", blocka, "IXSHD", true}};

  Segment& colour = file.images[1];
  colour.subheader.set("IREP", "RGB");
  colour.subheader.set("IREPBAND1", "R");
  colour.subheader.set("IREPBAND2", "G");
  colour.subheader.set("IREPBAND3", "B");
  colour.subheader.set("IC", "NM");
  j2k::Bytes data = write_mask_table({0, {0}, {0}, 8, 0});
  data.resize(data.size() + 4 * 4 * 3);
  colour.data = j2k::open_memory(data);
  return file;
}

j2k::Findings check(const std::string& bytes) { return validation::check_container(opened(bytes), *source_of(bytes)); }

void expect(const std::string& bytes, const std::string& rule, const std::string& field,
            Severity severity = Severity::error) {
  const j2k::Findings findings = check(bytes);
  std::string all;
  for (const j2k::Finding& finding : findings) all += finding.rule + ": " + finding.message + '\n';
  INFO("wanted " << (severity == j2k::Severity::error ? "error " : "finding ") << rule << " on " << field
                 << ", and found\n"
                 << all);
  CHECK(std::ranges::any_of(findings, [&](const j2k::Finding& finding) {
    return finding.rule == rule && finding.field == field && finding.severity == severity && !finding.clause.empty();
  }));
}

std::string edited(const std::function<void(File&)>& edit) {
  File file = good_file();
  edit(file);
  return written(file);
}

}  // namespace

TEST_CASE("good files have no findings") {
  for (const File& file : {good_file(), small_nitf(), small_nitf(Format::nsif_1_01), small_nitf(Format::nitf_2_0)}) {
    for (const j2k::Finding& finding : check(written(file))) FAIL_CHECK(finding.message);
  }
}

TEST_CASE("a finding says where, what and why") {
  const j2k::Findings findings = check(patched(written(good_file()), "CLEVEL", "05"));
  REQUIRE(findings.size() == 1);
  CHECK(findings[0].offset == 9);
  CHECK(findings[0].clause == "MIL-STD-2500C Table A-10");
  CHECK(findings[0].found == "\"05\"");
  CHECK(findings[0].message == "file header: CLEVEL at byte 9 is \"05\"; it must be " + findings[0].wanted);
}

TEST_CASE("one changed field raises its rule") {
  struct Case {
    const char *field, *value, *rule;
    Severity severity = Severity::error;
    const char* blamed = nullptr;
  };
  constexpr Severity kError = Severity::error, kWarning = Severity::warning;
  const Case cases[] = {
      {"OSTAID", "\xE9", "field-character-set"},
      {"FTITLE", "\x1B", "field-character-set"},
      {"FTITLE", "\xE9", "field-not-ascii", kWarning},
      {"STYPE", "BF02", "field-value"},
      {"ICAT", "ZZZ", "field-unregistered", kWarning},
      {"FSCOP", "    1", "field-number"},
      {"ENCRYP", "1", "field-range"},
      {"ILOC", "+", "field-location"},
      {"FDT", "20241301", "field-date"},
      {"FSDGDT", "2040-1-1", "field-date"},
      {"IID1", " X", "field-justified", kWarning},
      {"OSTAID", "          ", "field-blank"},
      {"IID1", "          ", "field-blank", kWarning},
      {"ICOM1", " ", "field-blank", Severity::note},
      {"FSCOP", "00003", "copy-number", kWarning},
      {"IDATIM", "29990101", "date-order", kWarning},
      {"FL", "1", "file-length"},
      {"HL", "000388", "header-length"},
      {"LISH1", "000439", "subheader-length"},
      {"LT1", "99999", "segment-length"},
      {"TE", "XX", "segment-count", kError, "NUMT"},
      {"SDLVL", "001", "display-level"},
      {"IALVL", "002", "attachment-level"},
      {"TXTALVL", "009", "attachment-level"},
      {"ILOC", "-0001", "location-negative"},
      {"CLEVEL", "05", "clevel-too-high"},
      {"ILOC", "02048", "clevel-too-low", kError, "CLEVEL"},
      {"FSCLSY", "  ", "security-system"},
      {"ISCLSY", "XN", "security-system-differs", kWarning},
      {"FSREL", "usa", "security-letter-case", kWarning},
      {"FSDGDT", "        ", "security-declassification"},
      {"FSDCDT", "20500101", "security-unused", kWarning},
      {"FSDG", "S", "security-downgrade"},
      {"TSCLAS", "T", "security-file-level", kError, "FSCLAS"},
      {"ISCTLH", "NF", "security-file-controls", kWarning, "FSCTLH"},
      {"ABPP", "09", "image-depth"},
      {"PVTYPE", "R  ", "image-pixel-type", kError, "NBPP"},
      {"IREP", "MULTI", "image-representation"},
      {"IREPBAND3", "R", "image-band"},
      {"IREP", "RGB/LUT", "image-lut", kError, "NLUTS1"},
      {"IREPBAND1", "LU", "image-lut", kError, "NLUTS1"},
      {"CLEVEL", "51", "clevel-too-high", kWarning},
      {"IGEOLO", "000000N1800001E", "image-corners"},
      {"IGEOLO", "0060", "image-corners"},
      {"NCOLS", "00000009", "image-blocks", kError, "NBPR"},
      {"NPPBV", "0000", "image-large-block", kWarning},
      {"IMODE", "P", "image-mode"},
      {"IMAG", "x2", "image-magnification"},
      {"IGEOLO", "95", "image-corners"},
      {"ICORDS", "D", "image-corners", kError, "IGEOLO"},
      {"NBPP", "16", "image-length", kError, ""},
      {"SBND1", "00009", "graphic-bounds", kError, "SBND2"},
      {"UDID", "\x01", "tre-area"},
      {"UDID", "BLOCKA00124", "tre-length", kError, "BLOCKA"},
      {"UDID", "ICHIPB", "tre-layout", kError, "ICHIPB"},
      {"UDID", "BLOCKA00123xx", "tre-field", kError, "BLOCKA/BLOCK_INSTANCE"},
      {"UDID", "NOSUCH", "tre-unknown", Severity::note, "NOSUCH"},
      {"IXSOFL", "001", "tre-overflow"},
      {"IXSOFL", "000", "tre-overflow", kError, "DESOFLW"},
  };
  const std::string good = written(good_file());
  for (const Case& change : cases) {
    expect(patched(good, change.field, change.value), change.rule, change.blamed ? change.blamed : change.field,
           change.severity);
  }
}

TEST_CASE("one change to the data or the segments raises its rule") {
  const std::string good = written(good_file());
  const File file = opened(good);
  const auto changed = [&](const Segment& segment, size_t at, char byte) {
    return std::string(good).replace(segment.data->origin() + at, 1, 1, byte);
  };
  expect(good + '\n', "trailing-bytes", "");
  expect(changed(file.texts[0], 0, '\xE9'), "text-character-set", "");
  expect(patched(changed(file.texts[0], 0, '\xE9'), "TXTFMT", "U8S"), "text-character-set", "");
  expect(changed(file.images[1], 5, 3), "mask-table", "");
  expect(changed(file.images[1], 9, 0), "mask-pad-code", "TPXCDLNTH");
  expect(changed(file.images[1], 14, 1), "mask-offset", "BMR1");
  expect(patched(good, "TE", "DE"), "segment-order", "");
  expect(edited([](File& it) { it.texts[0].data = nullptr; }), "segment-empty", "LT1");
  expect(edited([](File& it) { it.add(HeaderKind::res, source_of("x")); }), "reserved-segment", "NUMRES",
         Severity::warning);
  expect(edited([](File& it) { it.images[0].subheader.set("IC", "C8"); }), "image-comrat", "COMRAT");
}
