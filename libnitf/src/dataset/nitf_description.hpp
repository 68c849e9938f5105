// What a NITF's headers say of one image, but for its location.
#pragma once

#include "nitf/dataset.hpp"

namespace nitf::dataset {

/// Roles, look-up tables, names and wavelengths. There is one for each band of `image`.
std::vector<Band> read_bands(const Header& subheader, const Image& image);

/// `segments` store `image`, from the top.
Description read_description(const File& file, std::span<const size_t> segments, const Image& image);

/// The markings, titles and other contents of a file whose segments are all shown together.
Description composition_description(const File& file, const j2k::RasterInfo& raster);

}  // namespace nitf::dataset
