#pragma once

#include <chrono>

namespace nitf::http {

/// How long a thread may wait for the network between calls of `check_interruption`.
constexpr std::chrono::milliseconds kPatience{50};

/// Throws `io` if Ctrl-C was pressed under a `DownloadInterruption`, and the wait that began at `start` drags on.
void check_interruption(std::chrono::steady_clock::time_point start);

}  // namespace nitf::http
