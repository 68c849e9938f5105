#include "encode/detail_histogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "j2k/detail/sample_type.hpp"

namespace j2k {
namespace {

template <size_t kCount>
void load(SampleType type, const uint8_t* from, std::array<float, kCount>& to) {
  support::with_real_type(type, [&]<class Sample>(Sample) {
    std::array<Sample, kCount> samples;
    std::memcpy(samples.data(), from, sizeof samples);
    for (size_t x = 0; x < kCount; ++x) to[x] = static_cast<float>(samples[x]);
  });
}

template <size_t kSide>
void transform_columns(std::array<std::array<float, kSide>, kSide>& square) {
#pragma GCC unroll 3
  for (size_t reach = 1; reach < kSide; reach *= 2) {
#pragma GCC unroll 8
    for (size_t y = 0; y < kSide; ++y) {
      if (y & reach) continue;
      const auto upper = square[y], lower = square[y + reach];
      for (size_t x = 0; x < kSide; ++x) square[y][x] = upper[x] + lower[x];
      for (size_t x = 0; x < kSide; ++x) square[y + reach][x] = upper[x] - lower[x];
    }
  }
}

}  // namespace

void DetailHistogram::add(const StoredSource& source, const Rect& area, uint32_t spacing) {
  const RasterInfo& info = source.info();
  const size_t size = sample_size(info.type), row_bytes = area.width * size;
  Bytes rows(kSide * row_bytes);
  for (size_t band = 0; band < info.bands.size(); ++band) {
    for (uint32_t line = 0, top = (spacing - 1) / 2 * kSide; top + kSide <= area.height;
         top += spacing * kSide, ++line) {
      for (uint32_t y = 0; y < kSide; ++y)
        source.read_row(band, area.x, area.y + top + y, area.width, rows.data() + y * row_bytes);
      // Each line starts further right, so that no column is favoured.
      for (uint32_t left = line % spacing * kSide; left + kSide <= area.width; left += spacing * kSide) {
        Square square;
        for (uint32_t y = 0; y < kSide; ++y) load(info.type, rows.data() + y * row_bytes + left * size, square[y]);
        add(square);
      }
    }
  }
}

void DetailHistogram::add(Square& square) {
  transform_columns(square);
  Square turned;
  for (size_t y = 0; y < kSide; ++y)
    for (size_t x = 0; x < kSide; ++x) turned[x][y] = square[y][x];
  transform_columns(turned);
  turned[0][0] = 0;  // The mean is no detail.
  for (const auto& row : turned)
    for (const float value : row) ++counts_[(std::bit_cast<uint32_t>(value) >> 21) % counts_.size()];
  samples_ += uint64_t{kSide} * kSide;
}

double DetailHistogram::rate(double octaves) const {
  // The bias of a float's exponent, and the transform's gain of 8.
  constexpr double kUnitOctave = 127 + 3;
  constexpr std::array<double, kBinsInOctave> kCentres = {0.17, 0.46, 0.70, 0.91};
  // A coefficient that passes the step takes these bits, and one more for each octave. The edge is soft, as bins are
  // wide.
  constexpr double kFirstBits = 3, kEdgeOctaves = 0.5;
  double bits = 1;
  for (size_t bin = kBinsInOctave; bin < counts_.size(); ++bin) {
    const size_t exponent = bin / kBinsInOctave;
    const double above = static_cast<double>(exponent) + kCentres[bin % kBinsInOctave] - kUnitOctave - octaves;
    const double each = kFirstBits * std::clamp(0.5 + above / kEdgeOctaves, 0.0, 1.0) + std::max(above, 0.0);
    bits += static_cast<double>(counts_[bin]) * each;
  }
  // Where few pass, saying which they are costs more. The weights are fitted to satellite imagery.
  const double plain = bits / static_cast<double>(std::max<uint64_t>(samples_, 1));
  return 0.92 * plain + 0.32 * std::sqrt(plain);
}

}  // namespace j2k
