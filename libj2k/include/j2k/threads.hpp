// The threads that the libraries work on. The caller of a call always works too, and `Execution::threads` counts it.
// By default there are as many as the process has cores, within its affinity and its container's CPU quota.
//
// Our own workers start when first wanted, and then wait for more work. A forked child starts afresh, without its
// parent's workers or runner. A shared object that has used either stays loaded after `dlclose`.
#pragma once

#include <functional>

namespace j2k {

/// Hands `job` to one of the host's threads, and returns without waiting for it or for room in a queue. It is called
/// from many threads at once. A job never throws, and may be run late or dropped: its work is then done by the others.
using ThreadRunner = std::function<void(std::function<void()> job)>;

/// Gives all later jobs of the process to `runner` in place of our own workers, or to those again if it is empty. The
/// runner is kept until it is replaced, and calls that are under way then may still use it. What it throws is
/// discarded.
void set_thread_runner(ThreadRunner runner);

/// Ends our own workers, which frees their scratch memory, and waits for them to finish what they are doing. A later
/// call starts new ones. Do not call it from a sink, a source or a progress callback.
void stop_threads();

}  // namespace j2k
