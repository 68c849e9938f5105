#include "packet/gathered_source.hpp"

#include <algorithm>

namespace j2k {

void GatheredSource::append(const Extent& extent) {
  if (extent.range.length == 0) return;
  Extent* last = runs_.empty() ? nullptr : &runs_.back().extent;
  if (last && last->data == extent.data && last->source == extent.source && last->range.end() == extent.range.offset) {
    last->range.length += extent.range.length;
  } else {
    runs_.push_back({size_, extent});
  }
  size_ += extent.range.length;
}

void GatheredSource::read(uint64_t offset, std::span<uint8_t> out) const {
  if (out.empty()) return;
  auto run = std::partition_point(runs_.begin(), runs_.end(), [&](const Run& one) { return one.start <= offset; }) - 1;
  for (uint64_t skipped = offset - run->start; !out.empty(); ++run, skipped = 0) {
    const Extent& extent = run->extent;
    const size_t count = std::min<uint64_t>(out.size(), extent.range.length - skipped);
    if (extent.data) {
      std::copy_n(extent.data + extent.range.offset + skipped, count, out.data());
    } else {
      extent.source->read(extent.range.offset + skipped, out.first(count));
    }
    out = out.subspan(count);
  }
}

}  // namespace j2k
