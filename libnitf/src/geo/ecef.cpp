#include "geo/ecef.hpp"

#include <GeographicLib/Geocentric.hpp>

namespace nitf::geo {

Vector3 to_ecef(const Geodetic& position) {
  Vector3 result;
  GeographicLib::Geocentric::WGS84().Forward(position.place.lat, position.place.lon, position.height, result.x,
                                             result.y, result.z);
  return result;
}

Geodetic to_geodetic(Vector3 position) {
  Geodetic result;
  GeographicLib::Geocentric::WGS84().Reverse(position.x, position.y, position.z, result.place.lat, result.place.lon,
                                             result.height);
  return result;
}

Vector3 up_at(LonLat place) {
  using GeographicLib::Math;
  return {Math::cosd(place.lat) * Math::cosd(place.lon), Math::cosd(place.lat) * Math::sind(place.lon),
          Math::sind(place.lat)};
}

}  // namespace nitf::geo
