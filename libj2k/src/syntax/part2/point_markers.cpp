#include "syntax/part2/point_markers.hpp"

#include <cmath>

#include "support/fail.hpp"
#include "syntax/part2/band_markers.hpp"
#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

using Type = PointTransform::Type;
constexpr size_t kMostTablePoints = 8192;

// Reads up to the parameters, and puts the depth that comes out in `band`.
Type read_head(SegmentReader& reader, Component& band) {
  Component output = band;
  reader.read("Cnlt", 2);
  read_depth(reader, "BDnlt", output);
  const auto type = Type(reader.read("Tnlt", 1));
  if (type != Type::none) band = output;
  return type;
}

Type read_head(const TileCoding& coding, uint32_t index, Component& band) {
  const auto segments = segments_for(coding, marker::NLT, index);
  if (segments.empty()) return Type::none;
  SegmentReader reader(*segments[0]);
  return read_head(reader, band);
}

void read_gamma(SegmentReader& reader, PointTransform& to) {
  for (double* parameter : {&to.exponent, &to.slope, &to.threshold, &to.gain, &to.bias}) {
    *parameter = reader.read("STnlt", 1);
    *parameter += reader.read("STnlt", 2) / 65535.0;
  }
  if (to.exponent == 0 || to.slope == 0 || to.gain == 0) reader.reject("E, S and A cannot be 0");
}

void read_table(SegmentReader& reader, PointTransform& to) {
  to.table.resize(reader.read("Npoints", 2, 1, kMostTablePoints - 1) + 1);
  const uint32_t first = reader.read("Dmin", 4, 0, UINT32_MAX - 1);
  to.first_input = double(first) / UINT32_MAX;
  to.last_input = double(reader.read("Dmax", 4, first + 1, UINT32_MAX)) / UINT32_MAX;
  const int bits = reader.read("PTval", 1, 1, 32);
  for (double& value : to.table)
    value = reader.read("Tvalue", bits <= 8 ? 1 : bits <= 16 ? 2 : 4) / (std::ldexp(1, bits) - 1);
}

MarkerSegment start_nlt(uint16_t index, const Component& band, Type type) {
  MarkerSegment segment{marker::NLT};
  put(segment.body, index, 2);
  put(segment.body, depth_byte(band), 1);
  put(segment.body, static_cast<uint8_t>(type), 1);
  return segment;
}

}  // namespace

PointTransform::PointTransform(const TileCoding& coding, uint32_t band, const Component& reconstructed)
    : input(reconstructed), output(reconstructed) {
  const auto segments = segments_for(coding, marker::NLT, band);
  if (segments.empty()) return;
  SegmentReader reader(*segments[0]);
  type = read_head(reader, output);
  if (type == Type::gamma) read_gamma(reader, *this);
  if (type == Type::table) read_table(reader, *this);
  if (type == Type::sign_magnitude && output != input)
    reader.reject("type 3 cannot change a component's depth or sign");
  if (type > Type::sign_magnitude) {
    support::fail(ErrorKind::unsupported, "NLT marker at byte {}: non-linear point transform {} is not known",
                  segments[0]->offset, static_cast<int>(type));
  }
}

std::vector<Component> output_bands(const TileCoding& coding) {
  std::vector<Component> bands = reconstructed_components(coding.main());
  for (uint32_t index = 0; index < bands.size(); ++index) read_head(coding, index, bands[index]);
  return bands;
}

bool is_floating_point(const TileCoding& coding, uint32_t band, const Component& output) {
  Component ignored;
  return output.bits == 32 && output.is_signed && read_head(coding, band, ignored) == Type::sign_magnitude;
}

MarkerSegment write_sign_magnitude(uint16_t index, const Component& band) {
  return start_nlt(index, band, Type::sign_magnitude);
}

// The shape of sRGB's curve: the straight toe is a tangent to the power law.
MarkerSegment write_gamma(uint16_t index, const Component& band, double gamma) {
  if (!(gamma >= 1.1 && gamma <= 3)) support::fail(ErrorKind::request, "gamma is {}; it must be 1.1 to 3", gamma);
  constexpr double kBias = 0.055, kGain = 1 + kBias;
  const double exponent = 1 / gamma, knee = std::pow(kBias / (kGain * (1 - exponent)), gamma);
  const double slope = kGain * exponent * std::pow(knee, exponent - 1);
  MarkerSegment segment = start_nlt(index, band, Type::gamma);
  for (const double parameter : {exponent, slope, slope * knee, kGain, kBias}) {
    put(segment.body, uint64_t(parameter), 1);
    put(segment.body, std::lround((parameter - std::floor(parameter)) * 65535), 2);
  }
  return segment;
}

MarkerSegment write_curve(uint16_t index, const Component& band, std::span<const double> curve) {
  const auto rises = [](double a, double b) { return a < b; };
  if (curve.size() < 2 || curve.size() > kMostTablePoints ||
      std::adjacent_find(curve.begin(), curve.end(), std::not_fn(rises)) != curve.end() ||
      curve.front() < least_sample(band) || curve.back() > greatest_sample(band)) {
    support::fail(ErrorKind::request, "a curve needs 2 to {} rising values from {} to {}", kMostTablePoints,
                  least_sample(band), greatest_sample(band));
  }
  MarkerSegment segment = start_nlt(index, band, Type::table);
  put(segment.body, curve.size() - 1, 2);
  put(segment.body, 0, 4);
  put(segment.body, UINT32_MAX, 4);
  put(segment.body, 32, 1);
  for (const double value : curve)
    put(segment.body, std::llround((value - least_sample(band)) / range_of(band) * UINT32_MAX), 4);
  return segment;
}

}  // namespace j2k::part2
