#include "encode/part2/band_statistics.hpp"

#include <numeric>

namespace j2k::part2 {
namespace {

constexpr uint64_t kBytesReadAhead = uint64_t{128} << 20, kPixelsMeasured = 1 << 18, kMostProducts = 1 << 28;

}  // namespace

MeasuredSource::MeasuredSource(RasterSource& source) : source_(source) {
  RasterInfo top = source.info();
  const size_t row_bytes = top.bands[0].width * sample_size(top.type);
  top.height = std::clamp<uint64_t>(kBytesReadAhead / (row_bytes * top.bands.size()), 1, top.bands[0].height);
  for (BandInfo& band : top.bands) band.height = top.height;
  top_.begin(top);
  std::vector<Destination> strip;
  for (size_t band = 0; band < top.bands.size(); ++band) strip.push_back({0, top.height, top_.band(band), row_bytes});
  source.read(strip);
}

Plane MeasuredSource::covariance() const {
  const RasterInfo& top = top_.info();
  const uint32_t bands = top.bands.size(), width = top.bands[0].width;
  const uint64_t pixels = std::min(kPixelsMeasured, kMostProducts / (uint64_t{bands} * bands));
  const size_t spacing = support::ceil_div(uint64_t{width} * top.height, pixels),
               row_bytes = width * sample_size(top.type);
  Plane sums({0, 0, bands, bands}), differences({0, 0, width, bands});
  std::vector<double> own(width), above(width);
  for (size_t y = std::min<size_t>(spacing / 2, top.height - 1); y < top.height; y += spacing) {
    for (uint32_t band = 0; band < bands; ++band) {
      load_row(top.type, top_.band(band) + y * row_bytes, own);
      load_row(top.type, top_.band(band) + (y > 0 ? y - 1 : y) * row_bytes, above);
      for (uint32_t x = 1; x + 1 < width; ++x) differences(x, band) = 3 * own[x] - own[x - 1] - own[x + 1] - above[x];
    }
    for (uint32_t a = 0; a < bands; ++a)
      for (uint32_t b = 0; b <= a; ++b)
        sums(a, b) = sums(b, a) +=
            std::inner_product(differences.row(a), differences.row(a + 1), differences.row(b), 0.0);
  }
  return sums;
}

void MeasuredSource::read(std::span<const Destination> strip) {
  const uint32_t held = top_.info().height, first = strip[0].first;
  if (first >= held) {
    if (held > 0) top_ = Raster();
    return source_.read(strip);
  }
  const uint32_t count = std::min(strip[0].count, held - first);
  std::vector<Destination> part(strip.begin(), strip.end());
  for (Destination& rows : part) rows.count = count;
  top_.read(part);
  if (count == strip[0].count) return;
  for (Destination& rows : part) rows = {held, strip[0].count - count, rows.data + count * rows.stride, rows.stride};
  source_.read(part);
}

}  // namespace j2k::part2
