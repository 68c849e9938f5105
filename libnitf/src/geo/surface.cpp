#include "geo/surface.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geo/least_squares.hpp"

namespace nitf::geo {
namespace {

// How unlike an image of this shape a geographic quadrilateral is. Images are seldom mirrored.
double misfit(const Quad& quad, uint32_t width, uint32_t height) {
  const Point across = quad[1] - quad[0] + quad[2] - quad[3], down = quad[3] - quad[0] + quad[2] - quad[1];
  const double stretch = (length(across) / width + 1e-12) / (length(down) / height + 1e-12);
  return std::abs(std::log(stretch)) + (cross(across, down) > 0 ? 2 : 0);
}

// Corners at 179 W and 179 E belong to a narrow image across the antimeridian, or to a map of the world.
Quad geographic_quad(const Corners& corners, uint32_t width, uint32_t height) {
  Quad as_given, shortest;
  for (size_t i = 0; i < 4; ++i) {
    as_given[i] = {corners[i].lon, corners[i].lat};
    shortest[i] = {longitude_near(corners[i].lon, corners[0].lon), corners[i].lat};
  }
  const bool wide = width > 1 && height > 1 && misfit(as_given, width, height) < misfit(shortest, width, height);
  return wide ? as_given : shortest;
}

// Straight edges are far from straight in longitude and latitude there, unless the image is itself a geographic grid.
bool is_polar(const Corners& corners) {
  double turn = 0;
  for (size_t i = 0; i < 4; ++i) turn += longitude_near(corners[(i + 1) % 4].lon - corners[i].lon, 0);
  if (corners[0].lon == corners[3].lon && corners[1].lon == corners[2].lon) return false;
  return std::abs(turn) > 180 ||
         std::all_of(corners.begin(), corners.end(), [](LonLat corner) { return std::abs(corner.lat) > 80; });
}

// Fits the first `count` of origin, across, down, twist, bend_x and bend_y.
bool fit_terms(Surface& surface, std::span<const ControlPoint> points, const Affine& to_unit, size_t count) {
  const Point start = points.front().map;
  LeastSquares eastings(count), northings(count);
  for (const ControlPoint& point : points) {
    const Point at = to_unit(point.pixel), map = surface.plane.unwrapped(point.map) - start;
    std::vector<double> terms{1, at.x, at.y, at.x * at.y, at.x * at.x, at.y * at.y};
    terms.resize(count);
    eastings.add(terms, map.x);
    northings.add(terms, map.y);
  }
  const auto x = eastings.solve(), y = northings.solve();
  if (!x || !y) return false;
  Point* const terms[] = {&surface.origin, &surface.across, &surface.down,
                          &surface.twist,  &surface.bend_x, &surface.bend_y};
  for (size_t i = 0; i < count; ++i) *terms[i] = {(*x)[i], (*y)[i]};
  surface.origin = surface.origin + start;
  return true;
}

// How the place on the plane changes with x and with y, at a pixel.
std::pair<Point, Point> slopes(const Surface& surface, Point pixel) {
  return {surface.across + surface.twist * pixel.y + surface.bend_x * (2 * pixel.x),
          surface.down + surface.twist * pixel.x + surface.bend_y * (2 * pixel.y)};
}

// Readers refuse a grid with any rotation at all, so what is only the noise of arithmetic becomes 0.
double without_noise(double term, double main_term) { return std::abs(term) < 1e-9 * std::abs(main_term) ? 0 : term; }

}  // namespace

Surface Surface::of(const Affine& affine, Plane plane, uint32_t width, uint32_t height) {
  plane.centre_lon = affine({width / 2.0, height / 2.0}).x;
  return {std::move(plane), {affine.x0, affine.y0}, {affine.xx, affine.yx}, {affine.xy, affine.yy}};
}

Surface Surface::of(const Corners& centres, Plane plane, double rounding, uint32_t width, uint32_t height) {
  if (plane.epsg == kGeographic && is_polar(centres)) {
    plane = Plane::of_zone(kUpsZone, centres[0].lat > 0);
    rounding *= kMetresInDegree;
  }
  Quad quad;
  if (plane.epsg == kGeographic) {
    quad = geographic_quad(centres, width, height);
    plane.centre_lon = (quad[0].x + quad[1].x + quad[2].x + quad[3].x) / 4;
  } else {
    for (size_t i = 0; i < 4; ++i) quad[i] = plane.project(centres[i]);
  }
  return of_quad(quad, std::move(plane), rounding, width, height);
}

Surface Surface::of_quad(const Quad& centres, Plane plane, double rounding, uint32_t width, uint32_t height) {
  const auto divided = [](Point span, double count) { return Point{span.x / count, span.y / count}; };
  const double columns = std::max(width - 1.0, 1.0), rows = std::max(height - 1.0, 1.0);
  const Point top = centres[1] - centres[0], bottom = centres[2] - centres[3];
  Surface surface{std::move(plane), centres[0], divided(top, columns), divided(centres[3] - centres[0], rows)};
  surface.twist = divided(bottom - top, columns * rows);
  surface.rounding = rounding;
  // The corners of a single row or column say nothing of the other direction: take square pixels.
  if (height == 1) surface.down = {surface.across.y, -surface.across.x};
  if (width == 1) surface.across = {-surface.down.y, surface.down.x};
  return surface.transformed({.x0 = -0.5, .y0 = -0.5});  // So far it counted from the first pixel's centre.
}

std::optional<Surface> Surface::fit(std::span<const ControlPoint> points, Plane plane) {
  if (points.size() < 3) return std::nullopt;
  Bounds pixels, map;
  for (const ControlPoint& point : points) {
    pixels.add(point.pixel);
    map.add(point.map);
  }
  const Affine to_unit =
      inverse({pixels.left, pixels.right - pixels.left, 0, pixels.top, 0, pixels.bottom - pixels.top});
  // The points may lie on both sides of the antimeridian, or span most of the world.
  std::optional<Surface> best;
  double best_span = INFINITY;
  for (const double centre : {(map.left + map.right) / 2, points.front().map.x}) {
    plane.centre_lon = centre;
    Surface surface{plane, {}, {}, {}};
    Surface flat = surface;
    if (!fit_terms(flat, points, to_unit, 3)) return std::nullopt;
    if (!fit_terms(surface, points, to_unit, 6) && !fit_terms(surface, points, to_unit, 4)) surface = flat;
    surface = surface.transformed(to_unit);
    flat = flat.transformed(to_unit);
    const double area = std::abs(cross(flat.across, flat.down));
    const double span = (length(flat.across) * length(flat.across) + length(flat.down) * length(flat.down)) / area;
    if (span < best_span) {  // The reading whose pixels are nearest to square.
      best = surface;
      best_span = span;
    }
  }
  return best;
}

Point Surface::to_map(Point pixel) const {
  return origin + across * pixel.x + down * pixel.y + twist * (pixel.x * pixel.y) + bend_x * (pixel.x * pixel.x) +
         bend_y * (pixel.y * pixel.y);
}

Point Surface::from_map(Point map) const {
  Point pixel;
  for (int round = 0; round < 20; ++round) {  // Newton's method; the first step is exact if the surface is affine.
    const auto [by_x, by_y] = slopes(*this, pixel);
    const Point miss = map - to_map(pixel);
    const Point step = Point{cross(miss, by_y), cross(by_x, miss)} * (1 / cross(by_x, by_y));
    pixel = pixel + step;
    if (!(length(step) > 1e-7)) break;
  }
  return pixel;
}

Surface Surface::transformed(const Affine& to_old) const {
  const Affine& t = to_old;
  const auto [by_x, by_y] = slopes(*this, {t.x0, t.y0});
  Surface moved = *this;
  moved.origin = to_map({t.x0, t.y0});
  moved.across = by_x * t.xx + by_y * t.yx;
  moved.down = by_x * t.xy + by_y * t.yy;
  moved.twist = twist * (t.xx * t.yy + t.xy * t.yx) + bend_x * (2 * t.xx * t.xy) + bend_y * (2 * t.yx * t.yy);
  moved.bend_x = twist * (t.xx * t.yx) + bend_x * (t.xx * t.xx) + bend_y * (t.yx * t.yx);
  moved.bend_y = twist * (t.xy * t.yy) + bend_x * (t.xy * t.xy) + bend_y * (t.yy * t.yy);
  return moved;
}

std::optional<Affine> Surface::affine(uint32_t width, uint32_t height) const {
  const Point centre{width / 2.0, height / 2.0};
  const auto [by_x, by_y] = slopes(*this, centre);
  const Point twisted = twist * (centre.x * centre.y);
  const Point bent = bend_x * (centre.x * centre.x) + bend_y * (centre.y * centre.y);
  const Point start = origin - twisted - bent;
  const Affine nearest{start.x, by_x.x, without_noise(by_y.x, by_y.y), start.y, without_noise(by_x.y, by_x.x), by_y.y};
  const double tolerance = std::max(std::min(length(by_x), length(by_y)) / 4, rounding * std::numbers::sqrt2 / 2);
  if (length(twisted) + length(bent) > tolerance || !is_invertible(nearest)) return std::nullopt;
  return nearest;
}

Corners Surface::centres(uint32_t width, uint32_t height) const {
  Corners corners;
  const Quad pixels = corner_pixels(width, height, 0.5);
  for (size_t i = 0; i < 4; ++i) corners[i] = to_ground(pixels[i]);
  return corners;
}

bool Surface::agrees_with(const Surface& finer, uint32_t width, uint32_t height) const {
  // Producers truncate as well as round, and many give the outer corners instead of the centres.
  const double tolerance = 1.5 * rounding + length(across) + length(down);
  const Quad pixels = corner_pixels(width, height, 0.5);
  return std::all_of(pixels.begin(), pixels.end(), [&](Point pixel) {
    return length(plane.project(finer.to_ground(pixel)) - to_map(pixel)) <= tolerance;
  });
}

}  // namespace nitf::geo
