// Non-linear point transforms (T.801 Annex K).
#pragma once

#include "syntax/part2/point_markers.hpp"

namespace j2k::part2 {

/// To whole samples inside the band's range.
void undo_point_transform(const PointTransform& point, std::span<double> samples);
/// Throws `ErrorKind::unsupported` for a table that falls.
void apply_point_transform(const PointTransform& point, std::span<double> samples);

}  // namespace j2k::part2
