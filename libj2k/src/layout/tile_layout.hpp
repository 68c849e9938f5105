// A tile's components, resolutions, subbands, precincts and code-blocks (T.800 B.5 to B.7).
#pragma once

#include <vector>

#include "block/block.hpp"
#include "j2k/limits.hpp"
#include "layout/branch.hpp"
#include "syntax/parameters.hpp"

namespace j2k {

struct BandLayout {
  Area area;
  SubbandPath path{};
  Orientation orientation = Orientation::LL;  ///< Of the path's first step. It chooses the block coder's contexts.
  uint8_t gain_bits = 0;                      ///< How many of the path's filters are high-pass (Table E.1).
  uint8_t ppx = 0, ppy = 0;                   ///< Exponents of the precinct size, in this subband's samples.
  uint8_t xcb = 0, ycb = 0;                   ///< Exponents of the code-block size (B-17, B-18).
  int planes = 0;                             ///< Mb (E-2), without any shift for a region of interest.
  double step = 1;                            ///< The quantization step (E-3); 1 for a reversible wavelet.

  /// The columns and rows of its code-blocks.
  Area blocks() const { return area.cells(xcb, ycb); }
  Area block_area(uint32_t column, uint32_t row) const { return area.cell(column, row, xcb, ycb); }
};

struct ResolutionLayout {
  Area area;
  uint8_t x_shift = 0, y_shift = 0;  ///< How many times the tile-component was halved to give it.
  uint8_t ppx = 0, ppy = 0;
  bool split_x = true, split_y = true;  ///< Part 2 may split a level one way only; it then has one subband, HL or LH.
  Area precincts;                       ///< Their columns and rows.
  uint32_t first_precinct = 0;  ///< Precincts are numbered through the tile: by component, resolution, row and column.
  std::vector<BandLayout> bands;  ///< LL; or HL, LH and HH, or what Part 2 splits them into.

  uint32_t precinct_at(uint32_t column, uint32_t row) const {
    return first_precinct + (row - precincts.y0) * precincts.width() + column - precincts.x0;
  }
};

struct ComponentLayout {
  Area area;
  uint32_t dx = 1, dy = 1;
  uint8_t block_style = 0;
  std::vector<ResolutionLayout> resolutions;  ///< From the lowest.

  /// The greatest `BandLayout::planes`.
  int most_planes() const;
};

/// The code-blocks of one precinct. They are numbered in packet order: by subband, row and column.
struct PrecinctLayout {
  std::vector<Area> blocks;  ///< For each subband of the resolution, their columns and rows.
  uint8_t block_style = 0;

  uint64_t block_count() const;
};

/// One packet: a layer of a precinct.
struct PacketId {
  uint32_t precinct = 0;  ///< In the tile's numbering.
  uint16_t layer = 0;
  uint16_t component = 0;
  uint8_t resolution = 0;
  bool operator==(const PacketId&) const = default;
};

struct TileLayout {
  /// `area` is the tile's place on the reference grid, which Part 2 may widen by a sample. Throws if the parameters
  /// contradict each other or pass a limit.
  TileLayout(const Area& area, const TileCoding& coding, const Limits& limits = {});

  /// The layer of `packet` is not used.
  PrecinctLayout precinct(const PacketId& packet) const;
  uint64_t packet_count() const { return uint64_t{precinct_count} * layers; }

  Area area;
  uint16_t layers = 0;
  uint32_t precinct_count = 0;
  std::vector<ComponentLayout> components;
};

}  // namespace j2k
