#include "support/workers.hpp"

#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "support/heap.hpp"

namespace support {
namespace {

using Runner = std::function<void(Job)>;

// Threads that outlive a job, so that the block coders' scratch memory does too.
class Workers {
 public:
  // It is never destroyed: joining at exit would take time, and would hang if a worker were waiting for the host.
  static Workers& instance() {
    Workers* workers = current;
    if (workers) return *workers;
    // A forked child has none of the threads, and may have the mutex locked, so it abandons them.
    if (!watches_forks.exchange(true)) pthread_atfork(nullptr, nullptr, [] { abandoned = current.exchange(nullptr); });
    auto fresh = std::make_unique<Workers>();
    return current.compare_exchange_strong(workers, fresh.get()) ? *fresh.release() : *workers;
  }

  bool post(size_t wanted, Job job) {
    std::unique_lock lock(mutex_);
    if (const std::shared_ptr<const Runner> runner = runner_) {
      lock.unlock();
      return post_to_host(*runner, std::move(job));
    }
    jobs_.push_back(std::move(job));
    try {
      if (threads_.size() < wanted) threads_.emplace_back([this, born = generation_] { work(born); });
    } catch (const std::system_error&) {  // the system allows no more threads
      if (threads_.empty()) {
        jobs_.pop_back();
        return false;
      }
    }
    lock.unlock();
    changed_.notify_one();
    return true;
  }

  void set_runner(Runner runner) {
    auto replaced = runner ? std::make_shared<const Runner>(std::move(runner)) : nullptr;
    const std::lock_guard lock(mutex_);
    runner_.swap(replaced);
  }

  void stop() {
    std::vector<std::thread> ending;
    std::deque<Job> dropped;
    {
      const std::lock_guard lock(mutex_);
      ++generation_;
      ending.swap(threads_);
      dropped.swap(jobs_);
    }
    changed_.notify_all();
    for (std::thread& thread : ending) thread.join();
  }

 private:
  void work(uint64_t born) {
    pthread_setname_np(pthread_self(), "nitfkit");
    prepare_thread_heap();
    while (const Job job = next_job(born)) job();
  }

  Job next_job(uint64_t born) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return generation_ != born || !jobs_.empty(); });
    if (generation_ != born) return {};
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
  }

  // A runner with no thread to spare may call the job at once. It is skipped then, as its poster holds locks.
  static bool post_to_host(const Runner& runner, Job job) {
    thread_local bool posting = false;
    posting = true;
    try {
      runner([job = std::move(job)] {
        if (!posting) job();
      });
    } catch (...) {
      posting = false;
      return false;
    }
    posting = false;
    return true;
  }

  static inline std::atomic<Workers*> current = nullptr, abandoned = nullptr;  // the second only for leak checkers
  static inline std::atomic<bool> watches_forks = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Job> jobs_;
  std::vector<std::thread> threads_;
  uint64_t generation_ = 0;  // `stop` raises it, which ends the threads that were born before
  std::shared_ptr<const Runner> runner_;
};

}  // namespace

bool post_job(int wanted, Job job) noexcept {
  try {
    return Workers::instance().post(wanted, std::move(job));
  } catch (const std::bad_alloc&) {
    return false;
  }
}

void set_runner(Runner runner) { Workers::instance().set_runner(std::move(runner)); }

void stop_workers() { Workers::instance().stop(); }

}  // namespace support
