// Where an image's pixels lie on the ground.
//
// Pixel positions are continuous: (0, 0) is the top left corner of the first pixel, whose centre is (0.5, 0.5).
// ICHIPB and GeoTIFF's PixelIsArea count the same way. RPCs count from the first pixel's centre, and IGEOLO and BLOCKA
// name the centres of the corner pixels; those half pixels are handled here. Ground positions are on WGS 84.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "j2k/error.hpp"
#include "j2k/raster.hpp"

namespace nitf {

class File;

/// In pixels: a conversion that moves a place by more than this says so in a warning.
constexpr double kLocationTolerance = 0.05;

struct Point {
  double x = 0, y = 0;
};

/// In degrees.
struct LonLat {
  double lon = 0, lat = 0;
};

/// In IGEOLO's order: first row and column, first row and last column, last row and column, last row and first column.
using Corners = std::array<LonLat, 4>;

/// (x, y) becomes (x0 + xx * x + xy * y, y0 + yx * x + yy * y). The members are in the order of a GDAL geotransform.
struct Affine {
  double x0 = 0, xx = 1, xy = 0, y0 = 0, yx = 0, yy = 1;
  Point operator()(Point point) const { return {x0 + xx * point.x + xy * point.y, y0 + yx * point.x + yy * point.y}; }
};

/// Where the pixels of a window or a reduced copy lie in the image they came from.
struct Sampling {
  uint32_t width = 0, height = 0;
  Point first{0.5, 0.5};  ///< The centre of the first new pixel, in the old pixels.
  double step = 1;        ///< Old pixels from one new pixel to the next.
  /// The old position of a new one.
  Point operator()(Point point) const { return {first.x + (point.x - 0.5) * step, first.y + (point.y - 0.5) * step}; }
};

/// The sampling of a wavelet reduction, which keeps the multiples of 2^reduce on the codestream's grid. The origin is
/// the image's first pixel on that grid: ceil(XOsiz / XRsiz) and ceil(YOsiz / YRsiz).
Sampling wavelet_sampling(const j2k::Rect& window, int reduce, uint32_t origin_x = 0, uint32_t origin_y = 0);

/// Rational polynomial coefficients, in the order of RPC00B and of GeoTIFF's RPC tag.
struct Rpc {
  double error_bias = 0, error_random = 0;
  double line_offset = 0, sample_offset = 0, lat_offset = 0, lon_offset = 0, height_offset = 0;
  double line_scale = 1, sample_scale = 1, lat_scale = 1, lon_scale = 1, height_scale = 1;
  std::array<double, 20> line_numerator{}, line_denominator{}, sample_numerator{}, sample_denominator{};
};

/// The data of an RPC00B. Offsets and scales are rounded to their fields, and the polynomials are refitted to match.
std::string format_rpc00b(const Rpc& rpc);

/// RPCs that stand for a sensor model.
struct FittedRpc {
  Rpc rpc;
  double error = 0;  ///< The most pixels they are out by, over the image and the model's heights; 0 if they are exact.
};

/// Pixel positions to map coordinates in the system's own units. The longitude or easting always comes first.
struct MapTransform {
  int epsg = 4326;  ///< Any horizontal system's code, or 0.
  Affine affine;
  std::string wkt = {};  ///< The system, when `epsg` is 0. If it is empty too, the system is not known.
};

struct ControlPoint {
  Point pixel, map;
  double height = 0;
};

/// Pixels whose places are known. `epsg` and `wkt` are as in `MapTransform`.
struct ControlPoints {
  int epsg = 4326;
  std::vector<ControlPoint> points;
  std::string wkt = {};
};

/// The heights that a sensor model was made for, in metres above the ellipsoid.
struct HeightRange {
  double usual = 0, lowest = 0, highest = 0;
};
/// The ground's height above the ellipsoid in metres, or not a number where it is unknown. Called from many threads.
using Heights = std::function<double(LonLat)>;

/// The two subheader fields that give an image's corners.
struct Igeolo {
  char icords = ' ';  ///< G, D, N, S, U or P; in NITF 2.0, also C.
  std::string text;
};

/// Nothing if the fields are blank, or name no place. NITF 2.0's N means no location: do not pass it.
std::optional<Corners> parse_igeolo(const Igeolo& fields);
/// N and S are exchanged as the hemisphere needs, and a form that cannot hold the corners gives way to G.
/// The UTM forms use `zone` for all corners where it can reach them; 0 takes the zone of the image's centre.
Igeolo format_igeolo(const Corners& corners, char icords, int zone = 0);

/// An image's place on the ground: a map transform, control points, a sensor model, or a sensor model and one of those.
/// Cheap to copy, independent of its file, and safe to use from many threads. Systems other than geographic, UTM and
/// UPS on WGS 84 load PROJ, and throw ErrorKind::unsupported if it is not installed.
class Geometry {
 public:
  enum class Kind { map, sensor, control_points };

  /// The geometry of `file.images[image]`, or nothing if it has no location. Throws if there is no such image.
  static std::optional<Geometry> of(const File& file, size_t image, j2k::Warnings* warnings = nullptr);
  /// Likewise for the whole image of which that segment is one of several, each below the last.
  static std::optional<Geometry> of_stack(const File& file, size_t image, j2k::Warnings* warnings = nullptr);
  /// Nothing if PROJ knows no such system, or the transform has no inverse.
  static std::optional<Geometry> of(const MapTransform& map, uint32_t width, uint32_t height);
  static Geometry of(const Rpc& rpc, uint32_t width, uint32_t height);
  /// Places come from a polynomial fitted to the points: affine for 3, bilinear for 4 or 5, quadratic for more.
  /// Nothing if PROJ knows no such system, or the points lie on a line.
  static std::optional<Geometry> of_points(const ControlPoints& control, uint32_t width, uint32_t height);
  /// From the centres of the corner pixels.
  static Geometry of_corners(const Corners& centres, uint32_t width, uint32_t height);

  uint32_t width() const;
  uint32_t height() const;
  /// What `to_ground` and `to_pixel` use.
  Kind kind() const;
  /// Its source. In a NITF, the first there is of a sensor model (such as "RPC00B", with ICHIPB folded in), "GEOLOB",
  /// "MAPLOB", "BLOCKA" and "IGEOLO". Otherwise "map", "control points", "corners" or "RPC00B".
  std::string_view model() const;
  /// False for a map whose system is unknown, local, or another planet's. Its ground positions are not numbers.
  bool is_on_earth() const;

  /// Only a sensor model uses the height, in metres above the ellipsoid. It defaults to the terrain's, or else to the
  /// model's usual one (HEIGHT_OFF for RPCs). The results are not numbers where the model has no answer.
  LonLat to_ground(Point pixel, std::optional<double> height = {}) const;
  Point to_pixel(LonLat ground, std::optional<double> height = {}) const;
  /// Nothing unless a sensor model is used.
  std::optional<HeightRange> heights() const;

  /// The centres of the corner pixels.
  Corners corners() const;
  /// The outer corners of the image, in the same order. Longitudes are from -180 to 180.
  Corners footprint() const;
  /// The pixels that cover a box, which may cross the antimeridian (west > east). Nothing if it misses the image.
  std::optional<j2k::Rect> window(double west, double south, double east, double north) const;
  /// How far `other` puts this image's places from where this puts them, at the most, in pixels. It may be infinite.
  double distance_to(const Geometry& other) const;

  /// The geometry of a window or a reduced copy.
  Geometry resampled(const Sampling& sampling) const;
  /// The geometry of any other pixels; `to_old` takes their positions to this image's.
  Geometry transformed(const Affine& to_old, uint32_t width, uint32_t height) const;
  /// This geometry, also holding the sensor model, or the map or control points, of `other` where it has none.
  Geometry with(const Geometry& other) const;
  /// This geometry with other default heights. It keeps the function.
  Geometry on_terrain(Heights terrain) const;

  /// RPCs for exactly these pixels, as a GeoTIFF holds them. Those of a turned chip, and those that stand for another
  /// kind of model, are fitted on each call. Nothing if there is no sensor model, or it does not place the whole image.
  std::optional<FittedRpc> fitted_rpc() const;
  /// The same, but nothing if they are out by more than `kLocationTolerance`.
  std::optional<Rpc> rpc() const;
  /// A NITF's corners give one if they are a parallelogram, as far as their digits tell, and it has no sensor model.
  std::optional<MapTransform> map() const;
  /// Those that were given, or four for corners that give no `map`.
  std::optional<ControlPoints> control_points() const;

  struct State;

 private:
  explicit Geometry(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

}  // namespace nitf
