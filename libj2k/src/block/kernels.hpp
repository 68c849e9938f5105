// The one table of block kernels, filled for each instruction set. Every row gives the same results.
#pragma once

#include <span>

#include "block/decode.hpp"
#include "block/encode.hpp"
#include "support/isa.hpp"

namespace j2k {

namespace ht {
struct CleanupCoder;
}

/// Decodes many classic blocks at once; see classic_decode/lanes.hpp. Without `decode`, blocks are decoded one by one.
struct LaneCoder {
  size_t lanes = 1;
  void (*decode)(std::span<BlockToDecode*> blocks) = nullptr;
  /// Of one sample in one plane, with so few lanes busy that the choice is close. In the units of the scalar decoder's
  /// costs, in classic_decode/batch.cpp.
  double sample_plane_cost = 0;
};

struct BlockKernels {
  LaneCoder classic_lanes;
  /// See classic_encode/variants.hpp.
  EncodedBatch (*encode_classic)(std::span<BlockToEncode*> batch) = nullptr;
  const ht::CleanupCoder* high_throughput = nullptr;
};

/// `isa` is one of `support::available_isas()`.
const BlockKernels& block_kernels(support::Isa isa = support::active_isa());

}  // namespace j2k
