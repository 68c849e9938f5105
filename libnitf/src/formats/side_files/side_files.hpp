// The files beside an image that say where it lies and what it is.
#pragma once

#include "formats/georeference.hpp"
#include "formats/items.hpp"

namespace nitf::formats {

struct SideFiles {
  Items items;
  Georeference overruling;  ///< From .aux.xml and the RPC files, which count before what the image itself says.
  Georeference fallback;    ///< From a world file and its .prj, which count after it.
  std::vector<std::string> paths;
};

/// Looks for those that GDAL reads, in its order. One that is there but cannot be read is an error that names it.
SideFiles read_side_files(const std::string& image_path);

}  // namespace nitf::formats
