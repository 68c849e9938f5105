#include "j2k/threads.hpp"

#include "support/workers.hpp"

namespace j2k {

void set_thread_runner(ThreadRunner runner) { support::set_runner(std::move(runner)); }

void stop_threads() { support::stop_workers(); }

}  // namespace j2k
