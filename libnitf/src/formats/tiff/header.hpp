// All of a TIFF that comes before its pixels. libtiff writes it, and the pixels stream past libtiff to the file.
#pragma once

#include "formats/capacity.hpp"
#include "formats/geotiff/location.hpp"
#include "nitf/decode.hpp"

namespace nitf::formats {

/// The image, or one of its overviews.
struct TiffLevel {
  uint32_t width = 0, height = 0;
  std::vector<j2k::ByteRange> chunks;  ///< Where each strip or tile lies in the file.
};

struct TiffForm {
  uint32_t tile = 0;  ///< The side of a tile; 0 for strips.
  uint32_t strip_rows = 1;
  TiffCompression compression = TiffCompression::none;
  bool big = false;
  std::string preamble;  ///< Goes between the file's signature and its first directory.
};

/// 1 for a lone band of one bit; else samples fill whole bytes, which every reader handles.
int tiff_sample_bits(const j2k::RasterInfo& raster);
/// The tags that libtiff needs to compress a chunk.
void set_layout_tags(MemoryTiff& tiff, const j2k::RasterInfo& raster, const TiffForm& form, uint32_t width,
                     uint32_t height);

class TiffHeader {
 public:
  /// It does not load libtiff.
  TiffHeader(Description image, j2k::Warnings& warnings, std::vector<std::string>& notes);

  const j2k::RasterInfo& raster() const { return image_.raster; }
  void set_raster(const j2k::RasterInfo& raster) { image_.raster = raster; }
  /// No header of so many levels and chunks is longer.
  uint64_t most_bytes(size_t levels, uint64_t chunks) const;
  j2k::Bytes bytes(const TiffForm& form, std::span<const TiffLevel> levels) const;
  Capacity capacity() const;

 private:
  bool has_palette() const;
  uint16_t photometric() const;
  std::string items_xml() const;
  void set_colour_tags(MemoryTiff& tiff) const;
  void set_metadata_tags(MemoryTiff& tiff) const;

  Description image_;
  GeoTiffTags location_;
};

}  // namespace nitf::formats
