// The pixels of a file that is read strip by strip, as an Image.
#pragma once

#include <functional>

#include "formats/raster_file.hpp"

namespace nitf::dataset {

/// Opens the file again. A reader that cannot seek serves one request.
using Reopen = std::function<std::shared_ptr<formats::RasterFile>()>;

Image image_of(std::shared_ptr<formats::RasterFile> file, Reopen reopen, const j2k::Limits& limits);

/// The caller's pixels, as a file that can be read once.
std::shared_ptr<formats::RasterFile> file_of(std::shared_ptr<j2k::RasterSource> pixels);

}  // namespace nitf::dataset
