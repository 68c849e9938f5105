#pragma once

#include "formats/georeference.hpp"

namespace nitf::formats {

/// An .aux.xml that places a PNG or a JPEG for GDAL and QGIS.
std::string location_as_aux_xml(const Georeference& location);

/// The items of GDAL's domain "RPC".
std::vector<std::pair<std::string, std::string>> rpc_items(const Rpc& rpc);

}  // namespace nitf::formats
