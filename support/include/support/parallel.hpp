// Running work on several cores. The threads are our own (workers.hpp): loading and starting oneTBB takes longer
// than inspecting or chipping a file does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

namespace support {

/// `requested`, or the number of usable cores if it is 0.
int thread_count(int requested);

/// Tasks that may add more tasks. A free thread takes the waiting task of lowest rank, so a pipeline that ranks its
/// tasks by strip finishes old strips before it starts new ones, and never waits at a barrier.
class TaskQueue {
 public:
  explicit TaskQueue(int threads);
  TaskQueue(const TaskQueue&) = delete;
  TaskQueue& operator=(const TaskQueue&) = delete;
  ~TaskQueue();
  /// Tasks of equal rank start in the order they were added. Call it before `run`, or from a task.
  void add(uint64_t rank, std::function<void()> task);
  /// Returns when no task is left. After an exception no more tasks start, and the first is thrown again here.
  void run();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Calls `work` with each index below `count`, starting them in order. In a task, it shares that queue's threads.
void parallel_for(size_t count, int threads, const std::function<void(size_t)>& work);

}  // namespace support
