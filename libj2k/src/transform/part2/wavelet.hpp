// The two-dimensional wavelet transform for any kernel, splits and overlap (T.801 F.3, F.4, I.3), on whole planes.
#pragma once

#include <functional>

#include "layout/part2/overlap.hpp"
#include "layout/tile_layout.hpp"
#include "transform/part2/lifting.hpp"

namespace j2k::part2 {

/// By resolution, then subband.
template <class Value>
using BySubband = std::vector<std::vector<Value>>;

/// Of one tile-component, which must outlive it.
class Wavelet {
 public:
  using SubbandSource = std::function<Plane(size_t resolution, size_t band, const Area& area)>;

  Wavelet(Kernel kernel, const ComponentLayout& component, const Overlap& overlap = {})
      : kernel_(std::move(kernel)), component_(component), overlap_(overlap) {}

  const Kernel& kernel() const { return kernel_; }
  const ComponentLayout& component() const { return component_; }

  /// The samples of each subband that `area` of resolution `top` depends on.
  BySubband<Area> support(int top, const Area& area) const;
  Plane synthesize(int top, const Area& area, const SubbandSource& source) const;
  /// `forward` or `trace`. Samples of the tile-component outside `plane` are zero.
  BySubband<Plane> analyse(Direction direction, Plane plane) const;
  /// The squared norm of a subband's synthesis function.
  double energy(size_t resolution, size_t band) const;

 private:
  struct Node;
  Node tree(size_t resolution) const;
  void trace_support(const Node& node, const Area& area, BySubband<Area>& found) const;
  Plane synthesize(const Node& node, const Area& area, const SubbandSource& source) const;
  void analyse(const Node& node, Direction direction, Plane plane, BySubband<Plane>& subbands) const;
  void filter(const Node& node, Direction direction, Plane& plane) const;
  template <class Value>
  BySubband<Value> for_each_subband(size_t top) const;

  Kernel kernel_;
  const ComponentLayout& component_;
  Overlap overlap_;
};

}  // namespace j2k::part2
