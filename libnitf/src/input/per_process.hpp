// State that a forked child must not share: a lock may have been held at the fork, by a thread that the child lacks,
// and closing a connection would close it for the parent too.
#pragma once

#include <unistd.h>

#include <atomic>
#include <memory>

namespace nitf::http {

/// Owns one `T` for the present process. That of a parent is neither used nor destroyed.
template <class T>
class PerProcess {
 public:
  PerProcess() = default;
  PerProcess(const PerProcess&) = delete;
  PerProcess& operator=(const PerProcess&) = delete;
  ~PerProcess() {
    if (Entry* entry = entry_; entry && entry->process == getpid()) delete entry;
  }

  /// `make()` gives a `unique_ptr<T>`, if this process has none yet.
  template <class Make>
  T& get(const Make& make) {
    Entry* entry = entry_;
    if (entry && entry->process == getpid()) return *entry->value;
    std::unique_ptr<Entry> own(new Entry{getpid(), make(), entry});
    return entry_.compare_exchange_strong(entry, own.get()) ? *own.release()->value : *entry->value;
  }

 private:
  struct Entry {
    pid_t process;
    std::unique_ptr<T> value;
    Entry* inherited;  ///< Left alone on purpose.
  };
  std::atomic<Entry*> entry_ = nullptr;
};

/// One `T` for the whole process. It is never destroyed, since a download may still run at exit.
template <class T>
T& per_process() {
  static auto* const holder = new PerProcess<T>;
  return holder->get([] { return std::make_unique<T>(); });
}

}  // namespace nitf::http
