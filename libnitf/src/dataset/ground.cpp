#include "nitf/ground.hpp"

#include <algorithm>
#include <cmath>

#include "geo/plane.hpp"
#include "support/checked.hpp"

namespace nitf {
namespace {

using geo::operator-;
using j2k::ErrorKind;

Point centre_of(const j2k::Rect& window) { return {window.x + window.width / 2.0, window.y + window.height / 2.0}; }

bool needs_terrain(const Geometry& geometry, const Ground& ground) { return ground.terrain && geometry.heights(); }

void require_earth(const Geometry& geometry) {
  if (!geometry.is_on_earth())
    support::fail(ErrorKind::request, "the image's coordinate system is no place on the Earth");
}

[[noreturn]] void refuse_hole(LonLat place) {
  support::fail(
      ErrorKind::request,
      "the terrain model has no height at longitude {:.6f}, latitude {:.6f}: it has a hole there, or ends before "
      "it; give another --dem, or --height",
      place.lon, place.lat);
}

/// `nearest` gives the point of what was asked for that is nearest to a place.
[[noreturn]] void refuse_outside(const Geometry& geometry, const std::string& what,
                                 const std::function<LonLat(LonLat)>& nearest) {
  constexpr int kIntervals = 64;
  double metres = INFINITY;
  for (const Point pixel : geo::Bounds{0, 0, 1.0 * geometry.width(), 1.0 * geometry.height()}.lattice(kIntervals)) {
    const LonLat place = geometry.to_ground(pixel);
    metres = std::fmin(metres, geo::metres_between(place, nearest(place)));
  }
  const Point middle = centre_of({0, 0, geometry.width(), geometry.height()});
  const double pixel = geo::metres_between(geometry.to_ground(middle), geometry.to_ground({middle.x + 1, middle.y}));
  const Corners corners = geometry.footprint();
  support::fail(ErrorKind::request,
                "{} misses the image: it is {} ({:.0f} pixels) outside; the image's opposite corners are at longitude "
                "{:.5f}, latitude {:.5f} and longitude {:.5f}, latitude {:.5f}",
                what, geo::distance_text(metres), metres / pixel, corners[0].lon, corners[0].lat, corners[2].lon,
                corners[2].lat);
}

FoundWindow with_notes(const Geometry& geometry, const Ground& ground, const j2k::Rect& window) {
  FoundWindow found{window};
  const std::optional<HeightRange> heights = geometry.heights();
  if (!heights && (ground.height || ground.terrain)) {
    found.notes.emplace_back("the image lies on a map or by its corners, so the ground's height changes nothing");
  } else if (ground.terrain) {
    found.notes.push_back(
        fmt::format("the terrain model is taken to hold {}; --dem-heights states it", ground.terrain->assumption()));
  } else if (heights && !ground.height) {
    const LonLat place = geometry.to_ground(centre_of(window), heights->usual);
    const auto shift = [&](double height) { return geo::length(geometry.to_pixel(place, height) - centre_of(window)); };
    found.notes.push_back(fmt::format(
        "the ground is assumed to be at {:.0f} m; over the model's heights, {:.0f} to {:.0f} m, the window could move "
        "by "
        "{:.0f} pixels; give --height or --dem",
        heights->usual, heights->lowest, heights->highest, std::fmax(shift(heights->lowest), shift(heights->highest))));
  }
  return found;
}

/// The pixels of the box, each point of which lies at its own height.
std::optional<j2k::Rect> window_on_terrain(const Geometry& geometry, const GroundBox& box, const Terrain& terrain,
                                           const HeightRange& range, j2k::Warnings& warnings) {
  constexpr int kIntervals = 32;
  const geo::Bounds image{0, 0, 1.0 * geometry.width(), 1.0 * geometry.height()};
  const double east = box.east < box.west ? box.east + 360 : box.east;
  geo::Bounds reach, pixels;
  for (const double height : {range.lowest, range.highest}) {
    for (const Point pixel : image.lattice(2)) {
      const LonLat place = geometry.to_ground(pixel, height);
      reach.add({geo::longitude_near(place.lon, (box.west + east) / 2), place.lat});
    }
  }
  const geo::Bounds part = geo::Bounds{box.west, box.south, east, box.north}.within(reach);
  if (part.empty()) return std::nullopt;
  std::vector<LonLat> unknown;
  double sum = 0, count = 0;
  for (const Point point : part.lattice(kIntervals)) {
    const LonLat place{geo::longitude_near(point.x, 0), point.y};
    const double height = terrain.height(place);
    if (std::isnan(height)) {
      unknown.push_back(place);
      continue;
    }
    pixels.add(geometry.to_pixel(place, height));
    sum += height;
    ++count;
  }
  // Where the box reaches past the image, the terrain need not.
  std::vector<LonLat> holes;
  for (const LonLat place : unknown) {
    const Point pixel = geometry.to_pixel(place, count > 0 ? sum / count : range.usual);
    if (count == 0 || !geo::Bounds{pixel.x, pixel.y, pixel.x, pixel.y}.within(image).empty()) holes.push_back(place);
    pixels.add(pixel);
  }
  const auto missing = static_cast<double>(holes.size());
  if (missing > count) refuse_hole(holes.front());
  if (!holes.empty()) {
    support::warn(warnings,
                  "the terrain model has no height for {:.0f}% of the box, as at longitude {:.6f}, latitude {:.6f}; "
                  "there the mean of the rest, {:.0f} m, is used",
                  std::ceil(100 * missing / (missing + count)), holes.front().lon, holes.front().lat, sum / count);
  }

  return geo::whole_pixels(pixels, image);
}

}  // namespace

Geometry Ground::under(const Geometry& geometry) const {
  if (terrain) return geometry.on_terrain([model = *terrain](LonLat place) { return model.height(place); });
  return height ? geometry.on_terrain([level = *height](LonLat) { return level; }) : geometry;
}

FoundWindow find_window(const Geometry& geometry, const GroundBox& box, const Ground& ground) {
  require_earth(geometry);
  const Geometry level = Ground{ground.height}.under(geometry);
  j2k::Warnings warnings;
  const std::optional<j2k::Rect> window =
      needs_terrain(geometry, ground) ? window_on_terrain(geometry, box, *ground.terrain, *geometry.heights(), warnings)
                                      : level.window(box.west, box.south, box.east, box.north);
  if (window) return {*window, warnings, with_notes(geometry, ground, *window).notes};
  const double east = box.east < box.west ? box.east + 360 : box.east;
  refuse_outside(
      level, fmt::format("the box {},{},{},{} (west, south, east, north)", box.west, box.south, box.east, box.north),
      [&](LonLat place) {
        return LonLat{std::clamp(geo::longitude_near(place.lon, (box.west + east) / 2), box.west, east),
                      std::max(box.south, std::min(place.lat, box.north))};
      });
}

FoundWindow find_window(const Geometry& geometry, const GroundSpot& spot, const Ground& ground) {
  require_earth(geometry);
  std::optional<double> height = ground.height;
  if (needs_terrain(geometry, ground)) height = ground.terrain->height(spot.centre);
  const bool is_hole = height && std::isnan(*height);
  const Point at = geometry.to_pixel(spot.centre, is_hole ? std::nullopt : height);
  const Geometry level = Ground{is_hole ? std::nullopt : height}.under(geometry);
  // Far from its image, a sensor model may give any pixel at all, so the way back is checked.
  const double pixel = geo::metres_between(level.to_ground(at), level.to_ground({at.x + 1, at.y + 1}));
  if (!(at.x >= 0 && at.y >= 0 && at.x <= geometry.width() && at.y <= geometry.height()) ||
      !(geo::metres_between(level.to_ground(at), spot.centre) <= pixel)) {
    refuse_outside(level, fmt::format("longitude {}, latitude {}", spot.centre.lon, spot.centre.lat),
                   [&](LonLat) { return spot.centre; });
  }
  if (is_hole) refuse_hole(spot.centre);
  const auto along = [](double centre, uint32_t size, uint32_t extent) {
    const double start = std::floor(centre - size / 2.0 + 0.5), first = std::clamp(start, 0.0, extent - 1.0);
    return std::pair{static_cast<uint32_t>(first),
                     static_cast<uint32_t>(std::clamp<double>(start + size, first + 1, extent) - first)};
  };
  const auto across = along(at.x, spot.width, geometry.width()), down = along(at.y, spot.height, geometry.height());
  FoundWindow found = with_notes(geometry, ground, {across.first, down.first, across.second, down.second});
  if (across.second != spot.width || down.second != spot.height) {
    support::warn(found.warnings,
                  "the image's edge cuts the window to {} x {} pixels, so the place is not at its centre",
                  across.second, down.second);
  }
  return found;
}

std::vector<j2k::Rect> grid_windows(const j2k::Rect& area, uint32_t size, uint32_t stride) {
  constexpr uint64_t kMostWindows = 10'000'000;
  if (size == 0 || stride == 0) support::fail(ErrorKind::request, "a grid needs a size and a stride above 0");
  const auto count = [&](uint32_t extent) {
    return std::min(1 + support::ceil_div(extent - std::min(size, extent), stride), support::ceil_div(extent, stride));
  };
  const uint64_t across = count(area.width), down = count(area.height);
  if (across * down > kMostWindows)
    support::fail(ErrorKind::request, "that grid has {} windows, which is too many", across * down);
  std::vector<j2k::Rect> windows;
  for (uint64_t index = 0; index < across * down; ++index) {
    const auto x = static_cast<uint32_t>(index % across * stride), y = static_cast<uint32_t>(index / across * stride);
    windows.push_back({area.x + x, area.y + y, std::min(size, area.width - x), std::min(size, area.height - y)});
  }
  return windows;
}

}  // namespace nitf
