// Finding a place on the ground in an image, with the height of the ground taken into account.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "j2k/error.hpp"
#include "nitf/geo.hpp"

namespace nitf {

/// A terrain model: a GeoTIFF, a DTED file, or a folder of them, in any coordinate system. Only the parts that are
/// asked about are read. Cheap to copy, and safe to use from many threads.
class Terrain {
 public:
  /// What its heights are above. `stated` follows each file, and takes the ellipsoid where a file does not say.
  enum class Datum : uint8_t { stated, ellipsoid, geoid };

  /// Reads headers only. Throws `io`, or `request` if a file has no place on the Earth or a folder has no model.
  explicit Terrain(const std::string& path, Datum datum = Datum::stated);

  /// In metres above the WGS 84 ellipsoid. Not a number at a hole or outside the model.
  double height(LonLat place) const;
  /// Which kind of heights it was taken to hold, and why, in words.
  const std::string& assumption() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// With neither member, a sensor model's usual height is assumed.
struct Ground {
  std::optional<double> height;  ///< In metres above the ellipsoid.
  std::optional<Terrain> terrain;

  /// `geometry` with these as its default heights.
  Geometry under(const Geometry& geometry) const;
};

/// In degrees. It crosses the antimeridian if `west` is greater than `east`.
struct GroundBox {
  double west = 0, south = 0, east = 0, north = 0;
};

/// A window of a given size in pixels, with a place at its centre.
struct GroundSpot {
  LonLat centre;
  uint32_t width = 1, height = 1;
};

struct FoundWindow {
  j2k::Rect window;
  j2k::Warnings warnings;          ///< That the image's edge cut it.
  std::vector<std::string> notes;  ///< The height that was assumed.
};

/// These throw `request` for a place outside the image, saying how far, and for one that the terrain has no height for.
FoundWindow find_window(const Geometry& geometry, const GroundBox& box, const Ground& ground = {});
FoundWindow find_window(const Geometry& geometry, const GroundSpot& spot, const Ground& ground = {});

/// Windows of `size` pixels a side, `stride` apart, row by row until the image is covered. Those at its right and
/// bottom edges are cut to it.
std::vector<j2k::Rect> grid_windows(const j2k::Rect& area, uint32_t size, uint32_t stride);

}  // namespace nitf
