// Variable DC offset and its DCO marker (T.801 A.3.1, Annex B).
#pragma once

#include <span>

#include "syntax/parameters.hpp"

namespace j2k::part2 {

/// What is added to a component after decoding: DCO's value, or else the level shift of Part 1.
double dc_offset(const TileCoding& coding, uint32_t component);
MarkerSegment write_dco(std::span<const double> offsets);

}  // namespace j2k::part2
