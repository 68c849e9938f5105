// The range contour of a SICD's pixel, for each type of grid (SICD Volume 3, section 4).
#include "geo/sar/models.hpp"
#include "geo/sar/range_doppler.hpp"
#include "support/fail.hpp"

namespace nitf::geo::sar {
namespace {

/// A pixel, and the radar at its centre of aperture.
struct Look {
  double row = 0, column = 0;  ///< Metres from the scene centre point (SCP).
  double time = 0;
  Vector3 antenna, velocity;

  RangeContour through(Vector3 target) const { return RangeContour::through(target, antenna, velocity); }
};
using GridRule = std::function<RangeContour(const Look&)>;

/// RGAZIM, formed by the polar format algorithm.
GridRule polar_format(Node root, Vector3 scp) {
  return [scp, polar_angle = polynomial(root, "PFA/PolarAngPoly"),
          frequency_scale = polynomial(root, "PFA/SpatialFreqSFPoly")](const Look& look) {
    const double angle = polar_angle(look.time), scale = frequency_scale(angle);
    const double radial = look.row * std::cos(angle) + look.column * std::sin(angle);
    const double lateral = look.column * std::cos(angle) - look.row * std::sin(angle);
    RangeContour contour = look.through(scp);
    contour.range += scale * radial;
    contour.range_rate += (frequency_scale.slope(angle) * radial + scale * lateral) * polar_angle.slope(look.time);
    return contour;
  };
}

/// RGAZIM, formed by range and azimuth compression.
GridRule range_azimuth(Node root, Vector3 scp) {
  return [scp, azimuth_scale = number(root, "RgAzComp/AzSF")](const Look& look) {
    RangeContour contour = look.through(scp);
    contour.range += look.row;
    contour.range_rate -= length(look.velocity) * azimuth_scale * look.column;
    return contour;
  };
}

/// RGZERO: a row is a range of closest approach, and a column its time.
GridRule zero_doppler(Node root, const Trajectory& path) {
  return [path, scp_range = number(root, "RMA/INCA/R_CA_SCP"), closest_time = polynomial(root, "RMA/INCA/TimeCAPoly"),
          doppler_scale = polynomial2(root, "RMA/INCA/DRateSFPoly")](const Look& look) {
    const double closest = scp_range + look.row, since = look.time - closest_time(look.column);
    const Vector3 velocity = path.velocity(closest_time(look.column));
    const double speed_squared = doppler_scale(look.row, look.column) * dot(velocity, velocity);
    const double range = std::sqrt(closest * closest + speed_squared * since * since);
    return RangeContour{look.antenna, look.velocity, range, speed_squared * since / range};
  };
}

/// XRGYCR, XCTYAT and PLANE: the pixels lie evenly on a plane.
GridRule image_plane(Node root, Vector3 scp) {
  return [scp, down = vector3(root, "Grid/Row/UVectECF"), across = vector3(root, "Grid/Col/UVectECF")](
             const Look& look) { return look.through(scp + down * look.row + across * look.column); };
}

GridRule grid_rule(Node root, Vector3 scp, const Trajectory& path) {
  const std::string_view type = text(root, "Grid/Type"), algorithm = text(root, "ImageFormation/ImageFormAlgo");
  if (type == "RGAZIM") {
    const bool is_polar = algorithm == "PFA" || (algorithm != "RGAZCOMP" && find(root, "PFA"));
    return is_polar ? polar_format(root, scp) : range_azimuth(root, scp);
  }
  if (type == "RGZERO") return zero_doppler(root, path);
  if (type == "XRGYCR" || type == "XCTYAT" || type == "PLANE") return image_plane(root, scp);
  support::fail(j2k::ErrorKind::malformed, "SICD/Grid/Type is none of RGAZIM, RGZERO, XRGYCR, XCTYAT and PLANE");
}

}  // namespace

std::shared_ptr<const SensorModel> sicd_model(Node root) {
  if (text(root, "CollectionInfo/CollectType") == "BISTATIC")
    support::fail(j2k::ErrorKind::unsupported, "the model of a bistatic collection is not evaluated");
  const Vector3 scp = vector3(root, "GeoData/SCP/ECF");
  const Point scp_pixel = row_column(root, "ImageData/SCPPixel") + Point{0.5, 0.5};
  const Point spacing{number(root, "Grid/Col/SS"), number(root, "Grid/Row/SS")};
  const Trajectory path = trajectory(root, "Position/ARPPoly");
  auto contours = [=, aperture_time = polynomial2(root, "Grid/TimeCOAPoly"),
                   rule = grid_rule(root, scp, path)](Point pixel) {
    const double row = (pixel.y - scp_pixel.y) * spacing.y, column = (pixel.x - scp_pixel.x) * spacing.x;
    const double time = aperture_time(row, column);
    return rule({row, column, time, path.position(time), path.velocity(time)});
  };
  return std::make_shared<RangeDopplerModel>("SICD", std::move(contours), scp, scp_pixel);
}

}  // namespace nitf::geo::sar
