#include "support/process.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <cstdlib>
#include <thread>

#include "support/ascii.hpp"
#include "support/checked.hpp"
#include "support/files.hpp"

namespace support {
namespace {

// Empty if it cannot be read.
std::string read_system_file(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 8192> text;
  const ssize_t count = file ? read(file.get(), text.data(), text.size()) : 0;
  return {text.data(), static_cast<size_t>(std::max<ssize_t>(count, 0))};
}

// Removes the text up to the first `separator`, and returns it.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

// The quota is microseconds of CPU time in each period. A group without one says "max" (v2) or -1 (v1).
std::optional<int> quota_of_group(const std::string& folder, bool version2) {
  const std::string file = read_system_file(folder + (version2 ? "/cpu.max" : "/cpu.cfs_quota_us"));
  std::string_view text = file;
  const std::optional<uint64_t> quota = take_number<uint64_t>(text);
  if (!quota) return std::nullopt;
  const auto period =
      parse_number<uint64_t>(version2 ? std::string(text) : read_system_file(folder + "/cpu.cfs_period_us"));
  if (!period || *period == 0) return std::nullopt;
  return static_cast<int>(std::clamp<uint64_t>(ceil_div(*quota, *period), 1, INT_MAX));
}

// The file of the shared object that holds this code; "" in a program, and null if it cannot be told.
const char* own_object() {
  Dl_info symbol;
  link_map* object = nullptr;
  const int found =
      dladdr1(reinterpret_cast<void*>(&own_object), &symbol, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  return found ? object->l_name : nullptr;
}

}  // namespace

std::optional<int> cpu_quota(const std::string& root) {
  std::optional<int> tightest;
  const std::string groups = read_system_file(root + "/proc/self/cgroup");
  for (std::string_view lines = groups; !lines.empty();) {
    std::string_view path = take_until(lines, '\n');  // "4:cpu,cpuacct:/path" in v1, "0::/path" in v2
    take_until(path, ':');
    const std::string controllers(take_until(path, ':'));
    const bool version2 = controllers.empty();
    if (!version2 && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const std::string mount = root + (version2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    // A container may see its own group at the top of the mount, whatever its path says; going up finds that too.
    if (path.ends_with('/')) path.remove_suffix(1);
    while (true) {
      const std::optional<int> quota = quota_of_group(mount + std::string(path), version2);
      if (quota && (!tightest || *quota < *tightest)) tightest = quota;
      if (!path.starts_with('/')) break;
      path = path.substr(0, path.rfind('/'));
    }
  }
  return tightest;
}

int usable_cores() {
  cpu_set_t allowed;
  const bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  const int cores = known ? CPU_COUNT(&allowed) : static_cast<int>(std::thread::hardware_concurrency());
  if (cores <= 1) return 1;
  static std::atomic<int> quota = 0;  // read once, as it takes several files
  if (quota == 0) quota = cpu_quota().value_or(INT_MAX);
  return std::min<int>(cores, quota);
}

std::string own_folder() {
  const char* object = own_object();
  // A relative name would be resolved against a working folder that may have changed since it was loaded.
  if (!object || (*object && *object != '/')) return {};
  std::array<char, PATH_MAX> resolved{};
  if (!realpath(*object ? object : "/proc/self/exe", resolved.data())) return {};
  const std::string file = resolved.data();
  return file.substr(0, file.rfind('/'));
}

void stay_loaded() {
  static std::atomic<bool> done = false;
  if (done.exchange(true)) return;
  if (const char* object = own_object(); object && *object) dlopen(object, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

}  // namespace support
