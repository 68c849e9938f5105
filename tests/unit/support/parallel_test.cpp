#include "support/parallel.hpp"

#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>
#include <vector>
#include "support/catch.hpp"

TEST_CASE("parallel_for visits each index once", "[threads]") {
  std::vector<int> visits(1000);
  support::parallel_for(visits.size(), GENERATE(0, 1, 7), [&](size_t index) { ++visits[index]; });
  CHECK(visits == std::vector<int>(1000, 1));
}

TEST_CASE("one thread takes tasks by rank") {
  support::TaskQueue queue(1);
  std::vector<int> order;
  queue.add(5, [&] { order.push_back(5); });
  queue.add(1, [&] {
    order.push_back(1);
    queue.add(2, [&] { order.push_back(2); });
  });
  queue.run();
  CHECK(order == std::vector{1, 2, 5});
}

TEST_CASE("a task's exception reaches the caller", "[threads]") {
  const auto work = [](size_t index) {
    if (index == 17) throw std::out_of_range("seventeen");
  };
  CHECK_THROWS_AS(support::parallel_for(100, 2, work), std::out_of_range);
}

TEST_CASE("a loop in a task gets the queue's idle threads, whichever thread runs that task", "[threads]") {
  // Each of two pieces of work returns only once the other has started.
  const auto meet = [](std::atomic<int>& arrived) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(20);
    for (++arrived; arrived < 2 && std::chrono::steady_clock::now() < deadline;) std::this_thread::yield();
    return arrived == 2;
  };
  const size_t looping_task = GENERATE(0, 1);
  std::atomic<int> in_tasks = 0, in_loop = 0, met = 0;
  support::parallel_for(2, 2, [&](size_t task) {
    if (meet(in_tasks) && task == looping_task) support::parallel_for(2, 2, [&](size_t) { met += meet(in_loop); });
  });
  CHECK(met == 2);
}
