// The geometry of the pixels that are decoded, which are not always those that NROWS and NCOLS count.
#pragma once

#include "nitf/file.hpp"
#include "nitf/geo.hpp"
#include "nitf/image.hpp"

namespace nitf::geo {

/// Where the pixels lie among NCOLS by NROWS, if those count the points of a reference grid on which samples are
/// separated (profile 8.2.1.4 and 8.2.1.6). Otherwise nothing.
std::optional<Affine> pixels_on_grid(const Header& subheader, const Image& image);

/// Of `image`, which is segment `index` of the file.
std::optional<Geometry> pixel_geometry(const File& file, size_t index, const Image& image, j2k::Warnings& warnings);
/// Of the whole stack, `height` pixels high, whose top segment is `index` and `top`.
std::optional<Geometry> stack_pixel_geometry(const File& file, size_t index, const Image& top, uint32_t height,
                                             j2k::Warnings& warnings);

/// Where the pixels that `request` gives lie among those of `image`, or of a stack with that top segment and `height`.
Sampling sampling_of(const Image& image, const j2k::Request& request, std::optional<uint32_t> height = {});

}  // namespace nitf::geo
