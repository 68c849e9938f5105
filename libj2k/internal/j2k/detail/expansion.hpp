// Whether a file is large enough for the image that it claims.
#pragma once

#include <algorithm>
#include <cstdint>

#include "j2k/limits.hpp"

namespace support {

/// A row costs about this many samples' work, however short it is.
constexpr uint32_t kLeastRowSamples = 16;

/// False if a few bytes would turn into hours of work. Raising `Limits::pixels` raises the bound in proportion.
inline bool is_plausible_expansion(double samples, uint64_t bytes, const j2k::Limits& limits) {
  // Enough for an image of nothing but empty 1024-pixel colour tiles, at 14 bytes each.
  constexpr double kFreeSamples = 1 << 29, kSamplesPerByte = 1 << 18;
  const double raised = std::max(double(limits.pixels) / double(j2k::Limits{}.pixels), 1.0);
  return samples <= (kFreeSamples + kSamplesPerByte * double(bytes)) * raised;
}

}  // namespace support
