// A tile as its coded blocks, apart from the packets that held them.
#pragma once

#include <memory>
#include <vector>

#include "packet/tile_reader.hpp"

namespace j2k {

struct StoredBlock {
  std::vector<BlockPiece> pieces;   ///< In order. Neighbours may belong to one codeword segment.
  const uint8_t* memory = nullptr;  ///< What the pieces' offsets count from; null for the input's codestream.
  uint16_t missing_planes = 0;
  uint8_t style = 0;  ///< Never a mixed one.
};

/// A rectangle of a subband's blocks.
struct StoredBand {
  BandLayout layout;
  Area cells;  ///< Their columns and rows.
  std::vector<StoredBlock> blocks;

  StoredBlock& at(uint32_t column, uint32_t row) { return blocks[cells.index_of(column, row)]; }
  const StoredBlock& at(uint32_t column, uint32_t row) const { return blocks[cells.index_of(column, row)]; }
};

struct StoredComponent {
  uint32_t source = 0;  ///< The input's component.
  int roi_shift = 0;
  std::vector<std::vector<StoredBand>> resolutions;  ///< From the lowest; each has its subbands.
};

struct TileBlocks {
  std::vector<StoredComponent> components;           ///< For each band of the output.
  std::vector<std::shared_ptr<const void>> storage;  ///< Keeps the blocks' `memory` alive.
};

/// Calls `visit(band, column, row)` for each block of a component.
template <class Stored, class Visitor>
void for_each_stored_block(Stored& component, Visitor visit) {
  for (auto& resolution : component.resolutions)
    for (auto& band : resolution)
      for (uint32_t row = band.cells.y0; row < band.cells.y1; ++row)
        for (uint32_t column = band.cells.x0; column < band.cells.x1; ++column) visit(band, column, row);
}

/// Reads packet headers, and no block's bytes. `part`, on the reference grid, limits the blocks to those that its
/// samples depend on; it needs a wavelet of Part 1.
TileBlocks read_blocks(const Source& source, TileReader& reader, std::span<const uint32_t> components,
                       std::optional<Area> part, Warnings& warnings);

/// Spreads `from` layers evenly over `to` fewer ones.
void merge_layers(TileBlocks& tile, uint32_t from, uint32_t to);

}  // namespace j2k
