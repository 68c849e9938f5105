// Where the pixels of a SICD or a SIDD lie. Pixel positions are those of the full image, unless it is said otherwise.
#pragma once

#include "geo/sar/product.hpp"
#include "geo/sensor_model.hpp"

namespace nitf::geo::sar {

// These throw `malformed` if the XML lacks a part of the model, and `unsupported` if it is one that is not evaluated.

std::shared_ptr<const SensorModel> sicd_model(Node root);

/// Where a SIDD's pixels lie on the surface that it was projected to.
class SiddGrid {
 public:
  explicit SiddGrid(Node root);

  Vector3 position(Point pixel) const;
  /// Pixels to longitudes and latitudes, if it is a GeographicProjection.
  const std::optional<Affine>& geographic() const { return geographic_; }
  /// For a PlaneProjection, whose pixels show other places where the ground is not on the plane.
  std::shared_ptr<const SensorModel> model(Node root) const;

 private:
  Vector3 reference_, row_direction_, column_direction_;
  Point reference_pixel_, spacing_;
  std::optional<Affine> geographic_;
};

/// What a SICD's or a SIDD's XML says of the pixels of one image.
struct RadarLocation {
  std::optional<Sensor> sensor;
  std::optional<Affine> geographic;  ///< The image's pixels to longitudes and latitudes.
};
/// The arguments are those of `find_sensor`. It is empty if the image is no such product; with a warning, if the XML
/// cannot be used.
RadarLocation locate_product(const File& file, size_t image, const Header& subheader, j2k::Warnings& warnings);

}  // namespace nitf::geo::sar
