// The extended paths work on plain rectangles of doubles, which hold any reversible sample exactly.
#pragma once

#include <vector>

#include "layout/area.hpp"

namespace j2k::part2 {

/// Rows of one component, or one row of several components; then `y` is the component's index.
struct Plane {
  Plane() = default;
  explicit Plane(const Area& place) : area(place), samples(place.size()) {}

  /// The row's first sample, which is at `area.x0`.
  double* row(uint32_t y) { return samples.data() + size_t{y - area.y0} * area.width(); }
  const double* row(uint32_t y) const { return samples.data() + size_t{y - area.y0} * area.width(); }
  double& operator()(uint32_t x, uint32_t y) { return row(y)[x - area.x0]; }
  /// 0 outside the area.
  double at(uint32_t x, uint32_t y) const {
    return x >= area.x0 && x < area.x1 && y >= area.y0 && y < area.y1 ? row(y)[x - area.x0] : 0;
  }

  /// The same samples in another area, cut or padded with zeros.
  Plane in(const Area& other) const;
  Plane transposed() const;
  void copy_row(uint32_t to, const Plane& source, uint32_t from) {
    std::copy_n(source.row(from), area.width(), row(to));
  }

  Area area;
  std::vector<double> samples;
};

/// `trace` finds what the inverse needs: each input becomes the greatest of the outputs that depend on it.
enum class Direction : uint8_t { inverse, forward, trace };

/// to += factor * from
void add_scaled(double* to, const double* from, double factor, size_t count);
/// An `f32` sample is taken as the integer of its bits, as the sign-magnitude transform wants.
void load_row(SampleType type, const uint8_t* from, std::span<double> to);
/// The values are whole, and fit the type.
void store_row(SampleType type, std::span<const double> from, uint8_t* to);
/// Throws `ErrorKind::limit` if a plane of this area is too large.
void check_plane(const Area& area, const Limits& limits);

}  // namespace j2k::part2
