// The extensions that act on one tile-component's coefficients.
#pragma once

#include "transform/part2/masking.hpp"
#include "transform/part2/region_scaling.hpp"

namespace j2k::part2 {

struct ComponentTools {
  ComponentTools(const TileCoding& coding, uint32_t index, const ComponentLayout& component, const Limits& limits);

  bool reversible() const { return wavelet.kernel().reversible; }
  bool masks(size_t resolution) const { return masking && resolution >= masking->first_resolution; }
  /// Mb, which `BandLayout::planes` is only when no region is scaled.
  int planes(const BandLayout& band) const { return band.planes - greatest_shift; }
  /// The depth to choose a working type by. An offset or a transform may take samples past `bits`, and then only the
  /// bit-planes bound them.
  int working_bits() const { return reversible() ? std::max(bits, layout.most_planes()) : bits; }
  /// nz (T.801 C-1).
  double deadzone(size_t resolution, size_t band) const;
  const Plane& shifts(size_t resolution, size_t band) const { return shifts_[resolution][band]; }

  const ComponentLayout& layout;
  const Quantization& quantization;
  int bits;
  Wavelet wavelet;
  std::optional<Masking> masking;
  int greatest_shift;
  bool is_part1;  ///< None is used, so the fast transforms serve.

 private:
  BySubband<Plane> shifts_;
};

}  // namespace j2k::part2
