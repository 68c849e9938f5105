// Files whose lengths lie, that are cut short, or that are spoilt at random.
#include <algorithm>
#include <random>
#include "support/catch.hpp"

#include "support/nitf_builder.hpp"
#include "validate/container.hpp"

using namespace nitf;
using namespace test;
using Catch::Contains;

namespace {

std::vector<std::string> contents(const File& file) {
  std::vector<std::string> all;
  for (const auto* list : {&file.images, &file.graphics, &file.texts, &file.des}) {
    for (const Segment& segment : *list) all.push_back(content_of(*segment.data));
  }
  return all;
}

bool damaged(const File& file) { return std::ranges::any_of(file.warnings, &j2k::Warning::damage); }

std::string messages(const File& file) {
  std::string all;
  for (const j2k::Warning& warning : file.warnings) all += warning.message + '\n';
  return all;
}

std::string digits(int64_t value, size_t width) {
  const std::string text = std::to_string(value);
  return std::string(width - text.size(), '0') + text;
}

}  // namespace

TEST_CASE("any one wrong length is repaired") {
  const std::string good = written(small_nitf());
  const File truth = opened(good);
  for (const char* name :
       {"FL", "HL", "LISH1", "LI1", "LISH2", "LI2", "LSSH1", "LS1", "LTSH1", "LT1", "LDSH1", "LD1"}) {
    const size_t width = truth.header.raw(name).size();
    const int64_t length = truth.header.integer(name);
    for (const std::string& wrong :
         {std::string(width, '9'), std::string(width, ' '), std::string(width, '?'), digits(0, width),
          digits(length - 3, width), digits(length + 3, width), digits(length + 5000, width)}) {
      const std::string bytes = patched(good, name, wrong);
      const File file = opened(bytes);
      INFO(name << " = " << wrong << '\n' << messages(file));
      CHECK(contents(file) == contents(truth));
      CHECK_THAT(messages(file), Contains(name));
      CHECK_FALSE(damaged(file));
      CHECK(written(file) == bytes);
      CHECK(written(file, {.rebuild = true}) == good);
    }
  }
}

TEST_CASE("all data lengths may be unknown at once") {
  const std::string good = written(small_nitf());
  std::string bytes = good;
  for (const char* name : {"FL", "LI1", "LI2", "LS1", "LT1", "LD1"}) {
    bytes = patched(bytes, name, std::string(opened(good).header.raw(name).size(), '9'));
  }
  CHECK(written(opened(bytes), {.rebuild = true}) == good);
}

TEST_CASE("a wrong length that FL was summed from is repaired") {
  const std::string good = written(small_nitf());
  const int64_t error = GENERATE(-5, 5, 700);
  const std::string bytes =
      patched(patched(good, "LI1", digits(48 + error, 10)), "FL", digits(std::ssize(good) + error, 12));
  CHECK(written(opened(bytes), {.rebuild = true}) == good);
}

TEST_CASE("the stated length of a JPEG 2000 image wins over its markers") {
  File file;
  add_image(file).subheader.set("IC", "C8");
  file.images[0].data = source_of("no end marker");
  const File read = opened(written(file) + "more\xFF\xD9");
  CHECK(content_of(*read.images.at(0).data) == "no end marker");
  CHECK_THAT(messages(read), Contains("goes on for 6 more"));
}

TEST_CASE("a file cut at any byte gives what is there") {
  const std::string good = written(small_nitf());
  const File truth = opened(good);

  for (size_t size = 0; size < good.size(); ++size) {
    INFO("cut at " << size);
    const std::string bytes = good.substr(0, size);
    if (size < static_cast<size_t>(truth.header.integer("HL"))) {
      REQUIRE_THROWS_AS(opened(bytes), j2k::Error);
      continue;
    }
    const File file = opened(bytes);
    std::vector<std::string> expected;
    for (const auto* list : {&truth.images, &truth.graphics, &truth.texts, &truth.des}) {
      for (const Segment& segment : *list) {
        const uint64_t start = segment.data->origin();
        if (start <= size) expected.push_back(bytes.substr(start, segment.data->size()));
      }
    }
    REQUIRE(damaged(file));
    REQUIRE(contents(file) == expected);
    REQUIRE(written(file) == bytes);
  }
}

TEST_CASE("a spoilt subheader costs only its segment") {
  const std::string good = written(small_nitf());
  const File file = opened(patched(good, "NBANDS", "x"));
  std::vector<std::string> expected = contents(opened(good));
  expected.erase(expected.begin());
  CHECK(contents(file) == expected);
  CHECK(damaged(file));
  CHECK_THAT(messages(file), Contains("image 1 is left out") && Contains("NBANDS"));
}

TEST_CASE("a streaming header is replaced by the one at the end") {
  const size_t header_length = 388 + 16 + 13;
  File file;
  add_image(file);
  file.add(HeaderKind::des, source_of(std::string(header_length + 22, ' ')));
  file.header.set("FTITLE", "final");
  std::string bytes = patched(written(file), "DESID", "STREAMING_FILE_HEADER");
  const std::string frame = "0000417\x0A\x6E\x1D\x97" + bytes.substr(0, header_length) +
                            "\x0E\xCA\x14\xBF"
                            "0000417";
  bytes = patched(patched(patched(bytes, "FTITLE", "early"), "LI1", "9999999999"), "FL", "999999999999");
  bytes.replace(bytes.size() - frame.size(), frame.size(), frame);

  const File read = opened(bytes);
  CHECK(read.warnings.empty());
  CHECK(read.header.text("FTITLE") == "final");
  CHECK(written(read) == bytes);
  CHECK(opened(written(read, {.rebuild = true})).des.empty());
}

TEST_CASE("limits are applied before memory is taken") {
  File file;
  add_image(file, 1, 1, 20);
  const j2k::SourcePtr source = source_of(written(file));
  CHECK_THROWS_WITH(File::open(source, {.components = 19}), Contains("--limit components"));
  CHECK_THROWS_WITH(File::open(source, {.memory = 1000}), Contains("--limit memory"));
}

TEST_CASE("random bytes in headers give a file or an Error") {
  File model = small_nitf(GENERATE(Format::nitf_2_1, Format::nitf_2_0));
  model.images[0].subheader.tres() = {{"NEAR", bytes_of("0123")}, {"FAR", bytes_of("4567"), "", true}};
  const std::string good = written(model);
  std::mt19937 random(1);
  int readable = 0;
  for (int trial = 0; trial < 400; ++trial) {
    std::string bytes = good;
    for (int i = 0; i < 12; ++i) bytes[random() % bytes.size()] = "0139 -NG\xFF"[random() % 10];
    try {
      const File file = opened(bytes);
      REQUIRE(written(file) == bytes);
      validation::check_container(file, *source_of(bytes));
      written(file.converted(Format::nsif_1_0), {.rebuild = true});
      ++readable;
    } catch (const j2k::Error&) {
      continue;
    }
  }
  CHECK(readable > 100);
}
