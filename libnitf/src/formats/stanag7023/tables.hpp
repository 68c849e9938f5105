// The tables that are written, each from what is known of the image. Fields that are not known hold the null value.
#pragma once

#include "nitf/dataset.hpp"

namespace nitf::stanag7023 {

j2k::Bytes time_tag_table();
j2k::Bytes administration_table(const Description& image);
j2k::Bytes security_table(const Description& image);
j2k::Bytes sensor_identity_table();
j2k::Bytes sensor_elements_table(const Description& image);
/// `earlier` is the sensor's table, whose other fields stay, or empty.
j2k::Bytes sensor_description_table(const j2k::RasterInfo& raster, size_t packets, const j2k::Bytes& earlier);

}  // namespace nitf::stanag7023
