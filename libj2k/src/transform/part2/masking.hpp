// Visual masking and its VMS marker (T.801 A.3.2, Annex E).
#pragma once

#include <optional>

#include "layout/tile_layout.hpp"
#include "transform/part2/plane.hpp"

namespace j2k::part2 {

struct Masking {
  /// The coefficients that those in `area` depend on.
  Area support(const BandLayout& band, const Area& area) const;
  /// E-4 or E-7, on a plane that is its own support. `planes` is Mb, and `bits` the component's depth.
  void apply(Direction direction, const BandLayout& band, int planes, int bits, Plane& plane) const;
  /// About how much a usual coefficient changes when its masked form changes by 1.
  double usual_slope(int bits) const;

  size_t first_resolution = 1;
  bool within_blocks = true;
  int window = 2, bits_retained = 9;
  double alpha = 90 / 128.0, beta = 26 / 128.0;
};

std::optional<Masking> masking_of(const TileCoding& coding, uint32_t component);
/// For all components.
MarkerSegment write_vms(const Masking& masking);

}  // namespace j2k::part2
