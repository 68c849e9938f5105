// One tile-component on its way through a cut: which blocks are decoded, and what the blocks along the cut then hold.
#pragma once

#include <unordered_map>

#include "decode/decoded_block.hpp"
#include "repack/block_coding.hpp"
#include "repack/cut_edges.hpp"

namespace j2k {

/// The coded bytes in each layer.
using LayerBytes = std::vector<double>;

constexpr int kFinerPlanes = 3;

class CutComponent {
 public:
  /// `part` is the window on the reference grid, and `old` holds the blocks that it depends on.
  CutComponent(const TileReader& reader, StoredComponent old, const Area& part);

  /// Appends the blocks that must be decoded, with memory from `pool`, which must outlive this.
  void list_blocks_to_open(BufferPool& pool, std::vector<BlockToOpen>& blocks);
  /// Once those are decoded: gives `cut` the blocks that are copied, and lists the others, whose samples this keeps.
  /// Returns false if a coefficient is too large for the block coder.
  bool make_blocks(StoredComponent& cut);
  /// Before `make_blocks`: divides the steps by 2^kFinerPlanes if they are what limits the blocks that were decoded.
  /// A block that is copied then merely ends earlier. Returns whether it did.
  bool refine_steps();

  std::vector<BlockToClose> blocks_to_close;
  LayerBytes copied_bytes, replaced_bytes;  ///< A cut block counts in the share that is kept.

 private:
  bool is_copied(int resolution, size_t band, uint32_t column, uint32_t row) const;
  BlockSamples samples_of(const StoredBand& band, uint32_t column, uint32_t row) const;
  ComponentBlocks blocks_under(int resolution, const Area& area) const;
  Patch<int64_t> old_indices(const StoredBand& band, uint32_t column, uint32_t row, const Area& area) const;
  bool add_block_to_close(Patch<int64_t> indices, const BandLayout& band, double weight, StoredBlock& stored);

  const ComponentLayout& layout_;
  StoredComponent old_;
  bool reversible_;
  int top_;
  int finer_planes_ = 0;
  double weight_;  // of an error in one of its samples
  CutEdges edges_;
  std::unordered_map<const StoredBlock*, DecodedBlock> decoded_;
  std::vector<Bytes> samples_;  // of `blocks_to_close`
};

}  // namespace j2k
