// Between coded components and the image's bands: colour or multiple component transform, DC offset, point transform.
#pragma once

#include <optional>

#include "transform/part2/band_transform.hpp"
#include "transform/part2/point_transform.hpp"

namespace j2k::part2 {

/// Components that are transformed together, and the bands that come from them. Both start at `first`.
struct BandGroup {
  uint32_t first = 0, components = 1, bands = 1;
};
BandGroup group_of_band(const TileCoding& coding, uint32_t band);

/// In its planes, row `y` is the group's component or band `y`, counted from `first`.
class BandPath {
 public:
  BandPath(const TileCoding& coding, const BandGroup& group, Direction direction);

  /// From components to whole samples in `bands`; the other bands' rows mean nothing.
  Plane decode(Plane components, std::span<const uint32_t> bands) const;
  Plane encode(Plane bands) const;
  /// The components that these bands depend on, in order.
  std::vector<uint32_t> needs(std::span<const uint32_t> bands) const;
  /// For each component, the squared error in the bands, each over its range, for an error of 1.
  std::vector<double> error_weights() const;
  const Component& band(uint32_t index) const { return points_[index].output; }

 private:
  void transform_colours(Plane& plane, Direction direction) const;
  void shift_levels(Plane& plane, double sign) const;
  Plane undo_linear(Plane components) const;

  BandGroup group_;
  bool colours_ = false, reversible_ = false;
  std::vector<Stage> stages_;
  BandTransform inverse_;
  std::optional<BandTransform> forward_;
  std::vector<double> offsets_;  ///< None when there are stages.
  std::vector<PointTransform> points_;
};

}  // namespace j2k::part2
