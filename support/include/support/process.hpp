// What the system says of this process.
#pragma once

#include <optional>
#include <string>

namespace support {

/// The cores that the process may use: those of its affinity, but no more than its CPU quota.
int usable_cores();

/// The tightest CPU quota of the process's control group and those above it (cgroup v1 or v2), in cores, rounded up.
/// `root` stands for "/", so that tests can supply the files.
std::optional<int> cpu_quota(const std::string& root = {});

/// The folder of the program or shared object that this code is linked into. Empty if it cannot be told.
std::string own_folder();

/// Keeps the shared object that this code is linked into from being unloaded, for threads that outlive a call.
void stay_loaded();

}  // namespace support
