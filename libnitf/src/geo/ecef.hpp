// Earth-centred, Earth-fixed positions on WGS 84, in metres.
#pragma once

#include <cmath>

#include "nitf/geo.hpp"

namespace nitf::geo {

struct Vector3 {
  double x = 0, y = 0, z = 0;
};

inline Vector3 operator+(Vector3 a, Vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector3 operator-(Vector3 a, Vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vector3 operator*(Vector3 a, double factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
inline double dot(Vector3 a, Vector3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector3 cross(Vector3 a, Vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double length(Vector3 a) { return std::sqrt(dot(a, a)); }
inline Vector3 unit(Vector3 a) { return a * (1 / length(a)); }

struct Geodetic {
  LonLat place;
  double height = 0;  ///< Above the ellipsoid.
};

Vector3 to_ecef(const Geodetic& position);
Geodetic to_geodetic(Vector3 position);
/// The ellipsoid's normal.
Vector3 up_at(LonLat place);

}  // namespace nitf::geo
