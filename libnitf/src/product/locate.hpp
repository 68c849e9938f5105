#pragma once
// Writing a place on the ground into a subheader as exactly as NITF allows, and telling how exact that is.

#include "nitf/fields.hpp"
#include "nitf/geo.hpp"

namespace nitf::product {

/// Gives a new image, whose size is set, its IGEOLO, its RPC00B, and a grid or a BLOCKA. `file` is its file's header.
void locate(Header& image, Header& file, const Geometry& geometry, j2k::Warnings& warnings);

/// For a chip that only its corners place: adds a finer form if their rounding moves it from `wanted`.
void sharpen_corners(Header& image, Header& file, const Geometry& wanted, j2k::Warnings& warnings);

/// Makes the RPCs describe exactly these pixels, for readers that ignore ICHIPB. `geometry` is that of the pixels.
void rebase_rpcs(Header& image, const Geometry& geometry, j2k::Warnings& warnings);

/// Whether the image has RPCs that are right only through its ICHIPB or IMAG.
bool rpcs_need_chip_transform(const Header& image);

}  // namespace nitf::product
