#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>
#include "support/catch.hpp"

#include "support/ascii.hpp"
#include "support/lazy_library.hpp"
#include "support/process.hpp"

namespace {

// `files` are under /sys/fs/cgroup. 0 for no quota.
int quota_given(const std::string& groups, const std::map<std::string, std::string>& files) {
  const auto root = std::filesystem::temp_directory_path() / ("nitfkit-cgroup-" + std::to_string(getpid()));
  const auto write = [](const std::filesystem::path& path, const std::string& text) {
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [name, text] : files) write(root / "sys/fs/cgroup" / name, text);
  const int quota = support::cpu_quota(root).value_or(0);
  std::filesystem::remove_all(root);
  return quota;
}

}  // namespace

TEST_CASE("the CPU quota of cgroup v2") {
  CHECK(quota_given("0::/", {{"cpu.max", "250000 100000"}}) == 3);
  CHECK(quota_given("0::/", {{"cpu.max", "1000 100000"}}) == 1);
  CHECK(quota_given("0::/", {{"cpu.max", "max 100000"}}) == 0);
  CHECK(quota_given("0::/pod/a:b", {{"pod/cpu.max", "200000 100000"}, {"pod/a:b/cpu.max", "800000 100000"}}) == 2);
  CHECK(quota_given("0::/", {{"cpu.max", "5 0"}}) == 0);
  CHECK(quota_given("", {}) == 0);
}

TEST_CASE("the CPU quota of cgroup v1") {
  const std::string groups = "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/";
  CHECK(quota_given(groups, {{"cpu/cpu.cfs_quota_us", "200000"}, {"cpu/cpu.cfs_period_us", "50000"}}) == 4);
  CHECK(quota_given(groups, {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "100000"}}) == 0);
  CHECK(quota_given(groups, {{"cpu/docker/abc/cpu.cfs_quota_us", "100000"},
                             {"cpu/docker/abc/cpu.cfs_period_us", "100000"}}) == 1);
  CHECK(quota_given(groups, {{"cpu/other/cpu.cfs_quota_us", "1"}, {"cpu/other/cpu.cfs_period_us", "1"}}) == 0);
}

TEST_CASE("a lazy library is tried under each name, and a failure says what is needed") {
  const support::LazyLibrary maths("libm", "2.28", {"libm.so.99", "libm.so.6"});
  CHECK(maths.function<double(double)>("sqrt")(9) == 3);
  CHECK(maths.optional_function<void()>("no_such_function") == nullptr);
  CHECK_THROWS_WITH(maths.function<void()>("no_such_function"),
                    Catch::Contains("libm 2.28 or later") && Catch::Contains("libm.so.6 is too old"));
  CHECK_THROWS_WITH(
      support::LazyLibrary("libabsent", "1.2", {"libabsent.so.2", "libabsent.so.1"}),
      "this needs libabsent 1.2 or later, which is not installed (looked for libabsent.so.2, libabsent.so.1)");
  CHECK(support::own_folder() == std::filesystem::canonical("/proc/self/exe").parent_path().string());
}

TEST_CASE("ASCII letters and numbers") {
  CHECK(support::to_upper("iid1 \xFD") == "IID1 \xFD");
  CHECK(support::equal_ignoring_case("IGEOLO", "igeolo"));
  CHECK_FALSE(support::equal_ignoring_case("[", "{"));
  CHECK(support::parse_number<double>(" +1.5e2 ") == 150);
  for (const char* bad : {"", "1,5", "+-1", "1 2", "1e999"}) CHECK_FALSE(support::parse_number<double>(bad));
  CHECK_FALSE(support::parse_number<uint8_t>("256"));
}
