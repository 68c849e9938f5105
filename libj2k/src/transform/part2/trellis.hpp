// Trellis-coded quantization of one code-block (T.801 Annex D). Values are in the signalled step (D-2), which is twice
// the trellis's own (D-1).
#pragma once

#include "transform/part2/plane.hpp"

namespace j2k::part2 {

/// Replaces the values in `block` by the indexes whose path through the trellis lies nearest (D.3).
void trellis_quantize(Plane& plane, const Area& block);
/// Replaces a whole block's indexes by their values (D.4.1).
void trellis_dequantize(Plane& block);

/// How far an index lies above its value, on average. The approximate method of D.4.2 allows for it.
constexpr double kTrellisBias = 0.25;

}  // namespace j2k::part2
