// The lane decoders, which decode many classic blocks at once, one in each byte of a vector.
#pragma once

#include <span>

#include "block/classic_decode/segments.hpp"
#include "block/decode.hpp"

namespace j2k::classic {

constexpr int kNeonLanes = 16, kAvx2Lanes = 32, kAvx512Lanes = 64;
constexpr int kMaxLanePlanes = 30;

/// The bit-planes in which the block has a pass.
inline int coded_planes(const BlockToDecode& block) {
  return usable_passes(block) > 0 ? planes_above(usable_passes(block) - 1) + 1 : 0;
}

bool fits_lanes(const BlockToDecode& block);

// Each takes one block for each lane at most, all of which fit lanes. They may differ in everything else, but time and
// memory follow the greatest width times the greatest height. Each exists only on its processor.
void decode_neon(std::span<BlockToDecode*> blocks);
void decode_avx2(std::span<BlockToDecode*> blocks);
void decode_avx512(std::span<BlockToDecode*> blocks);

}  // namespace j2k::classic
