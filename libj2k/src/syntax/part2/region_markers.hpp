// The RGN marker of a rectangular or elliptic region of interest (T.801 A.2.5).
#pragma once

#include "syntax/parameters.hpp"

namespace j2k::part2 {

struct ScaledRegion {
  bool ellipse = false;
  int shift = 0;
  /// On the reference grid: a rectangle's corner and size, or an ellipse's centre and half axes.
  uint32_t x = 0, y = 0, width = 0, height = 0;
};

constexpr int kMostRegionShift = 24;

std::vector<ScaledRegion> scaled_regions(const TileCoding& coding, uint32_t component);
/// The most that any coefficient of the component is scaled by. `BandLayout::planes` includes it.
int greatest_region_shift(const TileCoding& coding, uint32_t component);
/// For all components.
MarkerSegment write_region(const ScaledRegion& region);

}  // namespace j2k::part2
