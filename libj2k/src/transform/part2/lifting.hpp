// Lifting in one direction, with any kernel (T.801 Annexes G and H).
#pragma once

#include "syntax/part2/kernel.hpp"
#include "transform/part2/plane.hpp"

namespace j2k::part2 {

/// Filters down the columns, in place: even rows are low-pass and odd rows high-pass. With single-sample overlap, no
/// filter reaches past a multiple of `cell` (I.3.1.6).
void lift(const Kernel& kernel, Direction direction, Plane& plane, uint32_t cell = 0);

/// The filters that lead to a subband in one direction. All are low-pass at first.
struct Filterings {
  int count = 0;
  unsigned high = 0;  ///< A bit for each, from the last.

  void add(bool is_high) { *this = {count + 1, high << 1 | is_high}; }
};
/// The squared norm of a sample's synthesis function.
double kernel_energy(const Kernel& kernel, Filterings filterings);

}  // namespace j2k::part2
