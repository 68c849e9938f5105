// The XML of a SICD or a SIDD, compared with the image that it describes.
#pragma once

#include "j2k/finding.hpp"
#include "nitf/file.hpp"

namespace nitf::validation {

void check_sar_products(const File& file, j2k::Findings& findings);

}  // namespace nitf::validation
