// Decoded code-blocks.
#pragma once

#include <span>

#include "block/decode.hpp"
#include "io/buffer_pool.hpp"
#include "transform/inverse_kernels.hpp"

namespace j2k {

class DecodedBlock {
 public:
  DecodedBlock(BufferPool& pool, const BlockToDecode& job);
  DecodedBlock(const DecodedBlock&) = delete;
  ~DecodedBlock() { pool_.give_back(memory_); }

  void* memory() const { return memory_.data(); }
  size_t bytes() const { return memory_.size(); }
  BlockSamples samples() const { return {memory_.data(), width_, sample_bytes_, planes_left_}; }

 private:
  BufferPool& pool_;
  uint16_t width_;
  uint8_t sample_bytes_, planes_left_;
  std::span<uint8_t> memory_;
};

struct BlockKey {
  uint32_t tile = 0, layers = 0, precinct = 0, block = 0;
  bool operator==(const BlockKey&) const = default;

  struct Hash {
    size_t operator()(const BlockKey& key) const noexcept {
      constexpr uint64_t kMix = 0x9E3779B97F4A7C15;
      return ((uint64_t{key.tile} << 32 ^ uint64_t{key.layers} << 24 ^ key.precinct) * kMix >> 16) + key.block;
    }
  };
};

}  // namespace j2k
