#include "input/range_planner.hpp"

#include <algorithm>

namespace nitf::http {
namespace {

using j2k::ByteRange;

constexpr uint64_t kKiB = 1024;
constexpr uint64_t kLeastRequest = 512;
constexpr uint64_t kHeaderReadAhead = 2 * kKiB;
constexpr uint64_t kWidestGap = 16 * kKiB;  ///< Ranges closer than this are worth one request.
constexpr uint64_t kSurplusDivisor = 8, kMostSpare = 16384 * kKiB;
constexpr uint64_t kRunDivisor = 2, kLongRun = 64 * kKiB;
/// So few are asked for one by one, which every server takes.
constexpr size_t kFewRanges = 4;
/// Apache's limit, and within the 8 KB that nginx allows a field.
constexpr size_t kMostRangesInRequest = 200;
/// An announcement is cut into requests at once, so a size that a server merely claims must not cost memory.
constexpr uint64_t kMostRequestsAnnounced = uint64_t{1} << 17;

}  // namespace

std::vector<ByteRange> RangePlanner::disjoint(std::span<const ByteRange> ranges) const {
  std::vector<ByteRange> sorted(ranges.begin(), ranges.end()), result;
  std::sort(sorted.begin(), sorted.end(), [](ByteRange a, ByteRange b) { return a.offset < b.offset; });
  for (ByteRange range : sorted) {
    if (range.offset >= file_size_ || range.length == 0) continue;
    range.length = std::min(range.length, file_size_ - range.offset);
    if (result.empty() || range.offset > result.back().end()) {
      result.push_back(range);
    } else {
      result.back().length = std::max(result.back().end(), range.end()) - result.back().offset;
    }
  }
  return result;
}

std::vector<Request> RangePlanner::for_announced(std::span<const ByteRange> ranges) {
  std::vector<ByteRange> missing;
  uint64_t room = kMostRequestsAnnounced * longest_request_;
  for (ByteRange range : ranges) {
    range.length = std::min(range.length, room);
    room -= range.length;
    cache_.add_missing(range, missing);
  }
  return as_requests(bridge_gaps(missing));
}

std::vector<Request> RangePlanner::for_read(ByteRange range) {
  std::vector<ByteRange> missing;
  cache_.add_missing(range, missing);
  run_ = range.offset == run_.end() ? ByteRange{run_.offset, run_.length + range.length} : range;
  // Headers are read a few bytes at a time; a long run of reads in order is likely to go on.
  uint64_t ahead =
      std::min(run_.length / (run_.length < kLongRun ? kSurplusDivisor : kRunDivisor), 8 * longest_request_);
  if (range.length < kHeaderReadAhead) {
    const bool affordable = spare_ >= kHeaderReadAhead;
    if (affordable) spare_ -= kHeaderReadAhead;
    ahead = std::max(ahead, affordable ? kHeaderReadAhead : kLeastRequest);
  } else if (run_.length == range.length) {
    ahead = 0;
  }
  ByteRange& last = missing.back();
  last.length = std::min(last.end() + ahead, cache_.end_of_hole(last.end())) - last.offset;
  run_.length = last.end() - run_.offset;
  return as_requests(missing);
}

std::vector<ByteRange> RangePlanner::bridge_gaps(const std::vector<ByteRange>& missing) {
  uint64_t asked = 0;
  for (const ByteRange& range : missing) asked += range.length;
  spare_ += asked / kSurplusDivisor;
  // Each bridge saves one request, so the narrowest gaps go first. A gap is known by the range after it.
  std::vector<std::pair<uint64_t, size_t>> gaps;
  for (size_t i = 1; i < missing.size(); ++i) {
    const uint64_t end = missing[i - 1].end();
    if (cache_.end_of_hole(end) > missing[i].offset) gaps.emplace_back(missing[i].offset - end, i);
  }
  std::sort(gaps.begin(), gaps.end());
  std::vector<bool> bridged(missing.size());
  for (const auto& [width, index] : gaps) {
    if (width > std::min(kWidestGap, spare_)) break;
    spare_ -= width;
    bridged[index] = true;
  }
  spare_ = std::min(spare_, kMostSpare);
  std::vector<ByteRange> joined;
  for (size_t i = 0; i < missing.size(); ++i) {
    if (!bridged[i]) joined.push_back(missing[i]);
    joined.back().length = missing[i].end() - joined.back().offset;
  }
  return joined;
}

std::vector<Request> RangePlanner::as_requests(const std::vector<ByteRange>& ranges) const {
  const size_t most_ranges = ranges.size() <= kFewRanges ? 1 : kMostRangesInRequest;
  std::vector<Request> requests;
  uint64_t room = 0;
  for (const ByteRange& range : ranges) {
    for (uint64_t offset = range.offset; offset < range.end(); offset += longest_request_) {
      const uint64_t length = std::min(longest_request_, range.end() - offset);
      // A long range is worth a request of its own.
      const bool alone = 2 * length >= longest_request_;
      if (alone || length > room || requests.back().size() == most_ranges) {
        requests.emplace_back();
        room = longest_request_;
      }
      requests.back().push_back({offset, length});
      room = alone ? 0 : room - length;
    }
  }
  return requests;
}

}  // namespace nitf::http
