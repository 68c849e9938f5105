// Coded bytes that wait for their turn in the codestream: in memory up to a budget, then in an unnamed file.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "io/buffer_pool.hpp"
#include "j2k/io.hpp"
#include "support/files.hpp"

namespace j2k {

/// Where stored bytes start.
struct Place {
  const uint8_t* memory = nullptr;  ///< Null if they are in the file.
  uint64_t offset = 0;              ///< From `memory`, or in the file.
  Place operator+(uint64_t more) const { return {memory, offset + more}; }
  bool operator==(const Place&) const = default;
};

/// As a `Source` it is the file. Safe from many threads; it must outlive what it stores.
class ByteStore final : public Source {
 public:
  /// An empty `folder` means the system's.
  ByteStore(BufferPool& pool, uint64_t memory_budget, std::string folder)
      : pool_(pool), budget_(memory_budget), folder_(std::move(folder)) {}

  /// The bytes stay until the last copy of the result is gone.
  std::shared_ptr<const Place> put(std::span<const uint8_t> bytes);
  BufferPool& pool() { return pool_; }

  uint64_t size() const override { return file_size_; }
  void read(uint64_t offset, std::span<uint8_t> out) const override;

 private:
  std::shared_ptr<const Place> spill(std::span<const uint8_t> bytes);

  BufferPool& pool_;
  uint64_t budget_;
  std::string folder_;
  std::atomic<uint64_t> in_memory_ = 0, file_size_ = 0;
  std::mutex opening_;
  support::Descriptor file_;
};

}  // namespace j2k
