#include "geo/rsm/section.hpp"

#include <algorithm>
#include <numbers>

#include "geo/plane.hpp"
#include "support/fail.hpp"

namespace nitf::geo::rsm {
namespace {

using j2k::ErrorKind;

constexpr double kDegreesInRadian = 180 / std::numbers::pi;
constexpr int kVertices = 8;

/// From the fields `before`X`after`, `before`Y`after` and `before`Z`after`.
Vector3 required_vector(const tre::Record& record, std::string_view before, std::string_view after) {
  const auto part = [&](char axis) { return required(record, fmt::format("{}{}{}", before, axis, after)); };
  return {part('X'), part('Y'), part('Z')};
}

}  // namespace

double required(const tre::Record& record, std::string_view name) {
  const auto value = record.real(name);
  if (!value || !std::isfinite(*value))
    support::fail(ErrorKind::malformed, "{} of {} is not a number", name, record.tag);
  return *value;
}

GroundDomain::GroundDomain(const tre::Record& identification) {
  const std::string form = identification.text("GRNDD");
  if (form != "G" && form != "H" && form != "R")
    support::fail(ErrorKind::malformed, "GRNDD of RSMIDA is not G, H or R");
  rectangular_ = form == "R";
  if (rectangular_) {
    origin_ = required_vector(identification, "", "UOR");
    x_axis_ = required_vector(identification, "", "UXR");
    y_axis_ = required_vector(identification, "", "UYR");
    z_axis_ = required_vector(identification, "", "UZR");
  }
  heights_ = {.usual = 0, .lowest = INFINITY, .highest = -INFINITY};
  for (int number = 1; number <= kVertices; ++number) {
    const Vector3 vertex = required_vector(identification, fmt::format("V{}", number), "");
    const double height = to_geodetic(vertex).height;
    heights_.usual += height / kVertices;
    heights_.lowest = std::min(heights_.lowest, height);
    heights_.highest = std::max(heights_.highest, height);
    central_longitude_ += vertex.x * kDegreesInRadian / kVertices;
  }
  if (identification.real("GRPZ")) heights_.usual = to_geodetic(required_vector(identification, "GRP", "")).height;
}

Vector3 GroundDomain::from_geodetic(const Geodetic& position) const {
  if (!rectangular_) {
    return {longitude_near(position.place.lon, central_longitude_) / kDegreesInRadian,
            position.place.lat / kDegreesInRadian, position.height};
  }
  const Vector3 offset = to_ecef(position) - origin_;
  return {dot(offset, x_axis_), dot(offset, y_axis_), dot(offset, z_axis_)};
}

Geodetic GroundDomain::to_geodetic(Vector3 position) const {
  if (rectangular_)
    return geo::to_geodetic(origin_ + x_axis_ * position.x + y_axis_ * position.y + z_axis_ * position.z);
  return {{longitude_near(position.x * kDegreesInRadian, 0), position.y * kDegreesInRadian}, position.z};
}

Section::Polynomial::Polynomial(const tre::Record& record, std::string_view prefix) {
  const auto terms = [&](char axis) {
    return static_cast<size_t>(std::clamp(required(record, fmt::format("{}PWR{}", prefix, axis)), 0.0, 9.0)) + 1;
  };
  x_terms = terms('X');
  y_terms = terms('Y');
  z_terms = terms('Z');
  const std::string name = fmt::format("{}PCF", prefix);
  for (const tre::Group& entry : record.entries(name)) {
    if (const auto value = entry.real(name)) coefficients.push_back(*value);
  }
  if (coefficients.size() != x_terms * y_terms * z_terms) {
    support::fail(ErrorKind::malformed, "RSMPCA has {} numbers in {}, but its powers need {}", coefficients.size(),
                  name, x_terms * y_terms * z_terms);
  }
}

double Section::Polynomial::operator()(Vector3 at) const {
  size_t next = coefficients.size();
  double by_z = 0;
  for (size_t k = 0; k < z_terms; ++k) {
    double by_y = 0;
    for (size_t j = 0; j < y_terms; ++j) {
      double by_x = 0;
      for (size_t i = 0; i < x_terms; ++i) by_x = by_x * at.x + coefficients[--next];
      by_y = by_y * at.y + by_x;
    }
    by_z = by_z * at.z + by_y;
  }
  return by_z;
}

Section::Section(const tre::Record& coefficients)
    : image_offset_{required(coefficients, "CNRMO"), required(coefficients, "RNRMO")},
      image_scale_{required(coefficients, "CNRMSF"), required(coefficients, "RNRMSF")},
      ground_offset_(required_vector(coefficients, "", "NRMO")),
      ground_scale_(required_vector(coefficients, "", "NRMSF")),
      row_numerator_(coefficients, "RN"),
      row_denominator_(coefficients, "RD"),
      column_numerator_(coefficients, "CN"),
      column_denominator_(coefficients, "CD") {
  if (image_scale_.x * image_scale_.y * ground_scale_.x * ground_scale_.y * ground_scale_.z == 0)
    support::fail(ErrorKind::malformed, "a scale factor of RSMPCA is 0");
}

Point Section::to_image(Vector3 ground) const {
  const Vector3 offset = ground - ground_offset_;
  const Vector3 at{offset.x / ground_scale_.x, offset.y / ground_scale_.y, offset.z / ground_scale_.z};
  return {image_offset_.x + image_scale_.x * column_numerator_(at) / column_denominator_(at),
          image_offset_.y + image_scale_.y * row_numerator_(at) / row_denominator_(at)};
}

}  // namespace nitf::geo::rsm
