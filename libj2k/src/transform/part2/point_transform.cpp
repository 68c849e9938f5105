#include "transform/part2/point_transform.hpp"

#include <algorithm>
#include <cmath>
#include "support/fail.hpp"

namespace j2k::part2 {
namespace {

using Type = PointTransform::Type;

// A NaN, which only a damaged stream gives, becomes the least sample.
double clamped(double value, const Component& band) {
  return std::min(greatest_sample(band), std::max(least_sample(band), value));
}
double full_scale(const Component& band) { return std::max(greatest_sample(band), 1.0); }  // K-3

// K.2.3. It is its own inverse.
double flipped(double value, const Component& band) { return value < 0 ? least_sample(band) - value - 1 : value; }

// K-2.
double undo_gamma(const PointTransform& t, double value) {
  const double y = std::abs(value) / full_scale(t.input);
  const double z = y <= t.threshold ? y / t.slope : std::pow((y + t.bias) / t.gain, 1 / t.exponent);
  return std::copysign(z * full_scale(t.output), value);
}

// K-1.
double apply_gamma(const PointTransform& t, double value) {
  const double z = std::abs(value) / full_scale(t.output);
  const double y = z * t.slope <= t.threshold ? z * t.slope : t.gain * std::pow(z, t.exponent) - t.bias;
  return std::copysign(y * full_scale(t.input), value);
}

// K-7 to K-9.
double look_up(const PointTransform& t, double value) {
  const double y = (value - least_sample(t.input)) / range_of(t.input), last = double(t.table.size() - 1);
  const double place = std::clamp((y - t.first_input) / (t.last_input - t.first_input), 0.0, 1.0) * last;
  const auto k = size_t(std::min(place, last - 1));
  return std::lerp(t.table[k], t.table[k + 1], place - double(k)) * range_of(t.output) + least_sample(t.output);
}

double search_table(const PointTransform& t, double value) {
  const double z = (value - least_sample(t.output)) / range_of(t.output);
  const size_t k = std::lower_bound(t.table.begin() + 1, t.table.end() - 1, z) - t.table.begin() - 1;
  const double rise = t.table[k + 1] - t.table[k], part = rise > 0 ? std::clamp((z - t.table[k]) / rise, 0.0, 1.0) : 0;
  const double y = std::lerp(t.first_input, t.last_input, (double(k) + part) / double(t.table.size() - 1));
  return y * range_of(t.input) + least_sample(t.input);
}

}  // namespace

void undo_point_transform(const PointTransform& point, std::span<double> samples) {
  constexpr double kRounder = 0x1.8p52;  // adding it leaves no fraction bits
  const auto apply = [&](auto function) {
    for (double& value : samples) value = function(value);
  };
  if (point.type == Type::gamma)
    apply([&point](double value) { return undo_gamma(point, clamped(value, point.input)); });
  if (point.type == Type::table) apply([&point](double value) { return look_up(point, clamped(value, point.input)); });
  apply([band = point.output](double value) { return clamped(value, band) + kRounder - kRounder; });
  if (point.type == Type::sign_magnitude) apply([band = point.output](double value) { return flipped(value, band); });
}

void apply_point_transform(const PointTransform& point, std::span<double> samples) {
  if (point.type == Type::none) return;
  if (!std::is_sorted(point.table.begin(), point.table.end()))
    support::fail(ErrorKind::unsupported, "the NLT table falls, so its tiles cannot be coded again; use --snap");
  for (double& value : samples) {
    value = point.type == Type::gamma   ? apply_gamma(point, value)
            : point.type == Type::table ? search_table(point, value)
                                        : flipped(value, point.input);
  }
}

}  // namespace j2k::part2
