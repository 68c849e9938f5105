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

/// The queue whose task this thread is running, if it has other threads.
thread_local TaskQueue* enclosing_queue = nullptr;

/// Indexes that any number of threads may take. One that comes after the last is taken does not touch `work`.
class Loop {
 public:
  Loop(size_t count, const std::function<void(size_t)>& work) : count_(count), work_(work) {}

  void take_indexes() {
    std::unique_lock lock(mutex_);
    ++takers_;
    lock.unlock();
    std::exception_ptr thrown;
    try {
      for (size_t index = next_++; index < count_; index = next_++) work_(index);
    } catch (...) {
      next_ = count_;
      thrown = std::current_exception();
    }
    lock.lock();
    if (!error_) error_ = std::move(thrown);
    thrown = nullptr;
    if (--takers_ == 0) idle_.notify_one();
  }

  /// Takes indexes too, waits for those that others took, and throws the first exception.
  void finish() {
    take_indexes();
    std::unique_lock lock(mutex_);
    idle_.wait(lock, [this] { return takers_ == 0; });
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
  }

 private:
  size_t count_;
  const std::function<void(size_t)>& work_;
  std::atomic<size_t> next_ = 0;
  std::mutex mutex_;
  std::condition_variable idle_;
  int takers_ = 0;
  std::exception_ptr error_;
};

}  // namespace

int thread_count(int requested) { return std::min(requested > 0 ? requested : usable_cores(), kMostThreads); }

struct TaskQueue::State : std::enable_shared_from_this<State> {
  TaskQueue* owner = nullptr;  // It is alive while a task runs.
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
    TaskQueue* const outer = std::exchange(enclosing_queue, threads > 1 ? owner : enclosing_queue);
    try {
      task();
    } catch (...) {
      thrown = std::current_exception();
    }
    enclosing_queue = outer;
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

TaskQueue::TaskQueue(int threads) : state_(std::make_shared<State>()) {
  state_->owner = this;
  state_->threads = thread_count(threads);
}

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
  const size_t workers = count <= 1 ? count : std::min<size_t>(count, thread_count(threads));
  const auto loop = std::make_shared<Loop>(count, work);
  const auto take_indexes = [loop] { loop->take_indexes(); };
  if (enclosing_queue) {
    // That queue holds the threads, so a queue of our own would get none of them.
    for (size_t worker = 1; worker < workers; ++worker) enclosing_queue->add(0, take_indexes);
  } else if (workers > 1) {
    TaskQueue queue(threads);
    for (size_t worker = 0; worker < workers; ++worker) queue.add(0, take_indexes);
    queue.run();
  }
  loop->finish();
}

}  // namespace support
