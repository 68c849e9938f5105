#include "encode/byte_store.hpp"

#include <algorithm>

#include "support/fail.hpp"

namespace j2k {
namespace {

constexpr std::string_view kSpillFile = "the temporary file that holds coded blocks";

}  // namespace

std::shared_ptr<const Place> ByteStore::put(std::span<const uint8_t> bytes) {
  const uint64_t size = bytes.size();
  if (size > 0 && in_memory_ + size > budget_) return spill(bytes);
  BufferPool::Buffer buffer = pool_.take(size);
  std::copy(bytes.begin(), bytes.end(), buffer.get());
  in_memory_ += size;
  return {new Place{buffer.get()}, [this, buffer, size](const Place* place) {
            in_memory_ -= size;
            delete place;
          }};
}

std::shared_ptr<const Place> ByteStore::spill(std::span<const uint8_t> bytes) {
  {
    const std::lock_guard lock(opening_);
    if (!file_) file_ = support::open_scratch_file(folder_);
  }
  const uint64_t size = bytes.size(), offset = file_size_.fetch_add(size);
  support::write_at(file_.get(), offset, bytes, kSpillFile);
  // Giving the space back at once keeps the disk from holding the image twice, and may save ever writing it.
  return {new Place{nullptr, offset}, [this, size](const Place* place) {
            support::discard_bytes(file_.get(), place->offset, size);
            delete place;
          }};
}

void ByteStore::read(uint64_t offset, std::span<uint8_t> out) const {
  if (support::read_at(file_.get(), offset, out) < out.size()) support::fail(ErrorKind::io, "{} shrank", kSpillFile);
}

}  // namespace j2k
