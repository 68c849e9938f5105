#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <thread>
#include <vector>
#include "support/catch.hpp"

#include "j2k/threads.hpp"
#include "support/parallel.hpp"

namespace {

bool soon(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 10000 && !condition(); ++tries) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return condition();
}

// Each piece of work waits for all the others, so it ends well only on that many threads.
bool runs_together(int threads) {
  std::atomic<int> arrived = 0, met = 0;
  support::parallel_for(threads, threads, [&](size_t) {
    ++arrived;
    met += soon([&] { return arrived == threads; });
  });
  return met == threads;
}

int own_workers() {
  int count = 0;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string name;
    std::ifstream(task.path() / "comm") >> name;
    count += name == "nitfkit";
  }
  return count;
}

bool workers_stop() {
  j2k::stop_threads();
  return soon([] { return own_workers() == 0; });  // the kernel lists a thread a little longer than it runs
}

size_t sum_below(size_t count) {
  std::atomic<size_t> sum = 0;
  support::parallel_for(count, 4, [&](size_t index) { sum += index; });
  return sum;
}

}  // namespace

TEST_CASE("workers are reused, stopped and started again", "[threads]") {
  for (int round = 0; round < 2; ++round) {
    REQUIRE(workers_stop());
    CHECK(runs_together(3));
    CHECK(runs_together(3));
    CHECK(own_workers() == 2);
  }
}

TEST_CASE("stopping the workers loses no work of another thread", "[threads]") {
  std::atomic<int> right = 0;
  std::thread other([&] {
    for (int round = 0; round < 50; ++round) right += sum_below(100) == 4950;
  });
  for (int round = 0; round < 50; ++round) j2k::stop_threads();
  other.join();
  CHECK(right == 50);
}

TEST_CASE("a host's threads take the place of ours", "[threads]") {
  REQUIRE(workers_stop());
  std::mutex mutex;
  std::vector<std::thread> threads;
  j2k::set_thread_runner([&](std::function<void()> job) {
    const std::lock_guard lock(mutex);
    threads.emplace_back(std::move(job));
  });
  CHECK(runs_together(3));
  j2k::set_thread_runner({});
  for (std::thread& thread : threads) thread.join();
  CHECK(threads.size() == 2);
  CHECK(own_workers() == 0);
}

TEST_CASE("the work is done whatever a host does with its jobs") {
  std::vector<std::function<void()>> late;
  const j2k::ThreadRunner runners[] = {[](const auto&) {}, [](const auto& job) { job(); },
                                       [](const auto&) { throw std::runtime_error("full"); },
                                       [&](const auto& job) { late.push_back(job); }};
  for (const j2k::ThreadRunner& runner : runners) {
    j2k::set_thread_runner(runner);
    CHECK(sum_below(100) == 4950);
  }
  j2k::set_thread_runner({});
  CHECK_FALSE(late.empty());
  for (const auto& job : late) job();
}

TEST_CASE("a forked child starts workers of its own") {
  REQUIRE(runs_together(3));
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(runs_together(3) && workers_stop() ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}
