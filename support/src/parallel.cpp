#include "support/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <utility>

#include "support/process.hpp"
#include "support/workers.hpp"

namespace support {
namespace {

constexpr int kMostThreads = 256;

}  // namespace

int thread_count(int requested) { return std::min(requested > 0 ? requested : usable_cores(), kMostThreads); }

struct TaskQueue::State : std::enable_shared_from_this<State> {
  int threads = 1;
  std::mutex mutex;
  std::condition_variable changed;
  std::multimap<uint64_t, std::function<void()>> waiting;
  std::exception_ptr error;
  bool running = false;
  int busy = 0, helpers = 0;

  bool run_one(std::unique_lock<std::mutex>& lock) {
    if (!running || waiting.empty() || error) return false;
    std::function<void()> task = std::move(waiting.extract(waiting.begin()).mapped());
    ++busy;
    call_helper();
    lock.unlock();
    std::exception_ptr thrown;
    try {
      task();
    } catch (...) {
      thrown = std::current_exception();
    }
    task = nullptr;
    lock.lock();
    if (!error) error = thrown;
    if (--busy == 0) changed.notify_one();
    return true;
  }

  // A helper may start after the queue has finished, so it shares the state.
  void call_helper() {
    if (!running || waiting.empty() || helpers + 1 >= threads) return;
    const bool posted = post_job(helpers + 1, [self = shared_from_this()] {
      std::unique_lock lock(self->mutex);
      while (self->run_one(lock)) {
      }
      --self->helpers;
    });
    if (posted) ++helpers;
  }
};

TaskQueue::TaskQueue(int threads) : state_(std::make_shared<State>()) { state_->threads = thread_count(threads); }

TaskQueue::~TaskQueue() = default;

void TaskQueue::add(uint64_t rank, std::function<void()> task) {
  const std::lock_guard lock(state_->mutex);
  state_->waiting.emplace(rank, std::move(task));
  state_->call_helper();
  state_->changed.notify_one();
}

void TaskQueue::run() {
  State& state = *state_;
  if (state.threads > 1) stay_loaded();
  std::unique_lock lock(state.mutex);
  state.running = true;
  while (true) {
    if (state.run_one(lock)) continue;
    if (state.busy == 0) break;
    state.changed.wait(lock);
  }
  state.running = false;
  state.waiting.clear();
  if (state.error) std::rethrow_exception(std::exchange(state.error, nullptr));
}

void parallel_for(size_t count, int threads, const std::function<void(size_t)>& work) {
  if (count == 0) return;
  TaskQueue queue(count == 1 ? 1 : threads);
  std::atomic<size_t> next = 0;
  const auto take_indexes = [&] {
    try {
      for (size_t index = next++; index < count; index = next++) work(index);
    } catch (...) {
      next = count;
      throw;
    }
  };
  const size_t workers = count == 1 ? 1 : std::min<size_t>(count, thread_count(threads));
  for (size_t worker = 0; worker < workers; ++worker) queue.add(0, take_indexes);
  queue.run();
}

}  // namespace support
