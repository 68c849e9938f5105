// A SIDD's planar and geographic grids (SIDD Volume 1, section 3).
#include "geo/sar/models.hpp"
#include "geo/sar/range_doppler.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::geo::sar {

SiddGrid::SiddGrid(Node root) {
  const Node plane = find(root, "Measurement/PlaneProjection");
  const Node projection = plane ? plane : find(root, "Measurement/GeographicProjection");
  if (!projection)
    support::fail(j2k::ErrorKind::unsupported, "only a PlaneProjection or a GeographicProjection is evaluated");
  reference_ = vector3(projection, "ReferencePoint/ECEF");
  reference_pixel_ = row_column(projection, "ReferencePoint/Point") + Point{0.5, 0.5};
  spacing_ = row_column(projection, "SampleSpacing");
  if (plane) {
    row_direction_ = vector3(plane, "ProductPlane/RowUnitVector");
    column_direction_ = vector3(plane, "ProductPlane/ColUnitVector");
    return;
  }
  const LonLat place = to_geodetic(reference_).place;
  const Point degrees = spacing_ * (1.0 / 3600);  // Its spacing is in seconds of arc.
  geographic_ = Affine{.x0 = place.lon - reference_pixel_.x * degrees.x,
                       .xx = degrees.x,
                       .y0 = place.lat + reference_pixel_.y * degrees.y,
                       .yy = -degrees.y};
}

Vector3 SiddGrid::position(Point pixel) const {
  if (geographic_) {
    const Point degrees = (*geographic_)(pixel);
    return to_ecef({{degrees.x, degrees.y}, to_geodetic(reference_).height});
  }
  const Point offset = pixel - reference_pixel_;
  return reference_ + row_direction_ * (offset.y * spacing_.y) + column_direction_ * (offset.x * spacing_.x);
}

std::shared_ptr<const SensorModel> SiddGrid::model(Node root) const {
  // TimeCOAPoly takes metres from the reference point, as in a SICD; but SarPy fits it to rows and columns.
  const bool takes_pixels =
      support::to_lower(text(root, "ProductCreation/ProcessorInformation/Application")).starts_with("sarpy");
  const Point origin = takes_pixels ? Point{0.5, 0.5} : reference_pixel_, scale = takes_pixels ? Point{1, 1} : spacing_;
  auto contours = [origin, scale, grid = *this, path = trajectory(root, "Measurement/ARPPoly"),
                   aperture_time = polynomial2(root, "Measurement/PlaneProjection/TimeCOAPoly")](Point pixel) {
    const double time = aperture_time((pixel.y - origin.y) * scale.y, (pixel.x - origin.x) * scale.x);
    return RangeContour::through(grid.position(pixel), path.position(time), path.velocity(time));
  };
  return std::make_shared<RangeDopplerModel>("SIDD", std::move(contours), reference_, reference_pixel_);
}

}  // namespace nitf::geo::sar
