// Which requests to make. Bytes that nobody asked for are fetched only to save requests, and only within a budget that
// follows what was asked.
#pragma once

#include "input/range_cache.hpp"

namespace nitf::http {

/// The ranges of one request, in order.
using Request = std::vector<j2k::ByteRange>;

class RangePlanner {
 public:
  RangePlanner(const RangeCache& cache, uint64_t file_size, uint64_t longest_request)
      : cache_(cache), file_size_(file_size), longest_request_(longest_request) {}

  /// Sorted, inside the file, and with those that touch made one.
  std::vector<j2k::ByteRange> disjoint(std::span<const j2k::ByteRange> ranges) const;
  /// For what the cache lacks of disjoint ranges that a reader has announced.
  std::vector<Request> for_announced(std::span<const j2k::ByteRange> ranges);
  /// For a read that nobody announced, whose first byte the cache lacks.
  std::vector<Request> for_read(j2k::ByteRange range);

 private:
  static constexpr uint64_t kFreeSurplus = uint64_t{160} << 10;

  std::vector<j2k::ByteRange> bridge_gaps(const std::vector<j2k::ByteRange>& missing);
  std::vector<Request> as_requests(const std::vector<j2k::ByteRange>& ranges) const;

  const RangeCache& cache_;
  uint64_t file_size_, longest_request_;
  j2k::ByteRange run_;             ///< The latest reads that followed one another.
  uint64_t spare_ = kFreeSurplus;  ///< The budget for bytes that nobody asked for.
};

}  // namespace nitf::http
