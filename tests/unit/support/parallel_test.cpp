#include "support/parallel.hpp"

#include <atomic>
#include <stdexcept>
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
