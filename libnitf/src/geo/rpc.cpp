#include "geo/rpc.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/fail.hpp"
#include "tre/padded.hpp"

namespace nitf::geo {
namespace {

constexpr size_t kTerms = kRpcTerms;
using Polynomial = RpcPolynomial;
using Powers = std::array<int, 3>;  // Of longitude, latitude and height.

// clang-format off
constexpr std::array<Powers, kTerms> kPowers{{
    {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {1, 0, 1}, {0, 1, 1}, {2, 0, 0}, {0, 2, 0}, {0, 0, 2},
    {1, 1, 1}, {3, 0, 0}, {1, 2, 0}, {1, 0, 2}, {2, 1, 0}, {0, 3, 0}, {0, 1, 2}, {2, 0, 1}, {0, 2, 1}, {0, 0, 3}}};
// clang-format on
// Where each of RPC00A's terms stands in RPC00B.
constexpr std::array<size_t, kTerms> kPlaceOfATerm{0, 1,  2,  3,  4,  5,  6,  10, 7,  8,
                                                   9, 11, 14, 17, 12, 15, 18, 13, 16, 19};

Polynomial terms_at(double lon, double lat, double height) {
  const auto powers_of = [](double value) { return std::array{1.0, value, value * value, value * value * value}; };
  const auto l = powers_of(lon), p = powers_of(lat), h = powers_of(height);
  Polynomial terms;
  for (size_t i = 0; i < kTerms; ++i) terms[i] = l[kPowers[i][0]] * p[kPowers[i][1]] * h[kPowers[i][2]];
  return terms;
}

double dot(const Polynomial& a, const Polynomial& b) {
  double sum = 0;
  for (size_t i = 0; i < kTerms; ++i) sum += a[i] * b[i];
  return sum;
}

Polynomial mix(const Polynomial& a, double a_weight, const Polynomial& b, double b_weight) {
  Polynomial sum;
  for (size_t i = 0; i < kTerms; ++i) sum[i] = a[i] * a_weight + b[i] * b_weight;
  return sum;
}

Point project_terms(const Rpc& rpc, const Polynomial& terms) {
  return {dot(rpc.sample_numerator, terms) / dot(rpc.sample_denominator, terms) * rpc.sample_scale + rpc.sample_offset +
              0.5,
          dot(rpc.line_numerator, terms) / dot(rpc.line_denominator, terms) * rpc.line_scale + rpc.line_offset + 0.5};
}

// The same polynomial in a variable v, where the old variable of `axis` is gain * v + shift.
Polynomial substituted(const Polynomial& polynomial, size_t axis, double gain, double shift) {
  constexpr int kBinomial[4][4] = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}};
  Polynomial result{};
  for (size_t i = 0; i < kTerms; ++i) {
    const int degree = kPowers[i][axis];
    Powers powers = kPowers[i];
    for (int k = 0; k <= degree; ++k) {
      powers[axis] = k;
      const auto place = std::find(kPowers.begin(), kPowers.end(), powers) - kPowers.begin();
      result[place] += polynomial[i] * kBinomial[degree][k] * std::pow(gain, k) * std::pow(shift, degree - k);
    }
  }
  return result;
}

// An image coordinate: offset + scale * numerator / denominator.
struct Ratio {
  double offset, scale;
  Polynomial numerator, denominator;
};

// shift + a_weight * a + b_weight * b, if that is a ratio again.
std::optional<Ratio> combined(double shift, double a_weight, const Ratio& a, double b_weight, const Ratio& b) {
  const double a_part = a_weight * a.scale, b_part = b_weight * b.scale;
  if (a_part != 0 && b_part != 0 && a.denominator != b.denominator) return std::nullopt;
  const double scale = std::abs(a_part) + std::abs(b_part);
  return Ratio{shift + a_weight * a.offset + b_weight * b.offset, scale,
               mix(a.numerator, a_part / scale, b.numerator, b_part / scale), (a_part != 0 ? a : b).denominator};
}

void round_ground_axis(Rpc& rpc, size_t axis, double& offset, double& scale, double units, double most) {
  const double new_offset = std::clamp(std::round(offset * units) / units, -most, most);
  const double new_scale = std::clamp(std::round(std::abs(scale) * units) / units, 1 / units, most);
  for (Polynomial* polynomial :
       {&rpc.line_numerator, &rpc.line_denominator, &rpc.sample_numerator, &rpc.sample_denominator}) {
    *polynomial = substituted(*polynomial, axis, new_scale / scale, (new_offset - offset) / scale);
  }
  offset = new_offset;
  scale = new_scale;
}

void round_image_axis(Polynomial& numerator, const Polynomial& denominator, double& offset, double& scale,
                      double most) {
  const double new_offset = std::clamp(std::round(offset), 0.0, most) + 0.0;
  const double new_scale = std::clamp(std::round(std::abs(scale)), 1.0, most);
  numerator = mix(numerator, scale / new_scale, denominator, (offset - new_offset) / new_scale);
  offset = new_offset;
  scale = new_scale;
}

// The exponent has one digit.
std::string format_coefficient(double value) {
  if (!(std::abs(value) < 9e9)) support::fail(j2k::ErrorKind::request, "RPC00B cannot hold a coefficient of {}", value);
  if (value == 0) return "+0.000000E+0";
  if (std::abs(value) < 1e-9) return fmt::format("{:+.6f}E-9", value * 1e9);
  return fmt::format("{:+.6E}", value).erase(11, 1);
}

}  // namespace

std::optional<Rpc> parse_rpc(std::string_view tag, std::string_view data, j2k::Warnings& warnings) {
  const auto record = tre::decode_padded(tag, data, warnings);
  if (!record || record->integer("SUCCESS") == 0) return std::nullopt;
  bool complete = true;
  const auto value = [&](const tre::Group& group, std::string_view name) {
    const auto real = group.real(name);
    complete = complete && real && std::isfinite(*real) && !(name.ends_with("SCALE") && *real == 0);
    return real.value_or(0);
  };
  const auto polynomial = [&](std::string_view name) {
    Polynomial result{};
    const auto& entries = record->entries(name);
    complete = complete && entries.size() == kTerms;
    for (size_t i = 0; complete && i < kTerms; ++i)
      result[tag == "RPC00A" ? kPlaceOfATerm[i] : i] = value(entries[i], name);
    return result;
  };
  const tre::Group& head = *record;
  const Rpc rpc{head.real("ERR_BIAS").value_or(0),
                head.real("ERR_RAND").value_or(0),
                value(head, "LINE_OFF"),
                value(head, "SAMP_OFF"),
                value(head, "LAT_OFF"),
                value(head, "LONG_OFF"),
                value(head, "HEIGHT_OFF"),
                value(head, "LINE_SCALE"),
                value(head, "SAMP_SCALE"),
                value(head, "LAT_SCALE"),
                value(head, "LONG_SCALE"),
                value(head, "HEIGHT_SCALE"),
                polynomial("LINE_NUM_COEFF"),
                polynomial("LINE_DEN_COEFF"),
                polynomial("SAMP_NUM_COEFF"),
                polynomial("SAMP_DEN_COEFF")};
  if (complete && rpc.line_denominator[0] != 0 && rpc.sample_denominator[0] != 0) return rpc;
  support::warn(warnings, "{} has a blank field, or a zero scale or denominator, so it is not used for locations", tag);
  return std::nullopt;
}

RpcPolynomial normalised_terms(const Rpc& rpc, LonLat ground, double height) {
  return terms_at((longitude_near(ground.lon, rpc.lon_offset) - rpc.lon_offset) / rpc.lon_scale,
                  (ground.lat - rpc.lat_offset) / rpc.lat_scale, (height - rpc.height_offset) / rpc.height_scale);
}

Point project(const Rpc& rpc, LonLat ground, double height) {
  return project_terms(rpc, normalised_terms(rpc, ground, height));
}

LonLat locate(const Rpc& rpc, Point pixel, double height) {
  constexpr double kNudge = 1e-6;
  const double h = (height - rpc.height_offset) / rpc.height_scale;
  Point at;
  for (int round = 0; round < 50; ++round) {  // Newton's method, on normalised longitude and latitude.
    const Point here = project_terms(rpc, terms_at(at.x, at.y, h));
    if (std::hypot(here.x - pixel.x, here.y - pixel.y) < 1e-6) {
      return {longitude_near(at.x * rpc.lon_scale + rpc.lon_offset, 0), at.y * rpc.lat_scale + rpc.lat_offset};
    }
    const Point east = project_terms(rpc, terms_at(at.x + kNudge, at.y, h));
    const Point north = project_terms(rpc, terms_at(at.x, at.y + kNudge, h));
    const Point step =
        inverse({here.x, east.x - here.x, north.x - here.x, here.y, east.y - here.y, north.y - here.y})(pixel);
    at = {at.x + step.x * kNudge, at.y + step.y * kNudge};
  }
  constexpr double kNowhere = std::numeric_limits<double>::quiet_NaN();
  return {kNowhere, kNowhere};
}

std::optional<Rpc> transformed(const Rpc& rpc, const Affine& to_new) {
  const Ratio x{rpc.sample_offset + 0.5, rpc.sample_scale, rpc.sample_numerator, rpc.sample_denominator};
  const Ratio y{rpc.line_offset + 0.5, rpc.line_scale, rpc.line_numerator, rpc.line_denominator};
  const auto sample = combined(to_new.x0 - 0.5, to_new.xx, x, to_new.xy, y);
  const auto line = combined(to_new.y0 - 0.5, to_new.yx, x, to_new.yy, y);
  if (!sample || !line) return std::nullopt;
  Rpc result = rpc;
  result.sample_offset = sample->offset;
  result.sample_scale = sample->scale;
  result.sample_numerator = sample->numerator;
  result.sample_denominator = sample->denominator;
  result.line_offset = line->offset;
  result.line_scale = line->scale;
  result.line_numerator = line->numerator;
  result.line_denominator = line->denominator;
  return result;
}

}  // namespace nitf::geo

namespace nitf {

std::string format_rpc00b(const Rpc& exact) {
  Rpc rpc = exact;
  rpc.lon_offset = geo::longitude_near(rpc.lon_offset, 0);
  geo::round_ground_axis(rpc, 0, rpc.lon_offset, rpc.lon_scale, 1e4, 180);
  geo::round_ground_axis(rpc, 1, rpc.lat_offset, rpc.lat_scale, 1e4, 90);
  geo::round_ground_axis(rpc, 2, rpc.height_offset, rpc.height_scale, 1, 9999);
  geo::round_image_axis(rpc.line_numerator, rpc.line_denominator, rpc.line_offset, rpc.line_scale, 999999);
  geo::round_image_axis(rpc.sample_numerator, rpc.sample_denominator, rpc.sample_offset, rpc.sample_scale, 99999);
  const auto error = [](double metres) { return metres > 0 ? std::min(metres, 9999.99) : 0.0; };
  std::string data = fmt::format(
      "1{:07.2f}{:07.2f}{:06.0f}{:05.0f}{:+08.4f}{:+09.4f}{:+05.0f}{:06.0f}{:05.0f}{:+08.4f}{:+09.4f}{:+05.0f}",
      error(rpc.error_bias), error(rpc.error_random), rpc.line_offset, rpc.sample_offset, rpc.lat_offset,
      rpc.lon_offset, rpc.height_offset, rpc.line_scale, rpc.sample_scale, rpc.lat_scale, rpc.lon_scale,
      rpc.height_scale);
  for (const auto* polynomial :
       {&rpc.line_numerator, &rpc.line_denominator, &rpc.sample_numerator, &rpc.sample_denominator}) {
    for (const double coefficient : *polynomial) data += geo::format_coefficient(coefficient);
  }
  return data;
}

}  // namespace nitf
