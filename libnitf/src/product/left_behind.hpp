#pragma once
// What cannot stay when a NITF is rewritten. Each is told in a warning.

#include "nitf/dataset.hpp"
#include "nitf/file.hpp"

namespace nitf::product {

/// For an image that loses its mask. The pad value is kept in a comment.
void leave_mask_out(Header& image, std::optional<double> pad, j2k::Warnings& warnings);

/// RPF's TREs describe the stored pixels, so they go when those are rewritten. `image`, a segment of `output`,
/// keeps its `location` by the usual fields instead.
void forget_rpf(Header& image, File& output, const std::optional<Geometry>& location, j2k::Warnings& warnings);

/// A rewritten file keeps what is inside it, but not what the files beside it add.
/// Returns whether the file at `path` has any.
bool warn_of_side_files(const std::string& path, j2k::Warnings& warnings);

}  // namespace nitf::product
