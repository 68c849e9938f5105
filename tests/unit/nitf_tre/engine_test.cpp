#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <thread>
#include "support/catch.hpp"

#include "nitf/tre.hpp"

using namespace nitf::tre;
using namespace std::string_literals;
using Catch::Contains;

namespace {

constexpr const char* kTwoLayers = "0050000300200000.50000000102.250000";

Record decoded(std::string_view tag, std::string_view bytes, Part part = Part::tre) {
  j2k::Warnings warnings;
  const auto record = decode(tag, bytes, warnings, part);
  REQUIRE(record.has_value());
  return record.value_or(Record());
}

std::string refusal(std::string_view tag, std::string_view bytes, const j2k::Limits& limits = {}) {
  j2k::Warnings warnings;
  REQUIRE_FALSE(decode(tag, bytes, warnings, Part::tre, limits).has_value());
  REQUIRE(warnings.size() == 1);
  return warnings[0].message;
}

/// Adds a definition of the tag MINE from a folder.
void define(const std::string& body) {
  const auto folder = std::filesystem::temp_directory_path() / ("nitfkit tres " + std::to_string(getpid()));
  struct Remover {
    const std::filesystem::path& path;
    ~Remover() { std::filesystem::remove_all(path, error); }
    std::error_code error;
  } remover{folder};
  std::filesystem::create_directory(folder);
  std::ofstream(folder / "mine.xml") << "<definitions><tre tag='MINE'>" << body << "</tre></definitions>";
  add_definitions(folder.string());
}

template <class Value>
std::string written(const std::string& field, Value value) {
  define("<" + field + " name='X'/>");
  Record record = create("MINE");
  record.set("X", value);
  return encode(record);
}

}  // namespace

TEST_CASE("a TRE becomes named values that remember their bytes") {
  const Record record = decoded("J2KLRA", kTwoLayers);
  CHECK(record.integer("NBANDS_O") == 3);
  CHECK(record.text("NLEVELS_O") == "05");
  CHECK_FALSE(record.integer("NLEVELS_I").has_value());
  REQUIRE(record.entries("LAYERS").size() == 2);
  const Field& rate = *record.entries("LAYERS")[1].find("BITRATE");
  CHECK(rate.real == 2.25);
  CHECK(rate.raw == "02.250000");
  CHECK(rate.offset == 26);
}

TEST_CASE("counts are derived and conditions applied anew") {
  Record record = decoded("J2KLRA", kTwoLayers);
  record.loop("LAYERS").pop_back();
  record.set("ORIG", 1).set("NLEVELS_I", 3).set("NBANDS_I", 3).set("NLAYERS_I", 1);
  const std::string parsed = "1050000300100000.5000000300003001";
  CHECK(encode(record) == parsed);

  record = decoded("J2KLRA", parsed);
  record.set("ORIG", 0);
  CHECK(encode(record) == "0050000300100000.500000");
  record.set("NLEVELS_I", 3);
  CHECK_THROWS_WITH(encode(record), Contains("NLEVELS_I was set"));
}

TEST_CASE("what does not fit is an error that names the field") {
  Record record = decoded("J2KLRA", kTwoLayers);
  SECTION("a value") {
    record.loop("LAYERS")[1].set("BITRATE", 100.0);
    CHECK_THROWS_WITH(encode(record), Contains("TRE J2KLRA: LAYERS/2/BITRATE cannot hold 100"));
  }
  SECTION("a count that was set") {
    record.set("NLAYERS_O", 3);
    CHECK_THROWS_WITH(encode(record), Contains("LAYERS has 2 entries where NLAYERS_O calls for 3"));
  }
  SECTION("a loop") {
    record.loop("LAYERS").resize(1000);
    CHECK_THROWS_WITH(encode(record), Contains("NLAYERS_O cannot hold 1000"));
  }
  SECTION("the whole") {
    record = create("COMNTA");
    record.set("COMMENT", std::string(100000, 'x'));
    CHECK_THROWS_WITH(encode(record), Contains("over 99999 bytes"));
  }
}

TEST_CASE("a TRE that does not fit its definition is left raw, with the reason") {
  CHECK_THAT(refusal("J2KLRA", kTwoLayers + " "s), Contains("TRE J2KLRA") && Contains("ends at byte 35 of 36"));
  CHECK_THAT(refusal("J2KLRA", "005000030010000"), Contains("BITRATE at byte 14 needs 9 bytes and 1 are left"));
  CHECK_THAT(refusal("J2KLRA", "00500003\x1b[m"), Contains("NLAYERS_O at byte 8 holds \"\\x1B[m\""));
  CHECK_THAT(refusal("J2KLRA", "00500003-01"), Contains("the count of LAYERS comes to -1"));
  CHECK_THAT(refusal("J2KLRA", kTwoLayers, {.tre_loop = 1}), Contains("tre_loop"));
  CHECK_THAT(refusal("J2KLRA", kTwoLayers, {.memory = 100}), Contains("memory"));
  CHECK_THAT(refusal("NBLOCA", "\0\0\0\0\xFF\xFF\xFF\xFF"s), Contains("tre_loop"));

  j2k::Warnings warnings;
  CHECK_FALSE(decode("NOSUCH", "1", warnings).has_value());
  CHECK(warnings.empty());
}

TEST_CASE("loops that read nothing and sizes that overflow end promptly") {
  define("<int name='N' size='9'/><loop name='A' count='N'><loop name='B' count='N'/></loop>");
  CHECK_THAT(refusal("MINE", "000002000"), Contains("tre_loop"));
  define("<loop name='A' count='remaining'/>");
  CHECK_THAT(refusal("MINE", "x", {.tre_loop = 1000}), Contains("tre_loop"));
  define("<int name='N' size='12'/><bytes name='A' size='N * N'/>");
  CHECK_THAT(refusal("MINE", "999999999999"), Contains("no size or count"));
}

TEST_CASE("numbers are read as producers write them") {
  define("<real name='X' size='7' repeat='remaining'/>");
  const std::string bytes = "+01.500  1.5  15.0e-1       -------N/A        nan";
  const Record record = decoded("MINE  ", bytes);
  const std::vector<Group>& values = record.entries("X");
  for (const size_t i : {0, 1, 2}) CHECK(values[i].real("X") == 1.5);
  for (const size_t i : {3, 4}) CHECK(values[i].fields[0].type == Type::blank);
  for (const size_t i : {5, 6}) CHECK(values[i].fields[0].type == Type::text);
  CHECK(encode(record) == bytes);
}

TEST_CASE("numbers are written in their field's form") {
  CHECK(written("int size='4'", -7) == "-007");
  CHECK(written("int format='+999'", 7.0) == "+007");
  CHECK(written("int size='4'", "12") == "0012");
  CHECK(written("int size='4'", "") == "    ");
  CHECK(written("real size='5' values='N/A'", "N/A") == "N/A  ");
  CHECK(written("text size='4'", "ab") == "ab  ");
  CHECK(written("real format='+99.999'", -0.0001) == "+00.000");
  CHECK(written("real format='999.99'", -1.5) == "-01.50");
  CHECK(written("real format='+9.999999E+9'", -0.00123456789) == "-1.234568E-3");
  CHECK(written("real format='+9.999999E+9'", 9.9999999) == "+1.000000E+1");
  CHECK(written("real format='+9.999999E+9'", 1.5e-12) == "+0.001500E-9");
  CHECK(written("real format='+9.999999E+9'", 0) == "+0.000000E+0");
  CHECK(written("real format='+9.99E+99'", 123) == "+1.23E+02");
  CHECK(written("real size='15'", -85.431472081218274) == "-85.43147208122");
  CHECK(written("real size='15'", 500000) == "000000000500000");
  CHECK(written("real size='7'", 1.25e-8) == "1.25E-8");

  CHECK_THROWS(written("int size='2'", 100));
  CHECK_THROWS(written("int size='2'", 1.5));
  CHECK_THROWS(written("int size='4'", "abc"));
  CHECK_THROWS(written("text size='2'", "abc"));
  CHECK_THROWS(written("real size='4'", 20000));
  CHECK_THROWS(written("real size='9'", NAN));
  CHECK_THROWS(written("real format='+9.999999E+9'", 1e10));
}

TEST_CASE("binary numbers are big-endian") {
  CHECK(written("uint size='3'", 0x010203) == "\1\2\3");
  CHECK(written("sint size='2'", -2) == "\xFF\xFE");
  CHECK(decoded("MINE", "\x80\0"s).integer("X") == -32768);
  CHECK(written("float size='4'", 1) == "\x3F\x80\0\0"s);
  CHECK(decoded("MINE", "\x3D\xCC\xCC\xCD").real("X") == 0.1);
  CHECK(decoded("MINE", "\xFF\xFF\xFF\xFF").fields[0].type == Type::blank);
  CHECK(written("float size='8'", -2.0) == "\xC0\0\0\0\0\0\0\0"s);
  CHECK_THROWS(written("uint size='1'", 256));
  CHECK_THROWS(written("uint size='1'", -1));
  CHECK_THROWS(written("sint size='1'", 128));
  CHECK_THROWS(written("bytes size='2'", "abc"));
}

TEST_CASE("widths are derived from what is set") {
  Record record = create("ENGRDA");
  record.append("RECORDS").set("ENGLBL", "gain").set("ENGDATA", "high");
  Group& numbers = record.append("RECORDS").set("ENGLBL", "T").set("ENGTYP", "S").set("ENGDTS", 2);
  numbers.append("ENGDATA").set("ENGDATA", -2);
  CHECK(encode(record).substr(20) == "00204gain00010001A1  00000004high01T00010001S2  00000001\xFF\xFE");
}

TEST_CASE("a bit mask selects fields, and loops over bands are marked") {
  Record record = create("BANDSB");
  record.set("EXISTENCE_MASK", 1U << 24).set("WAVE_LENGTH_UNIT", "U");
  for (const double wavelength : {0.48, 0.545}) record.append("BANDS").set("CWAVE", wavelength);
  const std::string bytes = encode(record);
  CHECK(bytes.starts_with("00002"));
  CHECK(bytes.ends_with("\1\0\0\0U0000.48000.545"s));
  CHECK(decoded("BANDSB", bytes).find("BANDS")->per_band);
  CHECK(describe("BANDSB").value_or(Description()).per_band);
  CHECK(describe("RSMPCA").value_or(Description()).pixel_positions);
  CHECK_FALSE(describe("HISTOA").value_or(Description()).pixel_positions);
}

TEST_CASE("a loop can take its counts from the entries of an earlier one") {
  const std::string head = std::string(160, ' ') + "01002" + std::string(80, ' ') + "01" + std::string(80, ' ') + "03N";
  const Record record = decoded("RSMDCB", head + std::string(size_t{4} * 21, '0'));
  CHECK(record.entries("BLOCKS")[0].entries("ROWS")[0].entries("CRSCOV").size() == 1);
  CHECK(record.entries("BLOCKS")[1].entries("ROWS")[0].entries("CRSCOV").size() == 3);
}

TEST_CASE("both versions of inertial ephemeris data are read") {
  const std::string samples =
      "000.02000000020240102030405.00000000000001" + "+00000001.00-00000002.00+00000003.00"s + "000000000";
  const Record first = decoded("CSEPHB", "1110" + samples, Part::des_data);
  const Record second = decoded("CSEPHB", "1110" + std::string(370, '0') + samples, Part::des_data);
  CHECK(first.find("TA_POLE") == nullptr);
  CHECK(second.find("TA_POLE") != nullptr);
  for (const Record* record : {&first, &second}) CHECK(record->entries("EPHEM")[0].real("EPHEM_Y") == -2);
}

TEST_CASE("breaches of character sets and ranges are listed") {
  CHECK(check(decoded("J2KLRA", kTwoLayers)).empty());
  const auto breaches = check(decoded("J2KLRA", "033    3002   00.500000001abcdefghi"));
  REQUIRE(breaches.size() == 4);
  CHECK(breaches[0].message == "NLEVELS_O is \"33\"; it must be from 0 to 32");
  CHECK_THAT(breaches[1].message, Contains("zeros, not spaces"));
  CHECK(breaches[2].field == "LAYERS/1/LAYER_ID");
  CHECK(breaches[3].offset == 26);

  define("<text name='A' size='1'/><text name='B' size='1' charset='ecs'/><text name='C' size='1' values='Y|N'/>");
  CHECK(check(decoded("MINE", "a\xE9Y")).empty());
  CHECK(check(decoded("MINE", "\xE9\x85?")).size() == 3);
}

TEST_CASE("expressions follow the usual precedence") {
  const auto size = [](const std::string& expression) {
    define("<int name='N' size='1' default='6'/><text name='T' size='2' default='a'/><bytes name='B' size=\"" +
           expression + "\"/>");
    return encode(create("MINE")).size() - 3;
  };
  CHECK(size("1 + N * 2 - 4 - 1") == 8);
  CHECK(size("N*(N+1)/2 % 8") == 5);
  CHECK(size("bit(N, 0) + 2 * bit(N, 2)") == 2);
  CHECK(size("N == 6 or N &lt; 2 and N > 9") == 1);
  CHECK(size("T == 'a ' and T != '' and N >= 6 and N &lt;= 6") == 1);
}

TEST_CASE("a wrong definition is refused with its file and fault") {
  CHECK_THROWS_WITH(define("<int name='A' size='1'"), Contains("mine.xml: bad XML"));
  CHECK_THROWS_WITH(define("<int name='A' length='1'/>"),
                    Contains("\"MINE\"") && Contains("no attribute called length"));
  CHECK_THROWS_WITH(define("<int name='A'/>"), Contains("needs the attribute size"));
  CHECK_THROWS_WITH(define("<int name='A' size='B'/>"), Contains("B is used before"));
  CHECK_THROWS_WITH(define("<int name='A' size='1 +'/>"), Contains("expected a number"));
  CHECK_THROWS_WITH(define("<int name='A' size='remaining - 1'/>"), Contains("\"remaining\" can only"));
  CHECK_THROWS_WITH(define("<real name='A' format='%5.2f'/>"), Contains("a picture"));
  CHECK_THROWS_WITH(define("<field name='A'/>"), Contains("cannot hold <field>"));
  CHECK_THROWS_WITH(define("<else/>"), Contains("cannot hold <else>"));
  CHECK_THROWS_WITH(define("<use block='b'/></tre><block name='b'><use block='b'/></block><tre>"), Contains("nest"));
  CHECK_THROWS_WITH(add_definitions("/no/such/folder"), Contains("/no/such/folder"));
}

TEST_CASE("definitions load from many threads at once", "[threads]") {
  std::vector<size_t> lengths(4);
  std::vector<std::thread> threads;
  threads.reserve(lengths.size());
  for (size_t& length : lengths) {
    threads.emplace_back([&length] {
      for (const char* tag : {"RPC00B", "ICHIPB", "USE00A"}) length += encode(create(tag)).size();
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(lengths == std::vector<size_t>(4, 1041 + 224 + 107));
}
