#include "decode/decoded_block.hpp"

#include <algorithm>
#include <bit>

namespace j2k {
namespace {

// A power of two, so that a long image soon needs only memory that is already mapped and in cache.
size_t with_margin(size_t row_bytes, size_t rows) {
  return std::bit_ceil(row_bytes * rows + (row_bytes % kVectorMargin ? kVectorMargin : 0));
}

}  // namespace

DecodedBlock::DecodedBlock(BufferPool& pool, const BlockToDecode& job)
    : pool_(pool),
      width_(job.width),
      sample_bytes_(sample_bytes(job.planes)),
      planes_left_(std::clamp(job.planes - job.missing_planes - (job.passes + 2) / 3, 0, UINT8_MAX)),
      memory_(pool.lend(with_margin(size_t{width_} * sample_bytes_, job.height))) {}

}  // namespace j2k
