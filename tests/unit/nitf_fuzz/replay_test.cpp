// Every input that a fuzzer has found a fault with, under tests/fuzz/found/TARGET/.
#include <filesystem>
#include <fstream>
#include "support/catch.hpp"

#include "fuzz/targets.hpp"

TEST_CASE("Inputs that once found faults are now read or refused") {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator("tests/fuzz/found")) {
    if (!entry.is_regular_file()) continue;
    CAPTURE(entry.path());
    std::ifstream file(entry.path(), std::ios::binary);
    const std::vector<uint8_t> bytes(std::istreambuf_iterator<char>(file), {});
    CHECK_NOTHROW(fuzz::run(entry.path().parent_path().filename().string(), bytes));
    ++count;
  }
  CHECK(count > 0);
}
