// An image laid on a map plane.
#pragma once

#include <span>

#include "geo/plane.hpp"

namespace nitf::geo {

/// Pixel (x, y) lies at origin + x * across + y * down + x * y * twist + x * x * bend_x + y * y * bend_y on the plane.
struct Surface {
  Plane plane;
  Point origin, across, down;
  Point twist = {}, bend_x = {}, bend_y = {};
  double rounding = 0;  ///< The unit of the last digit of the fields it was read from, on the plane.

  static Surface of(const Affine& affine, Plane plane, uint32_t width, uint32_t height);
  /// `plane` is that of the corners' fields. Near a pole, geographic corners are joined on the UPS plane instead.
  static Surface of(const Corners& centres, Plane plane, double rounding, uint32_t width, uint32_t height);
  /// From the places of the corner pixels' centres on the plane.
  static Surface of_quad(const Quad& centres, Plane plane, double rounding, uint32_t width, uint32_t height);
  /// By least squares: affine for 3 points, bilinear for 4 and 5, quadratic for more. Nothing if they lie on a line.
  static std::optional<Surface> fit(std::span<const ControlPoint> points, Plane plane);

  Point to_map(Point pixel) const;
  LonLat to_ground(Point pixel) const { return plane.unproject(to_map(pixel)); }
  /// Not a number if the corners coincide.
  Point from_map(Point map) const;
  Point to_pixel(LonLat ground) const { return from_map(plane.project(ground)); }
  Corners centres(uint32_t width, uint32_t height) const;
  /// The surface of other pixels; `to_old` takes their positions to these.
  Surface transformed(const Affine& to_old) const;
  Surface resampled(const Sampling& sampling) const { return transformed(to_affine(sampling)); }
  /// The nearest affine transform, if it is as good as the fields are.
  std::optional<Affine> affine(uint32_t width, uint32_t height) const;
  /// Whether `finer` puts the corners where this does, as far as this can tell.
  bool agrees_with(const Surface& finer, uint32_t width, uint32_t height) const;
};

}  // namespace nitf::geo
