// Running each classic block decoder on the same blocks.
#pragma once

#include <algorithm>
#include <cstring>
#include <deque>

#include "block/classic_decode/lanes.hpp"
#include "block/classic_decode/reference.hpp"
#include "block/classic_decode/scalar.hpp"
#include "block/decode.hpp"
#include "block/kernels.hpp"
#include "support/isa.hpp"

namespace j2k::decoders {

using Batch = std::span<BlockToDecode*>;
using Samples = std::vector<int64_t>;

/// A block with its bytes. Each piece is a separate allocation, so that the sanitizers see any read beyond it.
struct TestBlock {
  BlockToDecode block;
  std::vector<std::vector<uint8_t>> bytes;
  std::vector<CodedPiece> pieces;

  void add_piece(std::span<const uint8_t> data, int passes) {
    bytes.emplace_back(data.begin(), data.end());
    pieces.push_back({bytes.back().data(), static_cast<uint32_t>(data.size()), static_cast<uint16_t>(passes)});
    block.pieces = pieces;
    block.length += data.size();
    block.passes += passes;
  }
};
using TestBlocks = std::deque<TestBlock>;

struct Result {
  Samples samples;
  bool damaged = false;
  bool operator==(const Result&) const = default;
};

template <class Sample>
Samples widen(const BlockToDecode& block) {
  const auto* samples = static_cast<const Sample*>(block.samples);
  return {samples, samples + block.width * block.height};
}

template <class Decoder>
std::vector<Result> run(const TestBlocks& tests, Decoder decoder) {
  constexpr std::align_val_t kAlignment{64};
  std::vector<BlockToDecode> blocks;
  std::vector<BlockToDecode*> batch;
  blocks.reserve(tests.size());
  for (const TestBlock& test : tests) {
    BlockToDecode& block = blocks.emplace_back(test.block);
    const size_t size = sample_bytes(block.planes) * block.width * block.height;
    block.samples = std::memset(operator new(size, kAlignment), 0xA5, size);
    batch.push_back(&block);
  }
  decoder(Batch(batch));
  std::vector<Result> results;
  for (const BlockToDecode& block : blocks) {
    const size_t bytes = sample_bytes(block.planes);
    results.push_back({(bytes == 2   ? widen<int16_t>
                        : bytes == 4 ? widen<int32_t>
                                     : widen<int64_t>)(block),
                       block.damaged});
    operator delete(block.samples, kAlignment);
  }
  return results;
}

inline void by_reference(Batch blocks) {
  for (BlockToDecode* block : blocks) classic::decode_reference(*block);
}

/// Lanes take all that they can, whatever it costs.
inline void by_variant(support::Isa isa, Batch blocks) {
  const LaneCoder& coder = block_kernels(isa).classic_lanes;
  std::vector<BlockToDecode*> fitting;
  for (BlockToDecode* block : blocks) {
    if (coder.decode != nullptr && classic::fits_lanes(*block))
      fitting.push_back(block);
    else
      classic::decode_scalar(*block);
  }
  for (size_t first = 0; first < fitting.size(); first += coder.lanes)
    coder.decode(Batch(fitting).subspan(first, std::min(coder.lanes, fitting.size() - first)));
}

inline void by_plan(Batch blocks) {
  for (const Batch batch : plan_batches(blocks, 2)) decode_batch(batch);
}

}  // namespace j2k::decoders
