// Levels that split one way only, high-pass subbands that split again, and their DFS and ADS markers (T.801 A.3.3,
// A.3.4, Annex F).
#pragma once

#include <bit>
#include <span>
#include <string_view>

#include "layout/branch.hpp"

namespace j2k::part2 {

/// Levels count from 1, the finest. The default is Part 1's decomposition.
struct Splits {
  uint64_t keeps_x = 0, keeps_y = 0;  ///< A bit for each level that does not halve this direction.
  /// For each level from the finest, its high-pass subbands in packet order. Empty if there is no ADS.
  std::vector<std::vector<SubbandPath>> subbands;

  bool splits_x(int level) const { return !(keeps_x >> (level - 1) & 1); }
  bool splits_y(int level) const { return !(keeps_y >> (level - 1) & 1); }
  /// How many times the first `levels` levels halve each direction (F-1).
  int x_depth(int levels) const { return levels - std::popcount(keeps_x & ((uint64_t{1} << levels) - 1)); }
  int y_depth(int levels) const { return levels - std::popcount(keeps_y & ((uint64_t{1} << levels) - 1)); }
};

Splits splits_of(const TileCoding& coding, uint32_t component);

/// `letters` has B, H or V for each level.
MarkerSegment write_dfs(uint8_t index, std::string_view letters);
/// `depths` is DOads and `structure` is DSads.
MarkerSegment write_ads(uint8_t index, std::span<const uint8_t> depths, std::span<const uint8_t> structure);
/// The ADS for `EncodeOptions::Extensions::sub_splits`, over the first `levels` levels of `splits`.
MarkerSegment write_ads(uint8_t index, std::string_view sub_splits, const Splits& splits, int levels);

}  // namespace j2k::part2
