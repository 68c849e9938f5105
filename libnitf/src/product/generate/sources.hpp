// Views of a stream of pixels. Each keeps its input alive.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "j2k/encode.hpp"
#include "j2k/jp2.hpp"

namespace nitf::product {

using Pixels = std::shared_ptr<j2k::RasterSource>;

/// The raster of some rows. `top` is a multiple of every band's subsampling.
j2k::RasterInfo slice_info(j2k::RasterInfo info, uint32_t top, uint32_t height);
/// Slices of one input must be read from the top down.
Pixels slice(Pixels pixels, uint32_t top, uint32_t height);

/// The same samples, declared to have `bits` bits if that is given.
Pixels with_depth(Pixels pixels, std::optional<int> bits);

/// One band for each column of the palette, looked up from the only band of `pixels`.
Pixels with_palette_applied(Pixels pixels, std::span<const j2k::PaletteColumn> palette);

/// All bands at the full size, and with one depth that GDAL reads.
Pixels with_uniform_bands(Pixels pixels);
/// Repeats the samples of subsampled bands if `coding` cannot take them as they are.
Pixels with_codable_sampling(Pixels pixels, const j2k::EncodeOptions& coding, j2k::Warnings& warnings);

}  // namespace nitf::product
