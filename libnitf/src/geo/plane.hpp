// Map planes, and arithmetic on points and affine transforms.
#pragma once

#include <cmath>
#include <optional>

#include "geo/crs.hpp"
#include "nitf/geo.hpp"

namespace nitf::geo {

constexpr int kGeographic = 4326;
constexpr int kUpsZone = 61;  ///< As in EPSG 32661 and 32761.
constexpr double kMetresInDegree = 111e3;

/// `lon` plus the whole turns that bring it within 180 degrees of `reference`.
double longitude_near(double lon, double reference);
/// On a sphere: for messages and tolerances.
double metres_between(LonLat a, LonLat b);

/// "12 m" or "1.3 km".
std::string distance_text(double metres);

/// A coordinate system. Longitude and latitude, the UTM zones and the UPS caps on WGS 84 are built in, each continued
/// beyond its borders; the rest need PROJ. With no code and no `crs`, the system is not known.
struct Plane {
  int epsg = kGeographic;
  double centre_lon = 0;                ///< A geographic plane is cut opposite this meridian, given in its own units.
  std::shared_ptr<const Crs> crs = {};  ///< Null for those that are built in.

  static Plane of_zone(int zone, bool north) { return {(north ? 32600 : 32700) + zone}; }
  /// From the `epsg` and `wkt` of a `MapTransform` or of `ControlPoints`. Nothing if PROJ knows no such system.
  static std::optional<Plane> find(int epsg, std::string_view wkt);

  bool is_built_in() const;
  bool is_geographic() const { return crs ? crs->geographic : epsg == kGeographic; }
  /// 0 unless it is UTM or UPS on WGS 84.
  int zone() const { return is_built_in() && epsg != kGeographic ? epsg % 100 : 0; }
  bool north() const { return epsg < 32700; }
  /// Empty if it has a code.
  std::string wkt() const { return epsg == 0 && crs ? crs->wkt : std::string(); }
  /// For messages.
  std::string name() const;

  Point project(LonLat ground) const;
  LonLat unproject(Point point) const;
  /// On a geographic plane, `point` moved by whole turns to this side of the cut.
  Point unwrapped(Point point) const;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(Point a, double factor) { return {a.x * factor, a.y * factor}; }
inline double length(Point a) { return std::hypot(a.x, a.y); }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }

/// The box around some points. Those that are not finite are passed over.
struct Bounds {
  double left = INFINITY, top = INFINITY, right = -INFINITY, bottom = -INFINITY;

  void add(Point point);
  Bounds within(const Bounds& other) const;
  bool empty() const { return !(left <= right && top <= bottom); }
  /// Evenly spaced points, those on the edges among them.
  std::vector<Point> lattice(int intervals) const;
};

/// The whole pixels that cover `pixels`, within `image`. Nothing if there are none.
std::optional<j2k::Rect> whole_pixels(const Bounds& pixels, const Bounds& image);

using Quad = std::array<Point, 4>;
/// The corners of an image in IGEOLO's order, `inset` pixels inside its edges.
Quad corner_pixels(uint32_t width, uint32_t height, double inset);

/// Its members are not finite if there is no inverse.
Affine inverse(const Affine& affine);
/// `outer` after `inner`.
Affine compose(const Affine& outer, const Affine& inner);
Affine to_affine(const Sampling& sampling);
bool is_invertible(const Affine& affine);

}  // namespace nitf::geo
