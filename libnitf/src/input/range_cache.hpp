// What is known of a remote file: stretches that never overlap, so that no byte is fetched twice while it stays here.
#pragma once

#include <list>
#include <map>
#include <span>

#include "j2k/io.hpp"
#include "support/files.hpp"

namespace nitf::http {

/// For one thread at a time.
class RangeCache {
 public:
  RangeCache(uint64_t file_size, uint64_t capacity) : file_size_(file_size), capacity_(capacity) {}

  /// Notes that a range, none of which is known, will be fetched. If it is `announced` a reader has said that it will
  /// be read, so until then it goes to a temporary file rather than be dropped.
  void expect(j2k::ByteRange range, bool announced);
  /// Fills a range that is expected, and makes room by dropping the least recently used.
  void store(uint64_t offset, j2k::Bytes bytes);
  void forget_expected();

  /// Copies as much of the start of the range as one stretch holds.
  size_t copy(uint64_t offset, std::span<uint8_t> out);
  bool is_expected(uint64_t offset) const;
  /// Adds the parts of `range` that are neither held nor expected.
  void add_missing(j2k::ByteRange range, std::vector<j2k::ByteRange>& missing) const;
  /// Where the missing bytes at `offset` end.
  uint64_t end_of_hole(uint64_t offset) const;

 private:
  enum class Place : uint8_t { expected, memory, disk };
  struct Stretch {
    uint64_t length = 0;
    bool announced = false;
    Place place = Place::expected;
    uint64_t read = 0;  ///< How much of its start has been read.
    j2k::Bytes bytes;
    std::list<uint64_t>::iterator age;
  };

  bool move_to_disk(uint64_t offset, Stretch& stretch);

  uint64_t file_size_, capacity_;
  std::map<uint64_t, Stretch> stretches_;
  std::list<uint64_t> in_memory_, on_disk_;  ///< Offsets of stretches, least recently used first.
  uint64_t memory_used_ = 0, disk_used_ = 0, disk_capacity_ = 0;
  bool disk_tried_ = false;
  support::Descriptor disk_;  ///< Sparse, with each stretch at its own offset.
};

}  // namespace nitf::http
