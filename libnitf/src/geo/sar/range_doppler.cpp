#include "geo/sar/range_doppler.hpp"

#include <algorithm>
#include <numbers>

#include "geo/newton.hpp"

namespace nitf::geo::sar {
namespace {

/// Axes at right angles to the line of flight. Angles about it count from `down`, positive to the right.
struct CrossTrack {
  Vector3 right, down;

  explicit CrossTrack(const RangeContour& contour)
      : right(unit(cross(contour.velocity, contour.antenna))), down(unit(cross(contour.velocity, right))) {}
  double angle_of(Vector3 offset) const { return std::atan2(dot(offset, right), dot(offset, down)); }
  Vector3 direction(double angle) const { return down * std::cos(angle) + right * std::sin(angle); }
};

}  // namespace

RangeContour RangeContour::through(Vector3 target, Vector3 antenna, Vector3 velocity) {
  const Vector3 sight = antenna - target;
  return {antenna, velocity, length(sight), dot(velocity, sight) / length(sight)};
}

RangeDopplerModel::RangeDopplerModel(std::string_view name, Contours contours, Vector3 reference, Point reference_pixel)
    : name_(name), contours_(std::move(contours)), reference_pixel_(reference_pixel) {
  const RangeContour contour = contours_(reference_pixel);
  reference_angle_ = CrossTrack(contour).angle_of(reference - contour.antenna);
  // These products state no range of heights. This one is usual for RPCs, and is narrowed for a radar that flies low.
  constexpr double kUsualReach = 500;
  const double height = to_geodetic(reference).height, altitude = to_geodetic(contour.antenna).height - height;
  const double reach = std::min({kUsualReach, std::abs(altitude) / 10, std::abs(contour.range - altitude) / 4});
  heights_ = {.usual = height, .lowest = height - reach, .highest = height + reach};
}

LonLat RangeDopplerModel::to_ground(Point pixel, double height) const {
  constexpr int kMostSteps = 40;
  constexpr double kSettled = 1e-6, kLongestTurn = 0.3;  // Metres, and radians.
  const RangeContour contour = contours_(pixel);
  const CrossTrack axes(contour);
  const double cone = -contour.range_rate / length(contour.velocity);  // The cosine of the angle off the track.
  const Vector3 centre = contour.antenna + unit(contour.velocity) * (contour.range * cone);
  const double radius = contour.range * std::sqrt(1 - cone * cone);
  double angle = reference_angle_;
  for (int round = 0; round < kMostSteps && angle * reference_angle_ > 0; ++round) {
    const Geodetic at = to_geodetic(centre + axes.direction(angle) * radius);
    if (std::abs(at.height - height) < kSettled) return at.place;
    const double climb = radius * dot(up_at(at.place), axes.direction(angle + std::numbers::pi / 2));
    angle += std::clamp((height - at.height) / climb, -kLongestTurn, kLongestTurn);
  }
  return {NAN, NAN};
}

Point RangeDopplerModel::to_image(LonLat ground, double height) const {
  const Vector3 target = to_ecef({ground, height});
  const auto miss = [&](Point pixel) {
    const RangeContour own = contours_(pixel), wanted = RangeContour::through(target, own.antenna, own.velocity);
    return Point{own.range - wanted.range, own.range_rate - wanted.range_rate};
  };
  const Point pixel = find_zero(miss, reference_pixel_, 1, 1e-5);
  // Its mirror image across the track has the same range and range rate.
  const RangeContour contour = contours_(pixel);
  const bool is_seen = CrossTrack(contour).angle_of(target - contour.antenna) * reference_angle_ > 0;
  return is_seen ? pixel : Point{NAN, NAN};
}

}  // namespace nitf::geo::sar
