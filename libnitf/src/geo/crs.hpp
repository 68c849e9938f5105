// Coordinate systems other than WGS 84's own, through PROJ. It is loaded on first use, and never uses the network.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "nitf/geo.hpp"

struct PJconsts;

namespace nitf::geo {

/// A horizontal system. Its x is the easting or longitude, whatever order its definition has. Safe for many threads.
class Crs {
 public:
  /// From "EPSG:2154", an OGC URN or URL, WKT of any dialect, or a PROJ string. Null if PROJ does not know it.
  /// Throws ErrorKind::unsupported if PROJ is not installed.
  static std::shared_ptr<const Crs> find(std::string_view definition);
  /// From the `epsg` and `wkt` of a `MapTransform` or of `ControlPoints`.
  static std::shared_ptr<const Crs> find(int epsg, std::string_view wkt);

  Crs() = default;
  Crs(const Crs&) = delete;
  Crs& operator=(const Crs&) = delete;
  ~Crs();

  /// Not a number where the system does not reach, or is not on the Earth.
  LonLat to_wgs84(Point map) const;
  Point from_wgs84(LonLat ground) const;

  int epsg = 0;  ///< Its own code or an equivalent's; 0 if it has none.
  std::string name;
  std::string wkt;  ///< WKT 1 as GDAL writes it, or WKT 2 where that cannot hold it.
  bool geographic = false;
  bool northing_first = false;  ///< Whether its authority puts the latitude or northing first, as GML then does.
  double unit = 1;              ///< Metres, or degrees, in one of its units.

 private:
  static std::shared_ptr<const Crs> create(const std::string& definition);
  Point transform(Point point, bool forward) const;

  PJconsts* system_ = nullptr;
  // Finding the way to WGS 84 takes far longer than finding the system, so it waits until it is needed.
  mutable PJconsts* transformation_ = nullptr;
  mutable bool searched_ = false;
};

/// How far the EGM96 geoid is above the ellipsoid, in metres. Throws `unsupported` if PROJ lacks its grid.
double geoid_height(LonLat place);

}  // namespace nitf::geo
