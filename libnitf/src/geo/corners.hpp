// Corner coordinates as text: IGEOLO, and the finer corners of BLOCKA.
#pragma once

#include "geo/plane.hpp"

namespace nitf::geo {

struct ParsedCorners {
  Corners centres;
  Plane plane;                   ///< That of the first corner.
  double rounding = 0;           ///< The unit of the last digit, on that plane.
  std::optional<Quad> on_plane;  ///< The eastings and northings as written, if all are in one zone.
};
std::optional<ParsedCorners> parse_corners(const Igeolo& fields);

/// One of BLOCKA's locations: Xddmmss.ssYdddmmss.ss or +dd.dddddd+ddd.dddddd.
std::optional<LonLat> parse_location(std::string_view text);
/// In the form that `like` has.
std::string format_location(LonLat ground, std::string_view like);

}  // namespace nitf::geo
