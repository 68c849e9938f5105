#pragma once
// gdal_translate -of NITFKIT.

#include "dataset.hpp"

namespace nitf::gdal {

/// The encoder's options, as GDAL lists a driver's.
std::string creation_option_list();

GDALDataset* create_copy(const char* name, GDALDataset* source, int strict, MetadataList options,
                         GDALProgressFunc progress, void* progress_data);

}  // namespace nitf::gdal
