// Rectangular and elliptic regions of interest, coded by scaling (T.801 Annex L).
#pragma once

#include "syntax/part2/region_markers.hpp"
#include "transform/part2/wavelet.hpp"

namespace j2k::part2 {

/// Each coefficient's scaling value (L.3). It is 0 outside a plane's area.
BySubband<Plane> region_shifts(std::span<const ScaledRegion> regions, const Wavelet& wavelet, const Limits& limits);

struct ShiftRange {
  int least = 0, most = 0;
};
ShiftRange shifts_in(const Plane& shifts, const Area& block);

}  // namespace j2k::part2
