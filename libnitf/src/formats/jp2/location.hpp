// The boxes that place a JP2's pixels: GeoJP2, GMLJP2, and the world-file box of MapInfo and ERDAS.
#pragma once

#include "formats/georeference.hpp"
#include "j2k/jp2.hpp"

namespace nitf::formats {

/// Where boxes disagree, they count in that order, as in GDAL. One that cannot be read is a warning.
Georeference read_jp2_location(const j2k::SourcePtr& source, const j2k::Jp2& jp2, j2k::Warnings& warnings);
/// GeoJP2, and GMLJP2 where it can say the same.
j2k::Bytes location_boxes(const Georeference& location, uint32_t width, uint32_t height);

bool holds_location(const j2k::Source& source, const j2k::Box& box);
/// Such a box for new pixels. Empty, with a warning, if it cannot be moved.
j2k::Bytes resampled_location_box(const j2k::Source& source, const j2k::Box& box, const Sampling& sampling,
                                  j2k::Warnings& warnings);

}  // namespace nitf::formats
