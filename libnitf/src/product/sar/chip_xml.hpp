// The XML of a chip of a SICD or a SIDD.
#pragma once

#include <functional>

#include "geo/sar/product.hpp"

namespace nitf::product {

struct SarChip {
  uint32_t width = 0, height = 0;
  Affine to_full;  ///< From its pixels to those of the full image.
  /// Where a position in the full image lies. Not a number if that is not known.
  std::function<LonLat(Point)> place;

  /// Of the centres of the corner pixels of some of its rows; nothing if they are not known.
  std::optional<Corners> corners(uint32_t first_row, uint32_t rows) const;
};

/// Where the full image's pixels lie, as the corners in the XML are reckoned: on a SIDD's own surface, or at the height
/// of a SICD's scene centre. Without a model it interpolates those corners. Empty if there are none either.
std::function<LonLat(Point)> corner_places(geo::sar::ProductKind kind, geo::sar::Node root);

/// Makes the XML describe the chip: its size and place in the full image, its corners and its valid data.
/// Throws `malformed`.
void describe_chip(geo::sar::ProductKind kind, geo::sar::Node root, const SarChip& chip, j2k::Warnings& warnings);

}  // namespace nitf::product
