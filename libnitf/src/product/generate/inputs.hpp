#pragma once
// What an image needs before it is compressed, whatever file it comes from or goes to.

#include "nitf/generate.hpp"
#include "product/generate/sources.hpp"

namespace nitf::product {

/// The pixels at the depth that the user gives, or else at one that they all fit. `warnings` must outlive them.
Pixels pixels_at_true_depth(const Image& image, const j2k::Request& request, const GenerateOptions& options,
                            int threads, j2k::Warnings& warnings);

/// The input's pad pixels stay pad pixels, and tiles that lie wholly in its absent blocks stay absent.
void inherit_mask(const Image& image, int bits, j2k::EncodeOptions& coding, j2k::Warnings& warnings);

/// Makes the pixels codable with `coding`, and with `for_gdal` readable by GDAL too. Throws `request` if they cannot
/// be.
Pixels fit_to_coding(Pixels pixels, j2k::EncodeOptions& coding, bool for_gdal, j2k::Warnings& warnings);

}  // namespace nitf::product
