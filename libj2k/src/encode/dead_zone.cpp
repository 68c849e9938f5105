#include "encode/dead_zone.hpp"

#include <vector>

#include "transform/forward_kernels.hpp"

namespace j2k {

void fit_dead_zone(const IndexRows& rows) {
  if (rows.sample_bytes != sizeof(int32_t) || rows.fraction_bits < 4) return;
  const int32_t one = 1 << rows.fraction_bits;
  const size_t width = rows.area.width(), padded = width + 2 + kForwardOverrun / sizeof(int32_t);
  std::vector<int32_t> zeros(padded), scratch(padded);
  // The shares of a step are measured on satellite imagery.
  DeadZoneRow row{one, one * 19 / 16, one * 9 / 64, one * 13 / 16, scratch.data(), width};
  const auto fit = forward_kernels<float>().fit_dead_zone;
  for (uint32_t y = 0; y < rows.area.height(); ++y) {
    row.indices = static_cast<int32_t*>(rows.samples) + y * rows.stride;
    row.above = y > 0 ? row.indices - rows.stride : zeros.data();
    row.below = y + 1 < rows.area.height() ? row.indices + rows.stride : zeros.data();
    fit(row);
  }
}

}  // namespace j2k
