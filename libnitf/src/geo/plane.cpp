#include "geo/plane.hpp"

#include <fmt/format.h>

#include <GeographicLib/PolarStereographic.hpp>
#include <GeographicLib/TransverseMercator.hpp>
#include <algorithm>
#include <cmath>
#include <numbers>

namespace nitf::geo {
namespace {

constexpr double kUtmFalseEasting = 500e3, kUtmFalseNorthing = 10000e3, kUpsFalseOrigin = 2000e3;

double central_meridian(int zone) { return 6.0 * zone - 183; }

}  // namespace

double longitude_near(double lon, double reference) {
  return std::abs(lon - reference) <= 180 ? lon : reference + std::remainder(lon - reference, 360);
}

double metres_between(LonLat a, LonLat b) {
  constexpr double kRadians = std::numbers::pi / 180, kEarthRadius = 6371e3;
  const double north = std::sin((b.lat - a.lat) * kRadians / 2), east = std::sin((b.lon - a.lon) * kRadians / 2);
  const double haversine = north * north + std::cos(a.lat * kRadians) * std::cos(b.lat * kRadians) * east * east;
  return 2 * kEarthRadius * std::asin(std::sqrt(std::clamp(haversine, 0.0, 1.0)));
}

std::string distance_text(double metres) {
  return metres < 1000 ? fmt::format("{:.0f} m", metres) : fmt::format("{:.1f} km", metres / 1000);
}

std::optional<Plane> Plane::find(int epsg, std::string_view wkt) {
  const Plane plain{epsg};
  if (plain.is_built_in() || (epsg == 0 && wkt.empty())) return plain;
  const auto crs = Crs::find(epsg, wkt);
  if (!crs) return std::nullopt;
  const Plane identified{crs->epsg};
  return identified.is_built_in() ? identified : Plane{crs->epsg, 0, crs};
}

bool Plane::is_built_in() const {
  return epsg == kGeographic || (epsg > 32600 && epsg <= 32600 + kUpsZone) ||
         (epsg > 32700 && epsg <= 32700 + kUpsZone);
}

std::string Plane::name() const {
  if (!crs) return epsg == 0 ? "an unnamed system" : fmt::format("EPSG:{}", epsg);
  return epsg == 0 ? crs->name : fmt::format("{} (EPSG:{})", crs->name, epsg);
}

Point Plane::project(LonLat ground) const {
  if (crs) return unwrapped(crs->from_wgs84(ground));
  if (epsg == 0) return {NAN, NAN};
  if (epsg == kGeographic) return unwrapped({ground.lon, ground.lat});
  Point point;
  if (zone() == kUpsZone) {
    GeographicLib::PolarStereographic::UPS().Forward(north(), ground.lat, ground.lon, point.x, point.y);
    return point + Point{kUpsFalseOrigin, kUpsFalseOrigin};
  }
  GeographicLib::TransverseMercator::UTM().Forward(central_meridian(zone()), ground.lat, ground.lon, point.x, point.y);
  return point + Point{kUtmFalseEasting, north() ? 0 : kUtmFalseNorthing};
}

LonLat Plane::unproject(Point point) const {
  if (crs) {
    const LonLat ground = crs->to_wgs84(point);
    return {longitude_near(ground.lon, 0), ground.lat};
  }
  if (epsg == 0) return {NAN, NAN};
  if (epsg == kGeographic) return {longitude_near(point.x, 0), point.y};
  LonLat ground;
  if (zone() == kUpsZone) {
    GeographicLib::PolarStereographic::UPS().Reverse(north(), point.x - kUpsFalseOrigin, point.y - kUpsFalseOrigin,
                                                     ground.lat, ground.lon);
  } else {
    GeographicLib::TransverseMercator::UTM().Reverse(central_meridian(zone()), point.x - kUtmFalseEasting,
                                                     point.y - (north() ? 0 : kUtmFalseNorthing), ground.lat,
                                                     ground.lon);
  }
  return ground;
}

Point Plane::unwrapped(Point point) const {
  if (!is_geographic()) return point;
  const double turn = 360 / (crs ? crs->unit : 1);
  if (std::abs(point.x - centre_lon) > turn / 2) point.x = centre_lon + std::remainder(point.x - centre_lon, turn);
  return point;
}

void Bounds::add(Point point) {
  if (!std::isfinite(point.x + point.y)) return;
  *this = {std::min(left, point.x), std::min(top, point.y), std::max(right, point.x), std::max(bottom, point.y)};
}

Bounds Bounds::within(const Bounds& other) const {
  return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
          std::min(bottom, other.bottom)};
}

std::vector<Point> Bounds::lattice(int intervals) const {
  std::vector<Point> points;
  for (int row = 0; row <= intervals; ++row) {
    for (int column = 0; column <= intervals; ++column) {
      points.push_back({left + (right - left) * column / intervals, top + (bottom - top) * row / intervals});
    }
  }
  return points;
}

std::optional<j2k::Rect> whole_pixels(const Bounds& pixels, const Bounds& image) {
  if (pixels.empty()) return std::nullopt;
  // A box drawn on pixel edges must not gain a pixel from the rounding of its degrees.
  constexpr double kSlack = 1e-3;
  const double left = std::floor(pixels.left + kSlack), top = std::floor(pixels.top + kSlack);
  const Bounds whole = Bounds{left, top, std::max(std::ceil(pixels.right - kSlack), left + 1),
                              std::max(std::ceil(pixels.bottom - kSlack), top + 1)}
                           .within(image);
  if (whole.left >= whole.right || whole.top >= whole.bottom) return std::nullopt;
  return j2k::Rect{static_cast<uint32_t>(whole.left), static_cast<uint32_t>(whole.top),
                   static_cast<uint32_t>(whole.right - whole.left), static_cast<uint32_t>(whole.bottom - whole.top)};
}

Quad corner_pixels(uint32_t width, uint32_t height, double inset) {
  const double right = width - inset, bottom = height - inset;
  return {{{inset, inset}, {right, inset}, {right, bottom}, {inset, bottom}}};
}

Affine inverse(const Affine& affine) {
  const double determinant = affine.xx * affine.yy - affine.xy * affine.yx;
  Affine result{0, affine.yy / determinant,  -affine.xy / determinant,
                0, -affine.yx / determinant, affine.xx / determinant};
  const Point shift = result({affine.x0, affine.y0});
  result.x0 = -shift.x;
  result.y0 = -shift.y;
  return result;
}

Affine compose(const Affine& outer, const Affine& inner) {
  const Point start = outer({inner.x0, inner.y0});
  return {start.x, outer.xx * inner.xx + outer.xy * inner.yx, outer.xx * inner.xy + outer.xy * inner.yy,
          start.y, outer.yx * inner.xx + outer.yy * inner.yx, outer.yx * inner.xy + outer.yy * inner.yy};
}

Affine to_affine(const Sampling& sampling) {
  const Point corner = sampling({0, 0});
  return {corner.x, sampling.step, 0, corner.y, 0, sampling.step};
}

bool is_invertible(const Affine& affine) {
  const Affine back = inverse(affine);
  return std::isfinite(back.x0 + back.xx + back.xy + back.y0 + back.yx + back.yy + affine.xx + affine.yy);
}

}  // namespace nitf::geo
