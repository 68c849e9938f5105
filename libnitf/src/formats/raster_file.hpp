// Image files that are read strip by strip: TIFF, PNG, PNM, PGX, DTED and raw.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "formats/georeference.hpp"
#include "formats/roles.hpp"
#include "j2k/raster.hpp"

namespace nitf::formats {

class RasterFile : public j2k::RasterSource {
 public:
  const j2k::RasterInfo& info() const final { return description.raster; }
  /// Whether rows may be skipped, and asked for again.
  virtual bool seeks() const { return false; }
  /// A hint, before a run of reads: only these columns are looked at, and this many threads may be used.
  virtual void prepare(uint32_t /*left*/, uint32_t /*width*/, int /*threads*/) {}

  Description description;  ///< Without its location.
  Georeference georeference;
  /// More than the bands' depth if that is only a claim, which the samples may exceed.
  int stored_bits = 0;
  j2k::Warnings warnings;

 protected:
  /// Gives all bands one size and depth, and checks them against `limits`.
  void set_shape(uint64_t width, uint64_t height, uint64_t bands, j2k::SampleType type, int bits,
                 const j2k::Limits& limits);
  /// Lowers the depth of integer bands to what a metadata item or tag claims, if that is less.
  void claim_depth(int bits);

  j2k::RasterInfo& info_ = description.raster;
};

struct ReadOptions {
  j2k::Limits limits;
  std::optional<size_t> image;  ///< The page of a TIFF, from 0.
  std::optional<int> bits;      ///< The depth that the user gives; a file's own hint does not count then.
};

using OpenRaster = std::unique_ptr<RasterFile> (*)(const j2k::SourcePtr& source, const ReadOptions& options);
/// By content. Null if it is none of TIFF, PNG, PNM, PGX and DTED.
OpenRaster reader_for(const j2k::Source& source);

std::unique_ptr<RasterFile> open_tiff(const j2k::SourcePtr& source, const ReadOptions& options);
std::unique_ptr<RasterFile> open_png(const j2k::SourcePtr& source, const ReadOptions& options);
std::unique_ptr<RasterFile> open_pnm(const j2k::SourcePtr& source, const ReadOptions& options);
std::unique_ptr<RasterFile> open_pgx(const j2k::SourcePtr& source, const ReadOptions& options);
std::unique_ptr<RasterFile> open_dted(const j2k::SourcePtr& source, const ReadOptions& options);
/// The source must have exactly the layout's size.
std::unique_ptr<RasterFile> open_raw(j2k::SourcePtr source, const RawLayout& layout, const j2k::Limits& limits);

uint64_t size_of(const RawLayout& layout);

// For the readers.

using Strip = std::span<const j2k::RasterSource::Destination>;

/// Spreads `count` pixels, each with one sample of `size` bytes for every band of `strip`, over row `y` from column
/// `x`.
void scatter(const uint8_t* pixels, size_t count, size_t size, Strip strip, uint32_t x, uint32_t y);

}  // namespace nitf::formats
