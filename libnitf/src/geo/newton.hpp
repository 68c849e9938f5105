// Inverting a smooth function of two variables.
#pragma once

#include "geo/plane.hpp"

namespace nitf::geo {

/// The point near `start` where `miss` is (0, 0), by Newton's method with differences over `probe`. It ends when a
/// step is below `tolerance`. Not a number if it does not settle.
template <class Function>
Point find_zero(const Function& miss, Point start, double probe, double tolerance) {
  constexpr int kMostSteps = 40;
  Point at = start;
  for (int round = 0; round < kMostSteps && std::isfinite(at.x + at.y); ++round) {
    const Point here = miss(at);
    const Point by_x = miss(Point{at.x + probe, at.y}) - here, by_y = miss(Point{at.x, at.y + probe}) - here;
    const Point step = Point{cross(by_y, here), cross(here, by_x)} * (probe / cross(by_x, by_y));
    at = at + step;
    if (length(step) < tolerance) return at;
  }
  return {NAN, NAN};
}

}  // namespace nitf::geo
