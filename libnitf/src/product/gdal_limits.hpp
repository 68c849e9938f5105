#pragma once
// What plain GDAL, with its OpenJPEG driver, does not read. Each function gives the reason, or nothing.

#include <string>

#include "j2k/image.hpp"
#include "nitf/fields.hpp"

namespace nitf::product {

/// OpenJPEG's blocks have at most 30 bit-planes, and its irreversible wavelet works in floats.
constexpr int kDeepestForGdal = 28, kDeepestLossyForGdal = 24;
/// It reads shallower samples as unsigned bytes.
constexpr int kShallowestSignedForGdal = 9;

std::string gdal_obstacle(const j2k::ImageInfo& codestream);

/// GDAL reads an image that is exactly one tile by blocks of this side. In 3.6 it then fails, or gives wrong pixels,
/// once anything else has read from the file; it does so with OpenJPEG's own files too.
constexpr uint32_t kGdalBlockSide = 1024;
bool is_one_large_tile(const j2k::ImageInfo& codestream);

/// Only what the subheader adds: masks, and RPCs that need ICHIPB.
std::string gdal_obstacle(const Header& subheader);

/// Throws `request` for samples that it does not read as JPEG 2000 in any form.
void require_gdal_samples(const j2k::RasterInfo& raster);

/// Keeps the first reason.
inline void note_obstacle(std::string& first, std::string reason) {
  if (first.empty()) first = std::move(reason);
}

}  // namespace nitf::product
