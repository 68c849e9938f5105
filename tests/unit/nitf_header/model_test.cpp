// Building, editing, writing and converting files.
#include <cstdlib>
#include "support/catch.hpp"

#include "header/mask_table.hpp"
#include "support/nitf_builder.hpp"

using namespace nitf;
using namespace test;
using Catch::Contains;

TEST_CASE("a new file has the standard's lengths") {
  CHECK(written(File()).size() == 388);
  for (const Format format : {Format::nitf_2_1, Format::nsif_1_0, Format::nsif_1_01, Format::nitf_2_0}) {
    const std::string bytes = written(small_nitf(format));
    const File file = opened(bytes);
    CHECK(file.format() == format);
    CHECK(file.warnings.empty());
    CHECK(file.header.integer("FL") == std::ssize(bytes));
    CHECK(file.header.integer("LISH1") == 439);
    CHECK(file.header.integer("LISH2") == 439 + 2 * 13);
    CHECK(file.header.integer("LSSH1") == 258);
    CHECK(file.header.integer("LTSH1") == 282);
    CHECK(file.header.integer("LDSH1") == 200);
    CHECK(file.graphics.at(0).subheader.integer("SDLVL") == 3);
    CHECK(content_of(*file.texts.at(0).data) == "Some words.\r\n");
    CHECK(written(file, {.rebuild = true}) == bytes);
  }
}

TEST_CASE("set pads, and refuses what does not belong") {
  Header image(HeaderKind::image);
  image.set("NROWS", 42);
  image.set("NCOLS", " 7");
  image.set("IID2", "Z\xC3\xBCrich");
  image.set("ILOC", Location{-5, 12});
  CHECK(image.raw("NROWS") == "00000042");
  CHECK(image.raw("NCOLS") == "00000007");
  CHECK(image.raw("IID2") == "Z\xFCrich" + std::string(74, ' '));
  CHECK(image.text("IID2") == "Z\xC3\xBCrich");
  CHECK(image.raw("ILOC") == "-000500012");
  CHECK(image.location("ILOC") == Location{-5, 12});

  const Header before = image;
  CHECK_THROWS_WITH(image.set("IID1", "eleven long"), Contains("at most 10"));
  CHECK_THROWS_WITH(image.set("IID1", "Z\xC3\xBCrich"), Contains("ASCII"));
  CHECK_THROWS_WITH(image.set("IID2", "\xE6\x9D\xB1\xE4\xBA\xAC"), Contains("Latin-1"));
  CHECK_THROWS_WITH(image.set("IID2", "two\nlines"), Contains("printable"));
  CHECK_THROWS_WITH(image.set("ISCLAS", "s"), Contains("U, R, C, S, T"));
  CHECK_THROWS_WITH(image.set("NPPBH", 8193), Contains("0 to 8192"));
  CHECK_THROWS_WITH(image.set("NROWS", -1), Contains("negative"));
  CHECK_THROWS_WITH(image.set("IDATIM", "20230229000000"), Contains("CCYYMMDD"));
  CHECK_THROWS_WITH(image.set("IGEOLO", "x"), Contains("set ICORDS first"));
  CHECK_THROWS_WITH(image.set("IXSHDL", 3), Contains("worked out"));
  CHECK(image == before);
  CHECK_NOTHROW(image.set("IDATIM", "20240229------"));

  Header file;
  file.set("FBKGC", "1,128,255");
  CHECK(file.raw("FBKGC") == "\x01\x80\xFF");
}

TEST_CASE("conditional and repeated fields follow their controls") {
  Header image(HeaderKind::image);
  image.set("ICORDS", "G");
  image.set("NICOM", 2);
  image.set("ICOM2", "second");
  image.set("IC", "C8");
  CHECK(image.raw("IGEOLO").size() == 60);
  CHECK(image.has("COMRAT"));
  image.set("ICORDS", "");
  image.set("IC", "NM");
  image.set("NICOM", 3);
  CHECK_FALSE(image.has("IGEOLO"));
  CHECK_FALSE(image.has("COMRAT"));
  CHECK(image.text("ICOM2") == "second");

  image.set_band_count(12);
  CHECK(image.raw("NBANDS") == "0");
  CHECK(image.raw("XBANDS") == "00012");
  image.set("NLUTS11", 2);
  image.set("NELUT11", 4);
  image.set("LUTD11_2", "abcd");
  image.set("IREPBAND1", "R");
  image.select_bands({10, 0});
  CHECK(image.band_count() == 2);
  CHECK_FALSE(image.has("XBANDS"));
  CHECK(image.raw("LUTD1_2") == "abcd");
  CHECK(image.text("IREPBAND2") == "R");
  CHECK_FALSE(image.has("NELUT2"));
  CHECK_THROWS(image.select_bands({2}));

  Header des(HeaderKind::des);
  des.set("DESSHF", "user");
  CHECK(des.raw("DESSHL") == "0004");
}

TEST_CASE("TREs overflow, and come back to their owner") {
  File file = small_nitf(GENERATE(Format::nitf_2_1, Format::nitf_2_0));
  Header& image = file.images[1].subheader;
  image.set("ISCLAS", "C");
  image.tres() = {{"BIG", j2k::Bytes(60000, 'a')},
                  {"BIG", j2k::Bytes(60000, 'b')},
                  {"SMALL", bytes_of("c")},
                  {"BIG", bytes_of("d")},
                  {"USER", bytes_of("e"), "UDID"}};
  file.texts[0].subheader.set_tre("LONG", j2k::Bytes(9800, 'f'));

  File read = opened(written(file));
  CHECK(read.warnings.empty());
  REQUIRE(read.des.size() == 3);
  CHECK(read.images[1].subheader.integer("IXSOFL") == 2);
  CHECK(read.des[1].subheader.text("DESOFLW") == "IXSHD");
  CHECK(read.des[1].subheader.integer("DESITEM") == 2);
  CHECK(read.des[1].subheader.text("DECLAS") == "C");
  std::string order;
  for (const Tre& tre : read.images[1].subheader.tres())
    order += {static_cast<char>(tre.data[0]), "-+"[tre.overflowed]};
  CHECK(order == "e-a-c-b+d+");
  CHECK(read.texts[0].subheader.find_tre("LONG")->overflowed);

  // Dropping a segment renumbers the owners, and drops a DES that has lost its own.
  read.des[1].subheader.set("DECLAS", "S");
  read.images.erase(read.images.begin());
  read.texts.clear();
  const File again = opened(written(read));
  CHECK(again.warnings.empty());
  REQUIRE(again.des.size() == 2);
  CHECK(again.des[1].subheader.integer("DESITEM") == 1);
  CHECK(again.des[1].subheader.text("DECLAS") == "S");
  CHECK(again.images[0].subheader.tres().size() == 5);
}

TEST_CASE("a producer streams data and then corrects its subheader") {
  File file = small_nitf();
  Segment& image = file.images[0];
  image.subheader.set("IC", "C8");
  image.subheader.tres() = {{"NEAR", bytes_of("??")}, {"FAR", bytes_of("??"), "", true}};
  image.produce = [](j2k::Sink& sink, Header& subheader) {
    sink.write(bytes_of("__stream"));
    sink.write_at(0, bytes_of("OK"));
    subheader.set("COMRAT", "N045");
    subheader.set_tre("NEAR", bytes_of("ab"));
    subheader.set_tre("FAR", bytes_of("cd"));
  };
  const File read = opened(written(file));
  CHECK(read.warnings.empty());
  CHECK(content_of(*read.images[0].data) == "OKstream");
  CHECK(read.images[0].subheader.text("COMRAT") == "N045");
  CHECK(read.images[0].subheader.find_tre("NEAR")->data == bytes_of("ab"));
  CHECK(read.images[0].subheader.find_tre("FAR")->data == bytes_of("cd"));

  image.produce = [](j2k::Sink&, Header& subheader) { subheader.set("NICOM", 1); };
  CHECK_THROWS_WITH(written(file), Contains("changed the size"));
}

TEST_CASE("CLEVEL is the lowest that fits") {
  const auto level = [](const std::function<void(File&, Header&)>& edit) {
    File file = small_nitf();
    edit(file, file.images[0].subheader);
    return opened(written(file)).header.integer("CLEVEL");
  };
  for (const auto& row : {std::pair{2048, 3}, {2049, 5}, {8192, 5}, {8193, 6}, {65536, 6}, {65537, 7}}) {
    CHECK(level([&](File&, Header& image) { image.set("NCOLS", row.first); }) == row.second);
  }
  for (const auto& row : {std::pair{9, 3}, {10, 5}, {255, 5}, {256, 7}, {1000, 9}}) {
    CHECK(level([&](File&, Header& image) { image.set_band_count(row.first); }) == row.second);
  }
  CHECK(level([](File&, Header& image) { image.set("NPPBH", 2049); }) == 5);
  CHECK(level([](File&, Header& image) { image.set("NCOLS", 9000), image.set("NPPBH", 0); }) == 9);
  CHECK(level([](File& file, Header& image) {
          image.set("ILOC", Location{1500, 0});
          file.images[1].subheader.set("IALVL", 1);
          file.images[1].subheader.set("ILOC", Location{545, 0});
        }) == 5);
  CHECK(level([](File& file, Header&) { file.des.resize(11, file.des[0]); }) == 6);
}

TEST_CASE("a segment too long for its length field is refused") {
  File file;
  file.add(HeaderKind::text, source_of(std::string(99999, 'x')));
  CHECK(opened(written(file)).warnings.empty());
  file.texts[0].data = source_of(std::string(100000, 'x'));
  CHECK_THROWS_WITH(written(file), Contains("text 1") && Contains("5 digits"));
}

TEST_CASE("SOURCE_DATE_EPOCH fixes every date") {
  setenv("SOURCE_DATE_EPOCH", "1700000000", 1);
  const File now = small_nitf(), old = small_nitf(Format::nitf_2_0);
  setenv("SOURCE_DATE_EPOCH", "soon", 1);
  CHECK_THROWS_WITH(current_date_time(), Contains("SOURCE_DATE_EPOCH"));
  unsetenv("SOURCE_DATE_EPOCH");
  CHECK(now.header.raw("FDT") == "20231114221320");
  CHECK(now.texts[0].subheader.raw("TXTDT") == "20231114221320");
  CHECK(old.header.raw("FDT") == "14221320ZNOV23");
}

TEST_CASE("a marking is copied whole between kinds of header") {
  Header file, des(HeaderKind::des);
  file.set("FSCLAS", "S");
  file.set("FSCLSY", "US");
  file.set("FSREL", "USA GBR");
  des.set("DESCTLN", "stale");
  copy_security(file, des);
  CHECK(security_marking(des) == "SECRET (US); DESREL USA GBR");

  Header old(HeaderKind::image, Format::nitf_2_0);
  copy_security(file, old);
  CHECK(security_marking(old) == "SECRET; ISREL USA GBR");
  file.set("FSCLSY", "XN");
  CHECK_THROWS_WITH(copy_security(file, old), Contains("will not be shortened"));
}

TEST_CASE("NITF 2.0 converts to 2.1") {
  File old = small_nitf(Format::nitf_2_0);
  Header& image = old.images[0].subheader;
  old.header.set("FDT", "03135226ZNOV92");
  old.header.set("FSCLAS", "T");
  old.header.set("FSCTLH", "NOFORN ORCON");
  old.header.set("FSCODE", "UMBRA");
  old.header.set("FSDWNG", "999999");
  image.set("ISCLAS", "S");
  image.set("ISDWNG", "999998");
  image.set("ISDEVT", "END OF EXERCISE");
  image.set("ITITLE", "A title");
  image.set("ICORDS", "C");
  image.set("IGEOLO", "450000N0100000E450000N0110000E000000N0110000E000000N0100000E");
  image.tres().push_back({"FAR", bytes_of("x"), "IXSHD", true});
  old.add(HeaderKind::label, source_of("Bridge")).subheader.set("LLOC", Location{3, 4});
  Header& symbol = old.add(HeaderKind::graphic, source_of("\xF0")).subheader;
  for (const auto& [name, value] : {std::pair{"STYPE", "B"}, {"NLIPS", "2"}, {"NPIXPL", "4"}, {"SCOLOR", "W"}}) {
    symbol.set(name, value);
  }

  const File file = opened(written(opened(written(old)).converted(Format::nitf_2_1)));
  CHECK(file.warnings.empty());
  CHECK(file.header.raw("FDT") == "19921103135226");
  CHECK(security_marking(file.header) ==
        "TOP SECRET (US); FSCODE UMBRA; FSCTLH NF; FSDCTP O; FSCLTX CTLH NOFORN ORCON");
  CHECK(security_marking(file.images[0].subheader) == "SECRET (US); ISCLTX DWNG END OF EXERCISE");
  CHECK(file.images[0].subheader.text("IID2") == "A title");
  CHECK(file.images[0].subheader.raw("ICORDS") == "G");
  CHECK(file.images[0].subheader.raw("IGEOLO").substr(0, 15) == "451133N0100000E");
  CHECK(file.images[0].subheader.find_tre("FAR"));
  CHECK(file.images[1].subheader.raw("ICORDS") == " ");
  CHECK(file.des.at(1).subheader.text("DESID") == "TRE_OVERFLOW");
  CHECK(file.graphics.at(1).subheader.location("SLOC") == Location{3, 4});
  CHECK(file.graphics[1].subheader.text("SSCLAS") == "T");
  CHECK_THAT(content_of(*file.graphics[1].data), Contains("\006Bridge"));
  CHECK(file.images.at(2).subheader.raw("LUTD1_1") == std::string("\0\xFF", 2));
  CHECK(read_mask_table(file.images[2]).pad_bits == 1);

  old.header.set("FSCODE", std::string(40, 'X'));
  CHECK_THROWS_WITH(old.converted(Format::nitf_2_1), Contains("will not be shortened"));
}

TEST_CASE("a mask table is read as it was written") {
  const MaskTable table{0, {0, MaskTable::kAbsent}, {MaskTable::kAbsent, 7}, 12, 0x0ABC};
  const j2k::Bytes bytes = write_mask_table(table);
  CHECK(bytes == j2k::Bytes{0, 0, 0,   28,  0,   4,   0,   4,   0,   12,  0x0A, 0xBC, 0, 0,
                            0, 0, 255, 255, 255, 255, 255, 255, 255, 255, 0,    0,    0, 7});
  Segment image(Header(HeaderKind::image), j2k::open_memory(bytes));
  image.subheader.set("NBPR", 2);
  const MaskTable read = read_mask_table(image);
  CHECK(read.data_offset == 28);
  CHECK(write_mask_table(read) == bytes);
  image.subheader.set("NBPC", 9999);
  CHECK_THROWS_WITH(read_mask_table(image), Contains("has only 28"));
  CHECK_THROWS_WITH(read_mask_table(image, {.memory = 100}), Contains("limit"));
}
