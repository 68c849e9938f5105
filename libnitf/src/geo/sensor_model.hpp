// What all sensor models have in common, and the one place that finds an image's.
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "nitf/file.hpp"
#include "nitf/geo.hpp"

namespace nitf::geo {

/// Between the ground and the pixels of the image that the model was made for; the centre of the first is (0.5, 0.5).
/// Heights are in metres above the ellipsoid. Results are not a number where there is none. Safe for many threads.
class SensorModel {
 public:
  virtual ~SensorModel() = default;

  /// For `Geometry::model`. The text must last as long as the program.
  virtual std::string_view name() const = 0;
  virtual Point to_image(LonLat ground, double height) const = 0;
  virtual LonLat to_ground(Point pixel, double height) const = 0;
  virtual HeightRange heights() const = 0;
  /// Its coefficients, if it is an RPC model. For any other, they are fitted when they are wanted.
  virtual const Rpc* rpc() const { return nullptr; }
};

/// A model, and where an image's pixels lie among those of the model.
struct Sensor {
  std::shared_ptr<const SensorModel> model;
  Affine from_pixel;

  Point to_pixel(LonLat ground, double height) const;
  LonLat to_ground(Point pixel, double height) const { return model->to_ground(from_pixel(pixel), height); }
  /// Where the pixel's line of sight meets the terrain. Not a number if the terrain has no height there.
  LonLat to_ground(Point pixel, const Heights& terrain) const;
};

Sensor sensor_of(const Rpc& rpc, std::string_view name = "RPC00B");

/// From the TREs: RPCs, or else RSM. ICHIPB is folded in.
std::optional<Sensor> find_sensor(const Header& subheader, j2k::Warnings& warnings);

}  // namespace nitf::geo
