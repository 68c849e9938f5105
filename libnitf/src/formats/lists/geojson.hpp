// The area that --keep names.
#pragma once

#include <string_view>
#include <vector>

#include "nitf/repack.hpp"

namespace nitf::formats {

/// Every polygon, line and point of a GeoJSON text or sequence (RFC 7946, RFC 8142).
std::vector<nitf::Polygon> read_geojson(const j2k::Bytes& bytes, std::string_view file_name, bool in_pixels);

}  // namespace nitf::formats
