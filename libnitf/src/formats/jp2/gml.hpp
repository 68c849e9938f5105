// GMLJP2 1.0 (OGC 05-047r3) and 2 (OGC 08-085r8): a rectified grid, in XML, in a pair of association boxes.
#pragma once

#include "formats/georeference.hpp"
#include "j2k/io.hpp"

namespace nitf::formats {

/// `content` is that of the `asoc` box labelled gml.data.
Georeference read_gml(std::string_view content, j2k::Warnings& warnings);
/// That content for new pixels, with all else that it says. Nothing if it has no grid that can be moved.
std::optional<std::string> resample_gml(std::string_view content, const Sampling& sampling);
/// The whole box. Empty unless there is a transform in a system that has a code.
j2k::Bytes gml_box(const Georeference& location, uint32_t width, uint32_t height);

}  // namespace nitf::formats
