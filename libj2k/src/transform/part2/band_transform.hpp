// Multiple component transforms (T.801 Annex J), on one row of all components at a time.
#pragma once

#include "syntax/part2/band_markers.hpp"
#include "transform/part2/lifting.hpp"

namespace j2k::part2 {

/// The stages are in the order of decoding. `forward` throws `ErrorKind::unsupported` if they cannot be undone.
class BandTransform {
 public:
  BandTransform(std::vector<Stage> stages, Direction direction);
  /// Row `y` of the plane is component `y`.
  Plane operator()(Plane components) const;

 private:
  std::vector<Stage> stages_;
  Direction direction_;
};

}  // namespace j2k::part2
