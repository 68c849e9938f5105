#include "transform/part2/masking.hpp"

#include <cmath>

#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

// The mean over the causal neighbourhood of (x, y) that lies inside `bounds` (Figure E.3).
double neighbourhood_mean(const Plane& powers, const Area& bounds, uint32_t window, uint32_t x, uint32_t y) {
  const uint32_t left = x - std::min(window, x - bounds.x0), right = x + std::min(window + 1, bounds.x1 - x);
  double sum = 0, count = 0;
  for (uint32_t row = y - std::min(window, y - bounds.y0); row <= y; ++row)
    for (uint32_t column = left; column < (row == y ? x : right); ++column, ++count) sum += powers.at(column, row);
  return count > 0 ? sum / count : 0;
}

}  // namespace

Area Masking::support(const BandLayout& band, const Area& area) const {
  if (area.empty()) return area;
  if (!within_blocks) return {band.area.x0, band.area.y0, band.area.x1, area.y1};
  const Area first = band.block_area(area.x0 >> band.xcb, area.y0 >> band.ycb);
  return {first.x0, first.y0, band.block_area((area.x1 - 1) >> band.xcb, 0).x1, area.y1};
}

void Masking::apply(Direction direction, const BandLayout& band, int planes, int bits, Plane& plane) const {
  const double gain = 1 << band.gain_bits;
  const double normalization = std::pow(std::ldexp(1000, 1 - bits), beta);
  const double coarse_step = std::ldexp(band.step, std::max(planes - bits_retained, 0));
  Plane powers(plane.area);
  for (uint32_t y = plane.area.y0; y < plane.area.y1; ++y) {
    for (uint32_t x = plane.area.x0; x < plane.area.x1; ++x) {
      const Area bounds = within_blocks ? band.block_area(x >> band.xcb, y >> band.ycb) : band.area;
      const double factor = 1 + normalization * neighbourhood_mean(powers, bounds, window, x, y);
      const double given = std::abs(plane(x, y));
      const double result = direction == Direction::inverse ? std::pow(given / gain * factor, 1 / alpha) * gain
                                                            : std::pow(given / gain, alpha) * gain / factor;
      const double retained =
          std::floor((direction == Direction::inverse ? given : result) / coarse_step) * coarse_step;
      powers(x, y) = std::pow(retained / gain * factor, beta / alpha);  // E-5, E-6
      plane(x, y) = std::copysign(result, plane(x, y));
    }
  }
}

double Masking::usual_slope(int bits) const { return 2 * std::pow(std::ldexp(1, bits - 6), 1 - alpha) / alpha; }

std::optional<Masking> masking_of(const TileCoding& coding, uint32_t component) {
  const auto segments = segments_for(coding, marker::VMS, component);
  if (segments.empty()) return std::nullopt;
  SegmentReader reader(*segments[0]);
  if (coding.reversible(component)) reader.reject("visual masking needs an irreversible wavelet");
  reader.read("Cvms", 2);
  const uint32_t flags = reader.read("Svms", 1);
  return Masking{flags & 0x7F,
                 bool(flags & 0x80),
                 int(reader.read("Wvms", 1, 0, 8)),
                 int(reader.read("Rvms", 1)),
                 reader.read("Avms", 1, 1, 255) / 128.0,
                 reader.read("Bvms", 1) / 128.0};
}

MarkerSegment write_vms(const Masking& masking) {
  return {marker::VMS,
          {0xFF, 0xFF, uint8_t(masking.first_resolution | masking.within_blocks << 7), uint8_t(masking.window),
           uint8_t(masking.bits_retained), uint8_t(masking.alpha * 128), uint8_t(masking.beta * 128)}};
}

}  // namespace j2k::part2
