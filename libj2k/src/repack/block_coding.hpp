// Stored blocks to and from the block coders.
#pragma once

#include "encode/coded_block.hpp"
#include "repack/tile_blocks.hpp"

namespace j2k {

/// A stored block with at least one piece, on its way to the decoder. The caller gives it `samples`.
struct BlockToOpen : BlockToDecode {
  BlockToOpen(const StoredBand& band, uint32_t column, uint32_t row, int shift);
  const StoredBlock* stored;
};

/// Reads the blocks' bytes and decodes them. Returns whether all were sound.
bool open_blocks(const Source& input, std::span<BlockToOpen> blocks, int threads);

/// A block on its way back from the encoder.
struct BlockToClose : BlockToEncode {
  StoredBlock* stored = nullptr;
  int most_planes = 0;  ///< Mb and any shift for a region of interest.
  double weight = 1;    ///< The image's squared error for one squared step.
  KeptBlock kept;       ///< Set by `encode_blocks`, for the rate allocation to give each pass a layer.
};

/// What the results point to is added to the storage of `tile`.
void encode_blocks(std::span<BlockToClose> blocks, TileBlocks& tile, int threads);

/// Gives the passes of `blocks` their layers, and makes each its stored block. `budgets` are as for `allocate_layers`.
/// No block may have more `planes` than its `most_planes`.
void close_blocks(std::span<BlockToClose> blocks, std::span<const int64_t> budgets);

}  // namespace j2k
