// The type that the wavelets work in: the narrowest that is exact, as narrow lanes are faster. Part 1 and Part 2 both
// choose by these rules.
#pragma once

#include <cstdint>

namespace j2k {

/// Calls `visit` with a zero of the type for the forward transform. `bits` is the depth of its input.
template <class Visit>
auto with_analysis_type(bool reversible, int bits, Visit visit) {
  if (!reversible) return bits <= 16 ? visit(float{}) : visit(double{});
  // The 5-3 makes samples up to 8.3 times larger, which takes four more bits.
  if (bits <= 12) return visit(int16_t{});
  return bits <= 28 ? visit(int32_t{}) : visit(int64_t{});
}

/// The same for the inverse. `bits` is the depth of its output, and `planes` the most bit-planes of any subband.
template <class Visit>
auto with_synthesis_type(bool reversible, int bits, int planes, Visit visit) {
  if (!reversible) return bits <= 17 ? visit(float{}) : visit(double{});
  if (bits <= 12 && planes <= 15) return visit(int16_t{});
  return bits <= 28 && planes <= 31 ? visit(int32_t{}) : visit(int64_t{});
}

}  // namespace j2k
