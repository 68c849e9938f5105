#include "geo/rpf_coverage.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "support/fail.hpp"

namespace nitf::rpf {
namespace {

constexpr size_t kCoverageBytes = 96;
constexpr double kRadiansPerDegree = std::numbers::pi / 180;

/// The outer corners of the frame.
struct Section {
  LonLat upper_left, lower_left, upper_right, lower_right;
  double longitude_interval = 0;  ///< Degrees a pixel.
};

Section parse_section(std::span<const uint8_t> bytes) {
  const auto real = [&](size_t index) { return std::bit_cast<double>(number_at(bytes, 8 * index, 8)); };
  const auto corner = [&](size_t index) { return LonLat{.lon = real(2 * index + 1), .lat = real(2 * index)}; };
  return {corner(0), corner(1), corner(2), corner(3), real(11)};
}

Point to_polar(LonLat place, bool north) {
  const double radius = kArcSphereRadius * (90 - (north ? place.lat : -place.lat)) * kRadiansPerDegree;
  const double angle = place.lon * kRadiansPerDegree;
  return {radius * std::sin(angle), (north ? -radius : radius) * std::cos(angle)};
}

/// The north-up transform through four corners, if they are those of a rectangle to within a pixel.
std::optional<Affine> north_up(Point upper_left, Point lower_left, Point upper_right, Point lower_right, Point size) {
  const double across = (lower_right.x - upper_left.x) / size.x, down = (lower_right.y - upper_left.y) / size.y;
  const bool square = std::abs(lower_left.x - upper_left.x) < across &&
                      std::abs(lower_right.x - upper_right.x) < across &&
                      std::abs(upper_right.y - upper_left.y) < -down && std::abs(lower_right.y - lower_left.y) < -down;
  if (!square) return std::nullopt;
  return Affine{.x0 = upper_left.x, .xx = across, .y0 = upper_left.y, .yy = down};
}

std::optional<Coverage> fit_zone(const Section& section, Point size) {
  for (const LonLat corner : {section.upper_left, section.lower_left, section.upper_right, section.lower_right}) {
    if (!(std::abs(corner.lat) <= 90 && std::abs(corner.lon) <= 360)) return std::nullopt;
  }
  const auto west = [](LonLat corner) { return Point{corner.lon, corner.lat}; };
  // A frame may cross the antimeridian.
  const auto east = [&](LonLat corner) {
    return Point{corner.lon <= section.upper_left.lon ? corner.lon + 360 : corner.lon, corner.lat};
  };
  if (const auto affine = north_up(west(section.upper_left), west(section.lower_left), east(section.upper_right),
                                   east(section.lower_right), size)) {
    return Coverage{Zone::geographic, *affine};
  }
  const bool north = section.upper_left.lat + section.lower_right.lat > 0;
  if (const auto affine = north_up(to_polar(section.upper_left, north), to_polar(section.lower_left, north),
                                   to_polar(section.upper_right, north), to_polar(section.lower_right, north), size)) {
    return Coverage{north ? Zone::north_polar : Zone::south_polar, *affine};
  }
  return std::nullopt;
}

/// Other tools keep RPFIMG in a chip. IGEOLO then has other corners, by more than its rounding to seconds.
bool agrees_with_igeolo(const Section& section, const Header& image, Point size) {
  const std::string_view icords = image.raw("ICORDS");
  if (icords.empty() || !image.has("IGEOLO")) return true;
  const auto corners = parse_igeolo({icords[0], std::string(image.raw("IGEOLO"))});
  if (!corners) return true;
  const auto degrees_apart = [](LonLat a, LonLat b) {
    return std::hypot(std::remainder(a.lon - b.lon, 360) * std::cos(a.lat * kRadiansPerDegree), a.lat - b.lat);
  };
  const double pixel = degrees_apart(section.upper_left, section.lower_left) / size.y;
  const double tolerance = 2 * pixel + 0.001;
  return degrees_apart((*corners)[0], section.upper_left) < tolerance &&
         degrees_apart((*corners)[2], section.lower_right) < tolerance;
}

}  // namespace

LonLat Coverage::to_ground(Point pixel) const {
  const Point point = affine(pixel);
  if (zone == Zone::geographic) return {point.x, point.y};
  const bool north = zone == Zone::north_polar;
  const double latitude = 90 - std::hypot(point.x, point.y) / kArcSphereRadius / kRadiansPerDegree;
  return {std::atan2(point.x, north ? -point.y : point.y) / kRadiansPerDegree, north ? latitude : -latitude};
}

std::optional<Coverage> read_coverage(const Header& image, const Header& file_header, j2k::Warnings& warnings) {
  const auto table = LocationTable::of_image(image, file_header);
  const std::span<const uint8_t> bytes = table ? table->bytes(ComponentId::coverage) : std::span<const uint8_t>();
  // In a chip or a reduced copy the section still describes the whole frame.
  if (bytes.size() < kCoverageBytes || image.find_tre("ICHIPB")) return std::nullopt;
  const Section section = parse_section(bytes);
  const Point size{static_cast<double>(std::max<int64_t>(image.integer_or("NCOLS", 1), 1)),
                   static_cast<double>(std::max<int64_t>(image.integer_or("NROWS", 1), 1))};
  const auto coverage = fit_zone(section, size);
  // Only another tool's copy can have been cut: the frame's own compression is not written by general tools.
  const bool is_original = image.raw("IC").ends_with('4');
  if (!coverage || (!is_original && !agrees_with_igeolo(section, image, size))) {
    support::warn(warnings, "the coverage section of RPFIMG does not describe this image, so it is not used");
    return std::nullopt;
  }
  return coverage;
}

}  // namespace nitf::rpf
