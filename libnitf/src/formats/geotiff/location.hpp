// The location tags of a GeoTIFF, or of the small one in a GeoJP2 box.
#pragma once

#include "formats/geotiff/keys.hpp"
#include "formats/tiff/handle.hpp"
#include "formats/tiff/memory_tiff.hpp"

namespace nitf::formats {

Georeference read_geotiff(const TiffHandle& tiff, j2k::Warnings& warnings);
/// The code of the system that the samples of a terrain model are heights in, or 0.
int read_vertical_system(const TiffHandle& tiff);

/// Made before libtiff is loaded.
struct GeoTiffTags {
  GeoTiffTags() = default;
  explicit GeoTiffTags(const Georeference& location);

  size_t bytes() const;
  void write(MemoryTiff& tiff) const;

  std::vector<double> scale, tie_points, matrix, rpc;
  GeoKeyTags keys;
};

}  // namespace nitf::formats
