#include "encode/dead_zone.hpp"

#include <algorithm>
#include <cstdlib>

#include "transform/forward_kernels.hpp"

namespace j2k {
namespace {

/// The least magnitude to code as one, in 32nds of a step. Measured on satellite imagery.
int32_t best_edge(const IndexRows& rows) {
  constexpr uint32_t kRowSpacing = 8, kColumnSpacing = 3;
  const auto* samples = static_cast<const int32_t*>(rows.samples);
  size_t seen = 0, significant = 0;
  for (uint32_t y = 0; y < rows.area.height(); y += kRowSpacing) {
    for (uint32_t x = 0; x < rows.area.width(); x += kColumnSpacing, ++seen)
      significant += std::abs(samples[y * rows.stride + x]) >> rows.fraction_bits != 0;
  }
  if (40 * significant < seen) return 36;
  if (8 * significant < seen) return 32;
  return 8 * significant < 3 * seen ? 29 : 27;
}

}  // namespace

void fit_dead_zone(const IndexRows& rows) {
  if (rows.sample_bytes != sizeof(int32_t) || rows.fraction_bits < 4) return;
  const int32_t one = 1 << rows.fraction_bits, edge = static_cast<int32_t>(int64_t{one} * best_edge(rows) / 32);
  if (edge == one) return;
  forward_kernels<float>().nudge(static_cast<int32_t*>(rows.samples), rows.stride * rows.area.height(),
                                 std::min(edge, one), std::max(edge, one), one - edge);
}

}  // namespace j2k
