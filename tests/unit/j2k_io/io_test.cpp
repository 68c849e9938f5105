#include "j2k/io.hpp"

#include <dirent.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <random>
#include "support/catch.hpp"

#include "j2k/error.hpp"
#include "support/parallel.hpp"
#include "support/staged_file.hpp"

using namespace j2k;
using Catch::Contains;

namespace {

class Folder {
 public:
  Folder() { REQUIRE(mkdtemp(path_.data())); }
  ~Folder() {
    for (const std::string& name : names()) unlink((*this / name).c_str());
    rmdir(path_.c_str());
  }
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

  std::vector<std::string> names() const {
    std::vector<std::string> found;
    DIR* folder = opendir(path_.c_str());
    while (const dirent* entry = readdir(folder)) {
      const std::string name = entry->d_name;
      if (name != "." && name != "..") found.push_back(name);
    }
    closedir(folder);
    return found;
  }

 private:
  std::string path_ = "/tmp/nitfkit-test-XXXXXX";
};

Bytes noise(size_t size, unsigned seed = 1) {
  std::minstd_rand random(seed);
  Bytes bytes(size);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random() >> 8);
  return bytes;
}

Bytes contents(const SourcePtr& source) {
  Bytes bytes(source->size());
  source->read(0, bytes);
  return bytes;
}

void save(const std::string& path, const Bytes& bytes) {
  FileSink sink(path, true);
  sink.write(bytes);
  sink.commit();
}

}  // namespace

TEST_CASE("ranges nest and stay inside their source") {
  const SourcePtr inner = open_range(open_range(open_memory({0, 1, 2, 3, 4, 5, 6, 7}), {2, 5}), {1, 3});
  CHECK(contents(inner) == Bytes{3, 4, 5});
  CHECK(inner->origin() == 3);
  Bytes two(2);
  CHECK_THROWS_WITH(inner->read(2, two), Contains("at byte 5") && Contains("ends at byte 6"));
  CHECK_THROWS_AS(inner->read(UINT64_MAX, two), Error);
  CHECK_THROWS_AS(open_range(inner, {2, UINT64_MAX}), Error);
}

TEST_CASE("what is not a file gets a clear error") {
  const Folder folder;
  CHECK_THROWS_WITH(open_file(folder / "absent"), Contains("No such file"));
  CHECK_THROWS_WITH(open_file(folder / "."), Contains("folder"));
  REQUIRE(mkfifo((folder / "pipe").c_str(), 0600) == 0);
  CHECK_THROWS_WITH(open_file(folder / "pipe"), Contains("pipe"));
  CHECK_THROWS_WITH(FileSink(folder / ".", true), Contains("folder"));
  CHECK_THROWS_WITH(FileSink(folder / "absent/file"), Contains("No such file"));
}

TEST_CASE("an input that shrinks is an error") {
  const Folder folder;
  save(folder / "in", noise(200000));
  const SourcePtr source = open_file(folder / "in");
  REQUIRE(truncate((folder / "in").c_str(), 100000) == 0);
  CHECK_THROWS_WITH(contents(source), Contains("shrank"));
  FileSink sink(folder / "out");
  CHECK_THROWS_WITH(sink.copy(*source, {0, 200000}), Contains("shrank"));
}

TEST_CASE("a file sink holds what a memory sink holds after the same writes") {
  const Folder folder;
  const Bytes data = noise(400000);
  save(folder / "in", data);
  const SourcePtr sources[] = {open_range(open_file(folder / "in"), {7, 390000}), open_view(data)};
  std::minstd_rand random(GENERATE(1, 2, 3, 4));
  FileSink file(folder / "out");
  MemorySink memory;
  for (int step = 0; step < 150; ++step) {
    const ByteRange range{random() % 1000, random() % 4 ? random() % 300 : random() % 120000};
    const uint64_t offset =
        random() % 2 ? memory.size() - random() % (memory.size() / 50 + 1) : random() % (memory.size() + 99);
    const auto kind = random() % 4;
    for (Sink* sink : std::initializer_list<Sink*>{&file, &memory}) {
      if (kind < 2) sink->copy(*sources[kind], range);
      if (kind >= 2) sink->write_at(kind == 2 ? offset : sink->size(), {data.data() + range.offset, range.length});
    }
    REQUIRE(file.size() == memory.size());
  }
  file.commit();
  CHECK((contents(open_file(folder / "out")) == memory.bytes()));
}

TEST_CASE("threads may write different parts of one file", "[threads]") {
  const Folder folder;
  const size_t piece = GENERATE(100, 40000);
  const Bytes data = noise(piece * 32);
  FileSink sink(folder / "out");
  support::parallel_for(32, 4, [&](size_t i) { sink.write_at(i * piece, {data.data() + i * piece, piece}); });
  sink.commit();
  CHECK((contents(open_file(folder / "out")) == data));
}

TEST_CASE("offsets pass 4 GiB") {
  const Folder folder;
  FileSink sink(folder / "sparse");
  sink.write_at(uint64_t{5} << 30, Bytes{1, 2});
  sink.commit();
  CHECK(contents(open_range(open_file(folder / "sparse"), {(uint64_t{5} << 30) - 1, 3})) == Bytes{0, 1, 2});
}

TEST_CASE("a staged file appears whole or not at all") {
  const Folder folder;
  const auto naming = GENERATE(support::StagedFile::Naming::none_if_possible, support::StagedFile::Naming::hidden);
  const std::string path = folder / "out";
  const auto stage = [&](const std::string& name, bool overwrite) {
    auto file = std::make_unique<support::StagedFile>(name, overwrite, naming);
    support::write_all(file->descriptor(), Bytes{9}, name);
    return file;
  };
  SECTION("abandoned") {
    stage(path, false);
    CHECK(folder.names().empty());
  }
  SECTION("killed by a signal") {
    const auto file = stage(path, false);
    support::remove_unfinished_files();
    CHECK(folder.names().empty());
  }
  SECTION("the name is taken meanwhile") {
    const auto file = stage(path, false);
    save(path, {1});
    CHECK_THROWS_WITH(file->publish(), Contains("--overwrite"));
    CHECK(contents(open_file(path)) == Bytes{1});
  }
  SECTION("a replacement keeps the old file until the end, and its permissions and links after") {
    save(path, {1});
    REQUIRE(chmod(path.c_str(), 0600) == 0);
    REQUIRE(symlink("out", (folder / "link").c_str()) == 0);
    CHECK_THROWS_WITH(stage(path, false), Contains("--overwrite"));
    const auto file = stage(folder / "link", true);
    CHECK(contents(open_file(path)) == Bytes{1});
    file->publish();
    CHECK(contents(open_file(path)) == Bytes{9});
    struct stat status {};
    REQUIRE(stat(path.c_str(), &status) == 0);
    CHECK((status.st_mode & 0777) == 0600);
    CHECK(folder.names().size() == 2);
  }
}
