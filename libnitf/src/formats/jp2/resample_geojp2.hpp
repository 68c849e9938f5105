// GeoJP2: a GeoTIFF of one pixel in a uuid box, whose tags place a JP2's pixels.
#pragma once

#include <span>

#include "nitf/geo.hpp"

namespace nitf::formats {

/// Makes the tie points, scale, matrix and RPCs of `tiff` place new pixels. False if it cannot be read.
bool resample_geojp2(std::span<uint8_t> tiff, const Sampling& sampling);

}  // namespace nitf::formats
