#include "encode/dead_zone.hpp"

#include <cstdlib>

namespace j2k {
namespace {

bool is_dense(const IndexRows& rows) {
  constexpr uint32_t kRowSpacing = 8, kColumnSpacing = 3;
  const auto* samples = static_cast<const int32_t*>(rows.samples);
  size_t seen = 0, significant = 0;
  for (uint32_t y = 0; y < rows.area.height(); y += kRowSpacing) {
    for (uint32_t x = 0; x < rows.area.width(); x += kColumnSpacing, ++seen)
      significant += std::abs(samples[y * rows.stride + x]) >> rows.fraction_bits != 0;
  }
  return 4 * significant > seen;
}

}  // namespace

void narrow_dead_zone(const IndexRows& rows) {
  constexpr size_t kRun = 16;  // A fixed length, which the compiler turns into vectors.
  if (rows.sample_bytes != sizeof(int32_t) || rows.fraction_bits < 4 || !is_dense(rows)) return;
  const int32_t one = 1 << rows.fraction_bits, edge = one * 27 / 32;
  auto* samples = static_cast<int32_t*>(rows.samples);
  for (int32_t* run = samples; run < samples + rows.stride * rows.area.height(); run += kRun) {
    for (size_t x = 0; x < kRun; ++x) {
      const int32_t index = run[x];
      const int32_t raised = index >= edge && index < one ? one : index;
      run[x] = raised <= -edge && raised > -one ? -one : raised;
    }
  }
}

}  // namespace j2k
