// A radar pixel shows all that lies at one range and range rate from the antenna: a circle about its line of flight.
// SICD Volume 3, "Image Projections", defines them.
#pragma once

#include <functional>

#include "geo/ecef.hpp"
#include "geo/sensor_model.hpp"

namespace nitf::geo::sar {

struct RangeContour {
  Vector3 antenna, velocity;  ///< At the pixel's centre of aperture.
  double range = 0, range_rate = 0;

  static RangeContour through(Vector3 target, Vector3 antenna, Vector3 velocity);
};

class RangeDopplerModel final : public SensorModel {
 public:
  using Contours = std::function<RangeContour(Point pixel)>;

  /// `reference` is a point of the scene, and `reference_pixel` shows it. It tells which side the radar looks to.
  RangeDopplerModel(std::string_view name, Contours contours, Vector3 reference, Point reference_pixel);

  std::string_view name() const override { return name_; }
  Point to_image(LonLat ground, double height) const override;
  LonLat to_ground(Point pixel, double height) const override;
  HeightRange heights() const override { return heights_; }

 private:
  std::string_view name_;
  Contours contours_;
  Point reference_pixel_;
  double reference_angle_ = 0;
  HeightRange heights_;
};

}  // namespace nitf::geo::sar
