#pragma once
// Serving GDAL's reads. The decoder is fast on large requests, so small ones are served from what was read ahead.

#include <list>

#include "bridge.hpp"

namespace nitf::gdal {

/// Where GDAL wants samples.
struct Buffer {
  uint8_t* data;
  GDALDataType type;
  GSpacing pixel_spacing, line_spacing, band_spacing;
};

/// One resolution of an image.
class PixelReader {
 public:
  PixelReader(Image image, int reduce);

  const j2k::RasterInfo& info() const { return info_; }

  /// `window` is in this resolution's pixels, and `bands` count from 0. Throws on damage.
  void read(const j2k::Rect& window, const std::vector<uint32_t>& bands, const Buffer& buffer);

  /// The caller is about to read this window in parts.
  void advise(const j2k::Rect& window) { advised_ = window; }

 private:
  /// An area that is decoded and kept.
  struct Pane {
    j2k::Rect area;
    std::vector<uint32_t> bands;
    j2k::Raster raster;
  };

  j2k::Request request_for(const j2k::Rect& window, const std::vector<uint32_t>& bands) const;
  std::vector<uint32_t> bands_to_keep(const std::vector<uint32_t>& wanted) const;
  j2k::Rect area_around(const j2k::Rect& window, uint64_t pixel_bytes) const;
  const Pane& pane_with(const j2k::Rect& window, const std::vector<uint32_t>& bands);

  Image image_;
  int reduce_;
  j2k::RasterInfo info_;
  std::list<Pane> panes_;  // The latest first.
  j2k::Rect advised_;
};

}  // namespace nitf::gdal
