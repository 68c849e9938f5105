#pragma once

#include "bridge.hpp"

namespace nitf::gdal {

/// For a file that GDAL's own drivers cannot open: a dataset without pixels that has our description of it, and that
/// reads and writes `name`.aux.xml.
GDALDatasetUniquePtr stand_in_for(const Description& image, GDALDataType type, const std::string& name);

}  // namespace nitf::gdal
