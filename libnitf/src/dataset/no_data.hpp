// Between a no-data value and the bits of a pad pixel (TPXCD).
#pragma once

#include <bit>
#include <cmath>
#include <optional>

#include "j2k/raster.hpp"

namespace nitf::dataset {

inline double no_data_of(uint64_t code, const j2k::RasterInfo& info, int stored_bits) {
  if (info.type == j2k::SampleType::f32) return std::bit_cast<float>(static_cast<uint32_t>(code));
  if (info.type == j2k::SampleType::c64) return std::bit_cast<float>(static_cast<uint32_t>(code >> 32));
  if (info.type == j2k::SampleType::f64) return std::bit_cast<double>(code);
  const uint64_t sign = uint64_t{1} << (stored_bits - 1);
  if (info.bands[0].is_signed && (code & sign)) return static_cast<double>(static_cast<int64_t>(code | ~(sign - 1)));
  return static_cast<double>(code);
}

/// As a sample lies in memory. Nothing if no sample can have this value.
inline std::optional<uint64_t> pad_code(double value, const j2k::RasterInfo& info) {
  if (info.type == j2k::SampleType::f32) return std::bit_cast<uint32_t>(static_cast<float>(value));
  if (info.type == j2k::SampleType::f64) return std::bit_cast<uint64_t>(value);
  const int bits = static_cast<int>(8 * j2k::sample_size(info.type));
  const double least = info.bands[0].is_signed ? -std::ldexp(1, bits - 1) : 0;
  const bool fits = value >= least && value < least + std::ldexp(1, bits) && value == std::floor(value);
  if (info.type == j2k::SampleType::c64 || !fits) return std::nullopt;
  const uint64_t code = value < 0 ? static_cast<uint64_t>(static_cast<int64_t>(value)) : static_cast<uint64_t>(value);
  return code & UINT64_MAX >> (64 - bits);
}

}  // namespace nitf::dataset
