#include "input/range_cache.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>

#include "j2k/error.hpp"

namespace nitf::http {
namespace {

constexpr uint64_t kStretchOverhead = 128, kDiskBlock = 4096;
constexpr uint64_t kMostOnDisk = uint64_t{4} << 30;

/// The stretch that holds `offset`, or the end.
template <class Map>
auto stretch_at(Map& stretches, uint64_t offset) {
  auto found = stretches.upper_bound(offset);
  if (found == stretches.begin()) return stretches.end();
  --found;
  return offset - found->first < found->second.length ? found : stretches.end();
}

/// A quarter of the free space, unless a limit on the size of files is in the way.
uint64_t room_on_disk(int descriptor, uint64_t file_size) {
  struct statvfs disk {};
  rlimit limit{};
  if (fstatvfs(descriptor, &disk) != 0 || getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur < file_size) return 0;
  return std::min<uint64_t>(kMostOnDisk, disk.f_bavail / 4 * disk.f_frsize);
}

}  // namespace

void RangeCache::expect(j2k::ByteRange range, bool announced) { stretches_[range.offset] = {range.length, announced}; }

void RangeCache::store(uint64_t offset, j2k::Bytes bytes) {
  const auto found = stretches_.find(offset);
  if (found == stretches_.end() || found->second.place != Place::expected) return;
  Stretch& fresh = found->second;
  fresh.bytes = std::move(bytes);
  fresh.place = Place::memory;
  fresh.age = in_memory_.insert(in_memory_.end(), offset);
  memory_used_ += fresh.length + kStretchOverhead;
  while (memory_used_ > capacity_ && in_memory_.size() > 1) {
    const auto oldest = stretches_.find(in_memory_.front());
    Stretch& stretch = oldest->second;
    in_memory_.pop_front();
    memory_used_ -= stretch.length + kStretchOverhead;
    const bool still_wanted = stretch.announced && stretch.read < stretch.length;
    if (!still_wanted || !move_to_disk(oldest->first, stretch)) stretches_.erase(oldest);
  }
}

// Any failure here only costs fetching the bytes again.
bool RangeCache::move_to_disk(uint64_t offset, Stretch& stretch) {
  if (!std::exchange(disk_tried_, true)) {
    try {
      disk_ = support::open_scratch_file();
      disk_capacity_ = room_on_disk(disk_.get(), file_size_);
    } catch (const j2k::Error&) {
      return false;
    }
  }
  while (disk_used_ + stretch.length + kDiskBlock > disk_capacity_) {
    if (on_disk_.empty()) return false;
    const auto oldest = stretches_.extract(on_disk_.front());
    on_disk_.pop_front();
    disk_used_ -= oldest.mapped().length + kDiskBlock;
    if (fallocate(disk_.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(oldest.key()),
                  static_cast<off_t>(oldest.mapped().length)) != 0) {
      disk_capacity_ = 0;
    }
  }
  const ssize_t count = pwrite(disk_.get(), stretch.bytes.data(), stretch.length, static_cast<off_t>(offset));
  if (count != static_cast<ssize_t>(stretch.length)) return false;
  stretch.bytes = j2k::Bytes();
  stretch.place = Place::disk;
  stretch.age = on_disk_.insert(on_disk_.end(), offset);
  disk_used_ += stretch.length + kDiskBlock;
  return true;
}

void RangeCache::forget_expected() {
  std::erase_if(stretches_, [](const auto& entry) { return entry.second.place == Place::expected; });
}

size_t RangeCache::copy(uint64_t offset, std::span<uint8_t> out) {
  const auto found = stretch_at(stretches_, offset);
  if (found == stretches_.end() || found->second.place == Place::expected) return 0;
  Stretch& stretch = found->second;
  const uint64_t skip = offset - found->first;
  const size_t count = std::min<uint64_t>(out.size(), stretch.length - skip);
  if (stretch.place == Place::memory) {
    std::copy_n(stretch.bytes.data() + skip, count, out.data());
  } else if (pread(disk_.get(), out.data(), count, static_cast<off_t>(offset)) != static_cast<ssize_t>(count)) {
    support::fail_errno("read", "a temporary copy of the input");
  }
  if (skip <= stretch.read) stretch.read = std::max<uint64_t>(stretch.read, skip + count);
  std::list<uint64_t>& ages = stretch.place == Place::memory ? in_memory_ : on_disk_;
  ages.splice(ages.end(), ages, stretch.age);
  return count;
}

bool RangeCache::is_expected(uint64_t offset) const {
  const auto found = stretch_at(stretches_, offset);
  return found != stretches_.end() && found->second.place == Place::expected;
}

void RangeCache::add_missing(j2k::ByteRange range, std::vector<j2k::ByteRange>& missing) const {
  uint64_t offset = range.offset;
  auto next = stretches_.upper_bound(offset);
  if (next != stretches_.begin()) --next;
  for (; next != stretches_.end() && next->first < range.end(); ++next) {
    if (next->first > offset) missing.push_back({offset, next->first - offset});
    offset = std::max(offset, next->first + next->second.length);
  }
  if (offset < range.end()) missing.push_back({offset, range.end() - offset});
}

uint64_t RangeCache::end_of_hole(uint64_t offset) const {
  const auto next = stretches_.lower_bound(offset);
  return next == stretches_.end() ? file_size_ : next->first;
}

}  // namespace nitf::http
