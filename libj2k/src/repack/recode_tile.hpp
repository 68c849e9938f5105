// A tile whose blocks cannot be kept, as when its colour transform is split: decoded, and coded again with the same
// parameters and layers.
#pragma once

#include "repack/copy_tile.hpp"

namespace j2k {

/// What the recoded tile may take.
struct RecodeBudget {
  HeaderSegments header;        ///< The output tile's own.
  std::vector<int64_t> layers;  ///< Cumulative bytes of packets and their pointers, for each layer that it keeps.
  bool exact = false;           ///< It is reversible and keeps every layer, so its last takes whatever that needs.
  bool empty = false;           ///< The input's tile has no packets.
};

/// Each layer gets the bytes that the kept part of the input's tile had in it.
RecodeBudget recode_budget(const RepackPlan& plan, uint32_t tile);

/// Gives a tile's header a QCC for each component, with more guard bits.
void add_guard_bits(const MainHeader& main, HeaderSegments& header);

/// A tile that holds the plan's `fill` everywhere.
RepackedTile filled_tile(const RepackPlan& plan, uint32_t tile, int threads);
/// Sets the samples of one band that lie in `part` to `value`, or to the nearest that the band can hold.
void fill_samples(Raster& samples, size_t band, const Area& part, int64_t value);

/// Decodes the tiles together and codes them again, on all threads.
std::vector<RepackedTile> recode_tiles(const RepackPlan& plan, std::span<const uint32_t> tiles, int threads,
                                       Warnings& warnings);

}  // namespace j2k
