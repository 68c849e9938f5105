#include "support/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <utility>

namespace support {
namespace {

constexpr size_t kAdvised = size_t{30} << 20;  // just under the most that glibc takes from a heap
constexpr int kKept = 32 << 20;

/// Clearing a huge page takes a twentieth of this, and faulting in as many small ones takes a little less.
constexpr std::chrono::microseconds kSlowFault{1500};

std::atomic<bool> wanted = false;

}  // namespace

void fault_in_huge_pages(uint8_t* fresh, size_t size, size_t reserved) {
  for (size_t at = -reinterpret_cast<uintptr_t>(fresh) % kHugePage; at < size && at + kHugePage <= reserved;
       at += kHugePage) {
    const auto before = std::chrono::steady_clock::now();
    *static_cast<volatile uint8_t*>(fresh + at) = 0;
    if (std::chrono::steady_clock::now() - before < kSlowFault) continue;
    madvise(fresh + at + kHugePage, reserved - at - kHugePage, MADV_NOHUGEPAGE);
    if (wanted) prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    return;
  }
}

void use_huge_heap() {
#ifdef __GLIBC__
  wanted = mallopt(M_MMAP_THRESHOLD, kKept) != 0 && mallopt(M_TRIM_THRESHOLD, 2 * kKept) != 0;
  prepare_thread_heap();
#endif
}

// Grows the heap with one untouched block and marks its pages. All but the start of the block, up to the first
// boundary of a huge page, is then given back for malloc to use.
void prepare_thread_heap() {
  thread_local bool prepared = false;
  thread_local std::unique_ptr<void, decltype(&std::free)> start(nullptr, &std::free);
  if (!wanted || std::exchange(prepared, true)) return;
  auto* block = static_cast<uint8_t*>(std::malloc(kAdvised));
  if (!block) return;
  const size_t skipped = kHugePage - reinterpret_cast<uintptr_t>(block) % kHugePage;
  madvise(block + skipped, kAdvised - kHugePage, MADV_HUGEPAGE);
  void* shrunk = std::realloc(block, skipped);
  start.reset(shrunk ? shrunk : block);
}

}  // namespace support
