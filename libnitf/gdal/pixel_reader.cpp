#include "pixel_reader.hpp"

#include <algorithm>
#include <numeric>

#include "geo/pixel_geometry.hpp"
#include "j2k/jpx.hpp"
#include "support/checked.hpp"

namespace nitf::gdal {
namespace {

using j2k::Rect;

/// A window of this size fills the block coder's lanes by itself.
constexpr uint64_t kLargeWindowPixels = 400 * 400;
constexpr uint32_t kLargeWindowSide = 128, kPaneSide = 1024, kLeastPaneRows = 64;
/// Beyond this many, bands that nobody asked for are not decoded.
constexpr size_t kMostBandsKeptTogether = 4;

/// A quarter of GDAL's block cache, which our panes do not count in.
uint64_t budget() { return static_cast<uint64_t>(GDALGetCacheMax64()) / 4; }

bool is_large(const Rect& window) {
  return uint64_t{window.width} * window.height >= kLargeWindowPixels &&
         std::min(window.width, window.height) >= kLargeWindowSide;
}

bool holds(const Rect& outer, const Rect& inner) {
  return inner.x >= outer.x && inner.y >= outer.y && inner.x + inner.width <= outer.x + outer.width &&
         inner.y + inner.height <= outer.y + outer.height;
}

void copy_row(const uint8_t* from, j2k::SampleType type, uint32_t count, uint8_t* to, const Buffer& buffer) {
  const GDALDataType known = gdal_type(type);
  const int spacing = static_cast<int>(buffer.pixel_spacing);
  if (known != GDT_Unknown)
    return GDALCopyWords64(from, known, static_cast<int>(j2k::sample_size(type)), to, buffer.type, spacing, count);
  // GDAL before 3.7 has no signed bytes.
  const auto* bytes = reinterpret_cast<const int8_t*>(from);
  const std::vector<int16_t> wider(bytes, bytes + count);
  GDALCopyWords64(wider.data(), GDT_Int16, sizeof(int16_t), to, buffer.type, spacing, count);
}

class BufferSink final : public j2k::RasterSink {
 public:
  explicit BufferSink(const Buffer& buffer) : buffer_(buffer) {}
  void begin(const j2k::RasterInfo& info) override { info_ = info; }
  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t band = 0; band < strip.size(); ++band) {
      const j2k::BandRows& rows = strip[band];
      uint8_t* to =
          buffer_.data + static_cast<GSpacing>(band) * buffer_.band_spacing + rows.first * buffer_.line_spacing;
      for (size_t row = 0; row < rows.count; ++row, to += buffer_.line_spacing)
        copy_row(rows.data + row * rows.stride, info_.type, info_.width, to, buffer_);
    }
  }

 private:
  const Buffer& buffer_;
  j2k::RasterInfo info_;
};

}  // namespace

PixelReader::PixelReader(Image image, int reduce)
    : image_(std::move(image)), reduce_(reduce), info_(image_.describe({.reduce = reduce})) {}

j2k::Request PixelReader::request_for(const Rect& window, const std::vector<uint32_t>& bands) const {
  const Sampling sampling = geo::sampling_of(image_, {.reduce = reduce_});
  const auto start = [&](double first, uint32_t sample, uint32_t extent) {
    return static_cast<uint32_t>(std::min<double>(std::floor(first) + sample * sampling.step, extent));
  };
  const j2k::RasterInfo& full = image_.info();
  const uint32_t left = start(sampling.first.x, window.x, full.width),
                 top = start(sampling.first.y, window.y, full.height);
  const uint32_t right = start(sampling.first.x, window.x + window.width, full.width),
                 bottom = start(sampling.first.y, window.y + window.height, full.height);
  return {.window = Rect{left, top, right - left, bottom - top}, .reduce = reduce_, .bands = bands};
}

std::vector<uint32_t> PixelReader::bands_to_keep(const std::vector<uint32_t>& wanted) const {
  const bool is_subsampled = Upsampler::describe(info_) != info_;  // Alone, such a band would come at its own size.
  const bool is_joined = !j2k::extension_names(image_.jpeg2000()->info().rsiz).empty();
  if (info_.bands.size() > kMostBandsKeptTogether && !is_subsampled && !is_joined) return wanted;
  std::vector<uint32_t> all(info_.bands.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// A caller that goes line by line, or has announced an area, gets a strip of it. Any other gets the squares it
/// touches.
Rect PixelReader::area_around(const Rect& window, uint64_t pixel_bytes) const {
  const auto widen = [](uint32_t start, uint32_t length, uint32_t unit, uint32_t extent) {
    const uint32_t first = start / unit * unit;
    return std::pair{
        first,
        static_cast<uint32_t>(std::min<uint64_t>(support::ceil_div(start + length, unit) * unit, extent)) - first};
  };
  auto across = widen(window.x, window.width, kPaneSide, info_.width);
  const bool is_advised = holds(advised_, window);
  if (is_advised && uint64_t{advised_.width} * kPaneSide * pixel_bytes <= budget())
    across = {advised_.x, advised_.width};
  uint32_t rows = kPaneSide;
  while (rows > kLeastPaneRows && uint64_t{across.second} * rows * pixel_bytes > budget()) rows /= 2;
  auto down = widen(window.y, window.height, rows, info_.height);
  if (is_advised) {
    const uint32_t top = std::max(down.first, advised_.y);
    down = {top, std::min(down.first + down.second, advised_.y + advised_.height) - top};
  }
  return {across.first, down.first, across.second, down.second};
}

const PixelReader::Pane& PixelReader::pane_with(const Rect& window, const std::vector<uint32_t>& bands) {
  const auto found =
      std::ranges::find_if(panes_, [&](const Pane& pane) { return holds(pane.area, window) && pane.bands == bands; });
  if (found != panes_.end()) {
    panes_.splice(panes_.begin(), panes_, found);
    return panes_.front();
  }
  const uint64_t pixel_bytes = bands.size() * j2k::sample_size(info_.type);
  Pane pane{is_large(window) ? window : area_around(window, pixel_bytes), bands};
  uint64_t bytes = uint64_t{pane.area.width} * pane.area.height * pixel_bytes;
  panes_.remove_if([&](const Pane& older) { return (bytes += older.raster.bytes().size()) > budget(); });
  require_whole(image_.decode_upsampled(request_for(pane.area, bands), pane.raster, {thread_count()}));
  return panes_.emplace_front(std::move(pane));
}

void PixelReader::read(const Rect& window, const std::vector<uint32_t>& bands, const Buffer& buffer) {
  const std::vector<uint32_t> kept = bands_to_keep(bands);
  const uint64_t pixels = uint64_t{window.width} * window.height;

  const bool is_held =
      std::ranges::any_of(panes_, [&](const Pane& pane) { return holds(pane.area, window) && pane.bands == kept; });
  const bool is_too_large = pixels * kept.size() * j2k::sample_size(info_.type) > budget();
  if (is_large(window) && !is_held && (bands.size() >= kept.size() || is_too_large) &&
      Upsampler::describe(info_) == info_) {
    BufferSink sink(buffer);
    return require_whole(image_.decode_upsampled(request_for(window, bands), sink, {thread_count()}));
  }
  // A flat window is taken row of panes by row of panes, so that each pane is decoded once.
  const size_t size = j2k::sample_size(info_.type);
  for (uint32_t y = window.y, end = window.y + window.height; y < end;) {
    const Pane& pane = pane_with({window.x, y, window.width, is_large(window) ? window.height : 1}, kept);
    const uint32_t stop = std::min(end, pane.area.y + pane.area.height);
    for (size_t band = 0; band < bands.size(); ++band) {
      const uint8_t* samples = pane.raster.band(std::ranges::find(kept, bands[band]) - kept.begin());
      for (uint32_t row = y; row < stop; ++row) {
        copy_row(
            samples + (size_t{row - pane.area.y} * pane.area.width + (window.x - pane.area.x)) * size, info_.type,
            window.width,
            buffer.data + static_cast<GSpacing>(band) * buffer.band_spacing + (row - window.y) * buffer.line_spacing,
            buffer);
      }
    }
    y = stop;
  }
}

}  // namespace nitf::gdal
