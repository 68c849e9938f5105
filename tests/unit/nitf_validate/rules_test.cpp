// Each rule between a subheader and its codestream, raised by one change to a good file.
#include "header/mask_table.hpp"
#include "nitf/repack.hpp"
#include "nitf/tre.hpp"
#include "nitf/validate.hpp"
#include "product/metadata.hpp"
#include "support/expect_finding.hpp"
#include "support/nitf_builder.hpp"
#include "support/samples.hpp"

using namespace nitf;
using namespace test;
using j2k::Profile;
using j2k::Severity;

namespace {

constexpr Severity kError = Severity::error, kWarning = Severity::warning;

/// Appends a colour image of two tiles, with J2KLRA and ICHIPB.
Segment& add_coded(File& file, const j2k::EncodeOptions& options = {}) {
  j2k::Raster raster = scene(plain_info(1100, 40, 8, 3));
  const Encoded coded = encoded(raster, options);
  Segment& image = file.add(HeaderKind::image, j2k::open_memory(coded.bytes));
  image.subheader.set_raw("IDATIM", file.header.raw("FDT"));
  product::describe_codestream(image.subheader, coded.image().info());
  product::set_comrat(image.subheader, options.lossless ? product::Fidelity::lossless : product::Fidelity::lossy,
                      coded.bytes.size());
  product::set_original_j2klra(image.subheader, options.profile, 5, coded.result.achieved_rates);
  product::set_identity_ichipb(image.subheader);
  return image;
}

File coded_file(const j2k::EncodeOptions& options = {}) {
  File file;
  add_coded(file, options);
  return file;
}

j2k::Findings check(const std::string& bytes, const ValidationOptions& options = {}) {
  return validate(source_of(bytes), options).findings;
}

/// Overwrites bytes of a TRE's data.
std::string in_tre(std::string bytes, std::string_view tag, size_t within, std::string_view value) {
  return bytes.replace(bytes.find(tag) + 11 + within, value.size(), value);
}

std::string edited(File file, const std::function<void(Segment&)>& edit) {
  edit(file.images[0]);
  return written(file);
}

std::string masked(const File& file, const MaskTable& mask) {
  return edited(file, [&](Segment& image) {
    image.subheader.set("IC", "M8");
    const j2k::Bytes table = write_mask_table(mask);
    image.data = source_of(std::string(table.begin(), table.end()) + content_of(*image.data));
  });
}

}  // namespace

TEST_CASE("a good file has no findings") {
  const j2k::Validation result = validate(source_of(written(coded_file())), {.deep = true});
  CHECK_THAT(listed(result.findings), Catch::Equals(""));
  CHECK(to_json(result, "a\"b") == R"({"file":"a\"b","valid":true,"profiles":["NPJE","LPJE","SPJE"],"findings":[]})");
  CHECK_THAT(listed(check(written(small_nitf()), {.deep = true})), Catch::Equals(""));
}

TEST_CASE("one changed field disagrees with the codestream") {
  struct Case {
    const char *field, *value, *rule;
    Severity severity = kError;
  };
  const Case cases[] = {
      {"NROWS", "00000039", "codestream-size"},    {"NCOLS", "00001101", "codestream-size"},
      {"ABPP", "07", "codestream-depth"},          {"NBPP", "16", "codestream-depth"},
      {"PVTYPE", "SI ", "codestream-pixel-type"},  {"NBPR", "0003", "codestream-blocks"},
      {"NPPBH", "1000", "codestream-blocks"},      {"NPPBV", "0040", "codestream-blocks", kWarning},
      {"IREP", "YCbCr601", "codestream-colour"},   {"IC", "CD", "codestream-compression", kWarning},
      {"COMRAT", "N010", "comrat-rate", kWarning}, {"IMAG", "/2 ", "ichipb-scale"},
      {"IMAG", "2.0", "ichipb-scale", kWarning},   {"COMRAT", "V999", "comrat-rate"},
  };
  const std::string good = written(coded_file());
  for (const Case& change : cases)
    expect_finding(check(patched(good, change.field, change.value)), change.rule, change.field, change.severity);
  expect_finding(check(edited(coded_file(), [](Segment& it) { it.subheader.set_band_count(2); })), "codestream-bands",
                 "NBANDS");
  expect_finding(check(patched(written(coded_file({.lossless = false})), "COMRAT", "N")), "comrat-lossless", "COMRAT");
  expect_finding(check(patched(good, "COMRAT", "V")), "layer-count", "", kWarning);
}

TEST_CASE("one change to J2KLRA or ICHIPB raises its rule") {
  const File file = coded_file();
  const std::string good = written(file);
  expect_finding(check(in_tre(good, "J2KLRA", 1, "04")), "j2klra-count", "J2KLRA/NLEVELS_O");
  expect_finding(check(in_tre(good, "J2KLRA", 3, "00001")), "j2klra-count", "J2KLRA/NBANDS_O");
  expect_finding(check(in_tre(good, "J2KLRA", 11, "007")), "j2klra-layer", "J2KLRA/LAYER_ID");
  expect_finding(check(in_tre(good, "J2KLRA", 14, "09")), "j2klra-layer", "J2KLRA/BITRATE");
  expect_finding(check(in_tre(good, "J2KLRA", 14 + 19 * 12, "00")), "j2klra-rate", "J2KLRA/BITRATE", kWarning);
  expect_finding(check(in_tre(good, "J2KLRA", 0, "2")), "progression", "COD");
  expect_finding(check(in_tre(good, "J2KLRA", 0, "2"), {Profile::npje}), "j2klra-claim", "J2KLRA/ORIG");
  expect_finding(check(in_tre(good, "J2KLRA", 0, "4")), "tre-advised", "HISTOA", kWarning);
  expect_finding(check(edited(file, [](Segment& it) { it.subheader.remove_tres("J2KLRA"); })), "j2klra-absent",
                 "J2KLRA", kWarning);
  expect_finding(check(edited(file, [](Segment& it) { it.subheader.set("IC", "NC"); })), "j2klra-stale", "J2KLRA",
                 kWarning);
  expect_finding(check(in_tre(good, "ICHIPB", 16, "00000041")), "ichipb-corner", "ICHIPB/OP_ROW_11");
  expect_finding(check(in_tre(good, "ICHIPB", 216, "00000500")), "ichipb-corner", "ICHIPB/FI_COL_12");
  expect_finding(check(in_tre(good, "ICHIPB", 2, "0002")), "ichipb-scale", "ICHIPB/SCALE_FACTOR");

  const auto mark_parsed = [](Segment& it) { product::set_parsed_j2klra(it.subheader, Profile::npje, 5, 20); };
  const std::string parsed = edited(file, mark_parsed);
  CHECK_THAT(listed(check(parsed)), Catch::Equals(""));
  expect_finding(check(in_tre(parsed, "J2KLRA", 1, "04")), "j2klra-growth", "J2KLRA/NLEVELS_I");
  expect_finding(check(in_tre(parsed, "J2KLRA", 1, "06")), "image-reduction", "IMAG");
  expect_finding(check(in_tre(parsed, "J2KLRA", 1, "06")), "comrat-lossless", "COMRAT");
  const std::string chip = edited(coded_file({.profile = Profile::profile1, .image_offset = {5, 0}}), [&](Segment& it) {
    mark_parsed(it);
    it.subheader.remove_tres("ICHIPB");
  });
  expect_finding(check(chip), "ichipb-absent", "ICHIPB");
  expect_finding(check(in_tre(chip, "J2KLRA", 0, "7")), "ichipb-absent", "ICHIPB", kWarning);
  expect_finding(check(edited(file,
                              [](Segment& it) {
                                j2k::Warnings none;
                                product::add_history(it.subheader, nullptr, std::vector<std::string>{"Spatial Chip"},
                                                     none);
                                it.subheader.remove_tres("ICHIPB");
                              })),
                 "ichipb-absent", "ICHIPB");
}

TEST_CASE("the corners of ICHIPB make one shape in both images") {
  constexpr size_t kOutput = 16, kFull = 112, kNumber = 12;  // Each has row and column of 11, 12, 21 and 22.
  const std::string good = written(coded_file()), half = "00000000.500";
  expect_finding(check(in_tre(good, "ICHIPB", kOutput + 3 * kNumber, half)), "ichipb-corner", "ICHIPB/OP_COL_12");
  expect_finding(check(in_tre(good, "ICHIPB", kFull + 4 * kNumber, half)), "ichipb-corner", "ICHIPB/FI_ROW_21");
  expect_finding(check(in_tre(good, "ICHIPB", kFull + 7 * kNumber, "00000900")), "ichipb-corner", "ICHIPB/FI_COL_22");
}

TEST_CASE("a TRE that describes the whole image comes once") {
  for (const char* tag : {"J2KLRA", "ICHIPB"}) {
    const std::string twice = edited(coded_file(), [&](Segment& it) {
      const Tre copy = *it.subheader.find_tre(tag);
      it.subheader.tres().push_back(copy);
    });
    expect_finding(check(twice), "tre-repeated", tag, kWarning);
    expect_finding(check(in_tre(twice, tag, 0, "1")), "tre-repeated", tag);
  }
}

TEST_CASE("EPJE and TPJE are met only with the J2KLRA that they ask for") {
  const auto meets = [](const std::string& bytes, Profile profile) {
    return std::ranges::count(nitf::validate(source_of(bytes)).profiles, profile) == 1;
  };
  const File file = coded_file({.profile = Profile::epje, .main = {.colour_transform = false}});
  const std::string good = written(file), bare = edited(file, [](Segment&it) { it.subheader.remove_tres("J2KLRA"); });
  CHECK((meets(good, Profile::epje) && meets(good, Profile::tpje)));
  expect_finding(check(bare, {Profile::epje}), "j2klra-absent", "J2KLRA");
  CHECK_FALSE(meets(bare, Profile::epje));
  const std::string lpje = in_tre(good, "J2KLRA", 0, "6");
  for (const Profile profile : {Profile::epje, Profile::tpje}) {
    expect_finding(check(lpje, {profile}), "j2klra-claim", "J2KLRA/ORIG");
    CHECK_FALSE(meets(lpje, profile));
  }
  expect_finding(check(in_tre(good, "J2KLRA", 0, "4")), "j2klra-claim", "J2KLRA/ORIG", kWarning);
  CHECK(nitf::validate(source_of(patched(good, "NROWS", "00000039"))).profiles.empty());
}

TEST_CASE("J2KLRA's rates are those of the layers") {
  const std::string good = written(coded_file());
  std::string all_highest = good;
  for (size_t layer = 0; layer < 20; ++layer) all_highest = in_tre(all_highest, "J2KLRA", 14 + 12 * layer, "37.000000");
  expect_finding(check(all_highest), "j2klra-layer", "J2KLRA/BITRATE");
  const std::string empty_first = written(coded_file({.rates = std::vector{0.001}}));
  expect_finding(check(in_tre(empty_first, "J2KLRA", 14, "02.000000")), "j2klra-rate", "J2KLRA/BITRATE");
}

TEST_CASE("N needs every bit-plane of every code-block") {
  const File cut = coded_file({.lossless = false, .rate = 1, .main = {.coding = {.reversible = true}}});
  CHECK(nitf::validate(source_of(written(cut))).valid());
  expect_finding(check(patched(written(cut), "COMRAT", "N")), "comrat-lossless", "COMRAT");
}

TEST_CASE("a reduced image has the size and IMAG of its reduction") {
  j2k::MemorySink sink;
  repack(source_of(written(coded_file())), {.request = {.reduce = 2}}, sink);
  const j2k::Bytes& bytes = sink.bytes();
  const std::string good(bytes.begin(), bytes.end());
  CHECK_THAT(listed(check(good)), Catch::Equals(""));
  expect_finding(check(patched(good, "NCOLS", "00001100")), "codestream-size", "NCOLS");
  const std::string no_chip = edited(opened(good), [](Segment& it) { it.subheader.remove_tres("ICHIPB"); });
  for (const char* wrong : {"1.0", "/2", "/8"}) {
    expect_finding(check(patched(no_chip, "IMAG", wrong)), "image-reduction", "IMAG");
    expect_finding(check(patched(good, "IMAG", wrong)), "ichipb-scale", "IMAG");
  }
}

TEST_CASE("masks are flags, and agree with the tiles") {
  constexpr uint32_t kAbsent = MaskTable::kAbsent;
  const File file = coded_file({.leave_empty = [](const j2k::Rect& tile) { return tile.x > 0; }});
  CHECK_THAT(listed(check(masked(file, {0, {0, kAbsent}, {0, kAbsent}, 8, 0}))), Catch::Equals(""));
  expect_finding(check(masked(file, {0, {12, kAbsent}})), "mask-flag", "BMR1");
  expect_finding(check(masked(file, {0, {0, 0}})), "mask-empty-tile", "BMR2", Severity::note);
  expect_finding(check(masked(file, {0, {}, {0, 0}, 8, 0})), "mask-empty-tile", "TMR2");
  expect_finding(check(patched(masked(file, {0, {}, {0, kAbsent}, 8, 0}), "COMRAT", "V")), "mask-pad-lossy", "COMRAT");
}

TEST_CASE("what the container may not hold") {
  expect_finding(check(written(coded_file({.jp2 = true}))), "jp2-in-encoding", "");
  expect_finding(check(written(coded_file({.profile = Profile::lpje, .tile = {{512, 256}}}))), "rsiz-in-nitf", "Rsiz",
                 kWarning);
  expect_finding(check(written(small_nitf()), {Profile::npje}), "not-jpeg2000", "IC");

  std::string boxed = written(coded_file({.profile = Profile::lpje, .jp2 = true}));
  expect_finding(check(boxed.replace(boxed.find("colr"), 7, std::string("pclr\0\1\1", 7))), "codestream-palette",
                 "NLUTS1");

  File stack = coded_file();
  add_coded(stack).subheader.set("ILOC", Location{40, 0});
  CHECK_THAT(listed(check(written(stack))), Catch::Equals(""));
  stack.images.pop_back();
  add_coded(stack, {.main = {.coding = {.block_style = 1}}}).subheader.set("ILOC", Location{40, 0});
  expect_finding(check(written(stack)), "segments-differ", "", kWarning);
}

TEST_CASE("a failure to read is thrown, wherever it falls") {
  struct Failing final : j2k::Source {
    Failing(j2k::SourcePtr bytes, uint64_t end) : whole(std::move(bytes)), good(end) {}
    uint64_t size() const override { return whole->size(); }
    void read(uint64_t offset, std::span<uint8_t> out) const override {
      if (offset + out.size() > good) throw j2k::Error(j2k::ErrorKind::io, "the line is down");
      whole->read(offset, out);
    }
    j2k::SourcePtr whole;
    uint64_t good;
  };
  const std::string good = written(coded_file());
  for (const size_t end : {size_t{0}, size_t{500}, good.size() / 2, good.size() - 1})
    CHECK_THROWS_WITH(nitf::validate(std::make_shared<Failing>(source_of(good), end)), "the line is down");
  CHECK(unchecked_json("a", "why") == R"({"file":"a","valid":null,"profiles":[],"findings":[],"error":"why"})");
}

TEST_CASE("what cannot be read or decoded is a finding") {
  expect_finding(check(""), "unreadable", "");
  expect_finding(check(written(small_nitf()).substr(0, 100)), "unreadable", "");
  const std::string good = written(coded_file());
  expect_finding(check(good.substr(0, good.size() - 500), {.deep = true}), "decode", "");
  File other = small_nitf();
  other.images[0].subheader.set("IC", "C7");
  expect_finding(check(written(other), {.deep = true}), "not-checked", "", kWarning);
}
