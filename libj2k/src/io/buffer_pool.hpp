// Buffers that are used again and again. Faulting fresh pages in would cost more than the wavelet does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "support/buffer.hpp"

namespace j2k {

/// Safe from many threads. It must outlive its buffers.
class BufferPool {
 public:
  using Buffer = std::shared_ptr<uint8_t>;

  /// At least `size` bytes, aligned for any vector and not cleared. They return to the pool with the last copy.
  Buffer take(size_t size);

  /// As `take`, for many small buffers that each have one owner, who must `give_back` exactly this.
  std::span<uint8_t> lend(size_t size);
  void give_back(std::span<uint8_t> memory);

  /// Gives the pages of the idle buffers back to the system, for when the work turns to something else.
  void release_idle();

 private:
  uint8_t* carve(size_t size);

  std::mutex mutex_;
  std::vector<support::Buffer> slabs_;
  uint8_t* next_ = nullptr;
  size_t left_ = 0;
  std::multimap<size_t, uint8_t*> idle_;  ///< By size.
};

}  // namespace j2k
