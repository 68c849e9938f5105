// A security marking drawn across the top and the bottom of a picture.
#pragma once

#include <memory>

#include "j2k/raster.hpp"
#include "nitf/marking.hpp"

namespace nitf::render {

/// Covers the first and the last rows of the 8-bit picture that passes through. Its `begin` throws `request` if the
/// picture is too small for letters that can be read.
std::unique_ptr<j2k::RasterSink> with_banner(j2k::RasterSink& next, const Marking& marking);

}  // namespace nitf::render
