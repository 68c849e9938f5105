#include "geo/corners.hpp"

#include <fmt/format.h>

#include <GeographicLib/MGRS.hpp>
#include <GeographicLib/UTMUPS.hpp>
#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numbers>

#include "support/fail.hpp"

namespace nitf::geo {
namespace {

constexpr size_t kCornerWidth = 15;

std::optional<double> number(std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('+')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, std::chars_format::fixed);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

char upper(char letter) { return static_cast<char>(std::toupper(static_cast<unsigned char>(letter))); }

// `letters` names the positive hemisphere, then the negative one.
std::optional<double> parse_dms(std::string_view digits, size_t degree_width, char letter, std::string_view letters) {
  const auto degrees = number(digits.substr(0, degree_width)), minutes = number(digits.substr(degree_width, 2));
  const auto seconds = number(digits.substr(degree_width + 2));
  const size_t side = letters.find(upper(letter));
  if (!degrees || !minutes || !seconds || side > 1 || *minutes > 60 || *seconds > 60) return std::nullopt;
  return (*degrees + *minutes / 60 + *seconds / 3600) * (side == 0 ? 1 : -1);
}

struct Dms {
  std::string digits;
  char letter;
};

Dms format_dms(double angle, int degree_width, bool hundredths, std::string_view letters) {
  const int64_t parts = hundredths ? 100 : 1;
  const int64_t total = std::llround(std::abs(angle) * 3600 * static_cast<double>(parts)), seconds = total / parts;
  std::string digits = fmt::format("{:0{}}{:02}{:02}", seconds / 3600, degree_width, seconds / 60 % 60, seconds % 60);
  if (hundredths) digits += fmt::format(".{:02}", total % parts);
  return {digits, letters[angle < 0 && total != 0 ? 1 : 0]};
}

std::string format_degrees(LonLat ground, int decimals) {
  const double scale = std::pow(10, decimals);
  const auto rounded = [&](double angle) { return std::round(angle * scale) / scale + 0.0; };  // Never -0.
  return fmt::format("{:+0{}.{}f}{:+0{}.{}f}", rounded(ground.lat), decimals + 4, decimals, rounded(ground.lon),
                     decimals + 5, decimals);
}

std::optional<LonLat> on_earth(std::optional<double> lon, std::optional<double> lat) {
  if (!lon || !lat || std::abs(*lat) > 90 || std::abs(*lon) > 360) return std::nullopt;
  return LonLat{longitude_near(*lon, 0), *lat};
}

// tan(geocentric latitude) / tan(geodetic latitude) on the ellipsoid.
double geocentric_ratio() { return std::pow(1 - GeographicLib::Constants::WGS84_f(), 2); }

double scale_tangent(double lat, double factor) {
  constexpr double kRadians = std::numbers::pi / 180;
  return std::atan2(std::sin(lat * kRadians) * factor, std::cos(lat * kRadians)) / kRadians;
}

struct Corner {
  LonLat ground;
  Plane plane;
  Point map = {};
};

std::optional<Corner> on_plane(const Plane& plane, std::optional<double> x, std::optional<double> y) {
  if (!x || !y) return std::nullopt;
  const LonLat ground = plane.unproject({*x, *y});
  if (!std::isfinite(ground.lon + ground.lat)) return std::nullopt;
  return Corner{ground, plane, {*x, *y}};
}

std::optional<Corner> parse_mgrs(std::string_view text) {
  if (text.starts_with("00") || text.starts_with("  ")) text.remove_prefix(2);  // The polar caps have no zone.
  if (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  int zone = 0, digits = 0;
  bool north = true;
  double x = 0, y = 0;
  try {
    GeographicLib::MGRS::Reverse(std::string(text), zone, north, x, y, digits, false);
  } catch (const GeographicLib::GeographicErr&) {
    return std::nullopt;
  }
  if (zone < 0 || digits < 0) return std::nullopt;
  return on_plane(Plane::of_zone(zone == 0 ? kUpsZone : zone, north), x, y);
}

std::optional<Corner> parse_corner(char icords, std::string_view text) {
  std::optional<LonLat> ground;
  if (icords == 'U') return parse_mgrs(text);
  if (icords == 'N' || icords == 'S') {
    const double zone = number(text.substr(0, 2)).value_or(0);
    if (zone < 1 || zone > 60) return std::nullopt;
    return on_plane(Plane::of_zone(static_cast<int>(zone), icords == 'N'), number(text.substr(2, 6)),
                    number(text.substr(8)));
  }
  if (icords == 'P' && (text[0] == 'N' || text[0] == 'S')) {
    return on_plane(Plane::of_zone(kUpsZone, text[0] == 'N'), number(text.substr(1, 7)), number(text.substr(8)));
  }
  if (icords == 'D') ground = on_earth(number(text.substr(7)), number(text.substr(0, 7)));
  if (icords == 'G' || icords == 'C') {
    ground = on_earth(parse_dms(text.substr(7, 7), 3, text[14], "EW"), parse_dms(text.substr(0, 6), 2, text[6], "NS"));
  }
  if (!ground) return std::nullopt;
  if (icords == 'C') ground->lat = scale_tangent(ground->lat, 1 / geocentric_ratio());
  return Corner{*ground, {}};
}

std::string format_geographic(LonLat ground, char icords) {
  if (icords == 'D') return format_degrees(ground, 3);
  const Dms lat =
      format_dms(icords == 'C' ? scale_tangent(ground.lat, geocentric_ratio()) : ground.lat, 2, false, "NS");
  const Dms lon = format_dms(ground.lon, 3, false, "EW");
  return lat.digits + lat.letter + lon.digits + lon.letter;
}

int standard_zone(LonLat ground) {
  const int zone = GeographicLib::UTMUPS::StandardZone(ground.lat, ground.lon);
  return zone == 0 ? kUpsZone : zone;
}

// Empty if the plane does not reach the point.
std::string format_projected(LonLat ground, char icords, const Plane& plane) {
  const bool polar = plane.zone() == kUpsZone;
  const Point exact = plane.project(ground);
  const Point point{std::round(exact.x) + 0.0, std::round(exact.y) + 0.0};
  if (!(point.x >= 0 && point.x < (polar ? 1e7 : 1e6) && point.y > (polar ? -1 : -1e6) && point.y < 1e7)) return {};
  if (icords == 'U') {
    std::string text;
    try {  // MGRS truncates, so it is given the middle of the rounded metre.
      GeographicLib::MGRS::Forward(polar ? 0 : plane.zone(), plane.north(), point.x + 0.5, point.y + 0.5, 5, text);
    } catch (const GeographicLib::GeographicErr&) {
      return {};
    }
    return polar ? "00" + text : text;
  }
  if (polar != (icords == 'P')) return {};
  if (polar) return fmt::format("{}{:07.0f}{:07.0f}", plane.north() ? 'N' : 'S', point.x, point.y);
  return fmt::format("{:02}{:06.0f}{:07.0f}", plane.zone(), point.x, point.y);
}

LonLat centre_of(const Corners& corners) {
  LonLat centre;
  for (const LonLat corner : corners) {
    centre.lon += longitude_near(corner.lon, corners[0].lon) / 4;
    centre.lat += corner.lat / 4;
  }
  return centre;
}

std::optional<Igeolo> format_grid(const Corners& corners, char icords, int zone) {
  // Northings of the south stop at the equator, so an image across it is northern, with negative ones as GDAL's are.
  const bool north = std::any_of(corners.begin(), corners.end(), [](LonLat corner) { return corner.lat > -5e-6; });
  if (icords == 'N' || icords == 'S') icords = north ? 'N' : 'S';
  if (zone < 1 || zone > kUpsZone) zone = standard_zone(centre_of(corners));
  if (icords == 'P') zone = kUpsZone;
  Igeolo fields{icords, {}};
  for (const LonLat corner : corners) {
    std::string text = format_projected(corner, icords, Plane::of_zone(zone, north));
    if (text.empty()) text = format_projected(corner, icords, Plane::of_zone(standard_zone(corner), north));
    if (text.empty()) return std::nullopt;
    fields.text += text;
  }
  return fields;
}

}  // namespace

std::optional<ParsedCorners> parse_corners(const Igeolo& fields) {
  if (fields.text.size() != 4 * kCornerWidth) return std::nullopt;
  const char icords = upper(fields.icords);
  ParsedCorners parsed;
  Quad quad;
  bool placeholder = true, one_zone = true;
  for (size_t i = 0; i < 4; ++i) {
    const auto corner = parse_corner(icords, std::string_view(fields.text).substr(i * kCornerWidth, kCornerWidth));
    if (!corner) return std::nullopt;
    parsed.centres[i] = corner->ground;
    if (i == 0) parsed.plane = corner->plane;
    quad[i] = corner->map;
    one_zone = one_zone && corner->plane.zone() != 0 && corner->plane.epsg == parsed.plane.epsg;
    placeholder = placeholder && corner->ground.lon == 0 && corner->ground.lat == 0;
  }
  if (placeholder) return std::nullopt;
  if (one_zone) parsed.on_plane = quad;
  parsed.rounding = parsed.plane.epsg != kGeographic ? 1 : icords == 'D' ? 1e-3 : 1.0 / 3600;
  return parsed;
}

std::optional<LonLat> parse_location(std::string_view text) {
  if (text.size() != 21) return std::nullopt;
  if (std::isalpha(static_cast<unsigned char>(text[0]))) {
    return on_earth(parse_dms(text.substr(11), 3, text[10], "EW"), parse_dms(text.substr(1, 9), 2, text[0], "NS"));
  }
  if (std::isalpha(static_cast<unsigned char>(text[9]))) {  // Some producers follow IGEOLO's order.
    return on_earth(parse_dms(text.substr(10, 10), 3, text[20], "EW"), parse_dms(text.substr(0, 9), 2, text[9], "NS"));
  }
  return on_earth(number(text.substr(10)), number(text.substr(0, 10)));
}

std::string format_location(LonLat ground, std::string_view like) {
  if (like.find_first_of("NSns") == std::string_view::npos) return format_degrees(ground, 6);
  const Dms lat = format_dms(ground.lat, 2, true, "NS"), lon = format_dms(ground.lon, 3, true, "EW");
  return lat.letter + lat.digits + lon.letter + lon.digits;
}

}  // namespace nitf::geo

namespace nitf {

std::optional<Corners> parse_igeolo(const Igeolo& fields) {
  const auto parsed = geo::parse_corners(fields);
  return parsed ? std::optional(parsed->centres) : std::nullopt;
}

Igeolo format_igeolo(const Corners& corners, char icords, int zone) {
  Corners places = corners;
  for (LonLat& place : places) {
    if (!std::isfinite(place.lon) || !(std::abs(place.lat) < 91)) {
      support::fail(j2k::ErrorKind::request, "IGEOLO cannot hold a corner at longitude {}, latitude {}", place.lon,
                    place.lat);
    }
    place = {geo::longitude_near(place.lon, 0), std::clamp(place.lat, -90.0, 90.0)};
  }
  icords = geo::upper(icords);
  if (std::string_view("NSUP").find(icords) != std::string_view::npos) {
    if (auto fields = geo::format_grid(places, icords, zone)) return *fields;
  }
  Igeolo fields{icords == 'D' || icords == 'C' ? icords : 'G', {}};
  for (const LonLat place : places) fields.text += geo::format_geographic(place, fields.icords);
  return fields;
}

}  // namespace nitf
