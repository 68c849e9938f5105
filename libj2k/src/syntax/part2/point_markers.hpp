// The NLT marker, which describes a non-linear point transform (T.801 A.3.10).
#pragma once

#include <span>

#include "syntax/parameters.hpp"

namespace j2k::part2 {

struct PointTransform {
  /// As in Tnlt.
  enum class Type : uint8_t { none, gamma, table, sign_magnitude };

  /// What holds for one band, whose samples are `reconstructed` before it.
  PointTransform(const TileCoding& coding, uint32_t band, const Component& reconstructed);

  Type type = Type::none;
  Component input, output;
  double exponent = 1, slope = 1, threshold = 0, gain = 1, bias = 0;  ///< E, S, T, A and B.
  double first_input = 0, last_input = 1;                             ///< Dmin and Dmax.
  std::vector<double> table;
};

/// The image's bands: the reconstructed components, at the depths that NLT gives.
std::vector<Component> output_bands(const TileCoding& coding);
/// Whether the band's bits are those of a 32-bit floating-point number.
bool is_floating_point(const TileCoding& coding, uint32_t band, const Component& output);

// Each of these keeps the band's depth.
MarkerSegment write_sign_magnitude(uint16_t index, const Component& band);
MarkerSegment write_gamma(uint16_t index, const Component& band, double gamma);
/// `curve` is the sample values of evenly spaced codes.
MarkerSegment write_curve(uint16_t index, const Component& band, std::span<const double> curve);

inline double least_sample(const Component& band) {
  return band.is_signed ? -double(int64_t{1} << (band.bits - 1)) : 0;
}
inline double greatest_sample(const Component& band) {
  return double((int64_t{1} << (band.bits - band.is_signed)) - 1);
}
inline double range_of(const Component& band) { return greatest_sample(band) - least_sample(band); }

}  // namespace j2k::part2
