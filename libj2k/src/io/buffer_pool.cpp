#include "io/buffer_pool.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "support/checked.hpp"
#include "support/heap.hpp"

namespace j2k {
namespace {

constexpr size_t kAlignment = 64;
constexpr size_t kFirstSlab = size_t{256} << 10;  // so that a tiny image does not clear a huge page
constexpr size_t kSlab = size_t{32} << 20;

size_t round_up(size_t size, size_t unit) { return support::ceil_div(size, unit) * unit; }

}  // namespace

BufferPool::Buffer BufferPool::take(size_t size) {
  const std::span<uint8_t> memory = lend(size);
  return {memory.data(), [this, memory](uint8_t*) { give_back(memory); }};
}

std::span<uint8_t> BufferPool::lend(size_t size) {
  size = round_up(std::max<size_t>(size, 1), kAlignment);
  const std::lock_guard lock(mutex_);
  const auto idle = idle_.lower_bound(size);
  if (idle == idle_.end() || idle->first >= 2 * size) return {carve(size), size};
  const auto found = idle_.extract(idle);
  return {found.mapped(), found.key()};
}

void BufferPool::give_back(std::span<uint8_t> memory) {
  const std::lock_guard lock(mutex_);
  idle_.emplace_hint(idle_.lower_bound(memory.size()), memory.size(), memory.data());  // the warmest is taken first
}

void BufferPool::release_idle() {
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const std::lock_guard lock(mutex_);
  for (const auto& [size, memory] : idle_) {
    const auto address = reinterpret_cast<uintptr_t>(memory);
    const size_t skipped = round_up(address, page) - address;
    if (size >= skipped + page) madvise(memory + skipped, (size - skipped) / page * page, MADV_DONTNEED);
  }
}

uint8_t* BufferPool::carve(size_t size) {
  if (size > left_) {
    const bool small = slabs_.empty() && size <= kFirstSlab;
    const support::Buffer& slab = slabs_.emplace_back(small ? kFirstSlab : std::max(size, kSlab));
    next_ = slab.data();
    left_ = slab.size();
  }
  support::fault_in_huge_pages(next_, size, left_);
  left_ -= size;
  next_ += size;
  return next_ - size;
}

}  // namespace j2k
