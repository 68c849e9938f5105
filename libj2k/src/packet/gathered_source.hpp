// Scattered bytes, read as one run.
#pragma once

#include <vector>

#include "packet/codestream_writer.hpp"

namespace j2k {

/// Extents, one after another. What they point to must outlive it.
class GatheredSource final : public Source {
 public:
  void append(const Extent& extent);

  uint64_t size() const override { return size_; }
  void read(uint64_t offset, std::span<uint8_t> out) const override;

 private:
  struct Run {
    uint64_t start = 0;
    Extent extent;
  };
  std::vector<Run> runs_;
  uint64_t size_ = 0;
};

}  // namespace j2k
