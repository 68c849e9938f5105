// Raster files, written as their strips arrive.
#pragma once

#include <functional>
#include <memory>

#include "formats/capacity.hpp"
#include "nitf/decode.hpp"

namespace nitf::formats {

/// It refuses, in `begin`, samples that its format cannot hold. Its sink starts empty.
class Writer : public j2k::RasterSink {
 public:
  /// After the last strip. `raster` may give the bands more depth than `begin` did if `takes_depth_last`.
  virtual Capacity finish(const j2k::RasterInfo& raster) = 0;
  virtual bool takes_depth_last() const { return false; }
  /// Whether it can be given bands of one size in panels, each some columns from top to bottom.
  virtual bool takes_panels(const j2k::RasterInfo& /*raster*/) const { return false; }
  /// The strips that follow start at the top, and hold these columns.
  virtual void start_panel(uint32_t /*left*/, uint32_t /*width*/) {}
};
using WriterPtr = std::unique_ptr<Writer>;

constexpr uint32_t kTiffTile = 512;

struct TiledForm {
  TiffCompression compression = TiffCompression::none;
  bool cloud = false;
  std::vector<j2k::RasterInfo> overviews;  ///< From the largest.
  int threads = 0;
};

// These need bands of one size.
WriterPtr tiff_writer(j2k::Sink& out, Description image, j2k::Warnings& warnings, std::vector<std::string>& notes);
/// It is given one raster after another: the overviews from the smallest, and then the image.
WriterPtr tiled_tiff_writer(j2k::Sink& out, Description image, const TiledForm& form, j2k::Warnings& warnings,
                            std::vector<std::string>& notes);
WriterPtr png_writer(j2k::Sink& out, Description image);
/// One or three bands of 8 bits.
WriterPtr jpeg_writer(j2k::Sink& out, const Description& image, int quality = 90);
/// PGM for one band, PPM for three. With `colour`, one band is repeated to make a PPM.
WriterPtr pnm_writer(j2k::Sink& out, const Description& image, bool colour);

// These take bands of any sizes.
WriterPtr raw_writer(j2k::Sink& out);
WriterPtr pgx_writer(SinkFor file_for);

}  // namespace nitf::formats
