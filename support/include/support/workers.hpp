// The threads under `TaskQueue`: our own, or a host's. j2k/threads.hpp says what a host may count on.
#pragma once

#include <functional>

namespace support {

using Job = std::function<void()>;

/// Has another thread run `job`, starting a worker if there are fewer than `wanted`. It never waits, and never runs the
/// job itself. False if the job will not run; even if true it may not, so the caller must be able to do without.
bool post_job(int wanted, Job job) noexcept;

void set_runner(std::function<void(Job)> runner);
void stop_workers();

}  // namespace support
