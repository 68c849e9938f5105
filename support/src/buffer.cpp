#include "support/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

#include "support/heap.hpp"

namespace support {
namespace {

constexpr size_t kAlignment = 64;

// Not from malloc, whose header before each aligned block would take a huge page of its own.
uint8_t* map_huge_pages(size_t size) {
  void* mapped = mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  const size_t before = -reinterpret_cast<uintptr_t>(mapped) % kHugePage;
  uint8_t* start = static_cast<uint8_t*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(start + size, kHugePage - before);
#ifdef MADV_HUGEPAGE
  madvise(start, size, MADV_HUGEPAGE);
#endif
  return start;
}

}  // namespace

Buffer::~Buffer() {
  if (size_ >= kHugePage) {
    munmap(data_, size_);
  } else {
    std::free(data_);
  }
}

void Buffer::reserve(size_t size) {
  if (size <= size_) return;
  if (size > SIZE_MAX / 2) throw std::bad_alloc();
  const size_t unit = size >= kHugePage / 4 ? kHugePage : kAlignment;
  size = (size + unit - 1) / unit * unit;
  *this = Buffer();
  data_ = unit == kHugePage ? map_huge_pages(size) : static_cast<uint8_t*>(std::aligned_alloc(kAlignment, size));
  if (!data_) throw std::bad_alloc();
  size_ = size;
}

}  // namespace support
