// What a Geometry holds, for the code that makes one.
#pragma once

#include "geo/ccs.hpp"
#include "geo/sensor_model.hpp"
#include "geo/surface.hpp"

namespace nitf {

/// It has a sensor, a surface, or both.
struct Geometry::State {
  /// What the surface was made from.
  enum class Basis { map, corners, points };

  uint32_t width = 0, height = 0;
  std::optional<geo::Sensor> sensor;
  std::optional<geo::Surface> surface;
  Basis basis = Basis::map;
  std::string_view surface_name;
  std::vector<ControlPoint> points;  ///< With Basis::points.
  bool surface_first = false;        ///< Whether the surface is used although there is a sensor.
  Heights terrain;

  bool uses_sensor() const { return sensor && !(surface && surface_first); }
  static const State& of(const Geometry& geometry) { return *geometry.state_; }
  Geometry geometry() const { return Geometry(std::make_shared<State>(*this)); }
};

namespace geo {

/// As `Geometry::of`, for a caller that has found the segment's stack already.
std::optional<Geometry> segment_geometry(const File& file, size_t image, const Stack& stack, j2k::Warnings& warnings);
/// The geometry that `subheader` would have in the place of segment `image`, alone and with the file's DESs.
std::optional<Geometry> subheader_geometry(const File& file, size_t image, const Header& subheader,
                                           j2k::Warnings& warnings);

/// From GEOLOB, MAPLOB, BLOCKA or IGEOLO alone.
std::optional<Geometry> surface_geometry(const Header& subheader, const Header& file_header);
/// Whether its corners are places on the Earth. Far beyond its zone, a projection gives numbers that only look so.
bool has_earthly_corners(const Geometry& geometry);

/// Its map or control points. Nothing if it has only a sensor model.
std::optional<Geometry> without_sensor(const Geometry& geometry);

}  // namespace geo
}  // namespace nitf
