#pragma once
// Between a `Description` and the headers of a new NITF.

#include "formats/capacity.hpp"
#include "nitf/generate.hpp"

namespace nitf::product {

/// Sets IREP, ICAT, the band fields and the look-up tables. The number of bands must be set already.
void describe_bands(Header& image, const Description& picture);

/// Sets those, and the location, time, titles and scale. Returns how much of `picture` the headers now hold.
formats::Capacity describe_picture(Header& image, Header& file, const Description& picture, j2k::Warnings& warnings);

/// Whether NITF's look-up tables hold this palette exactly.
bool fits_lut(std::span<const j2k::PaletteColumn> palette);

/// Throws `request` if `picture` does not suit these bands.
Description description_of(const PictureInfo& picture, const j2k::RasterInfo& raster, j2k::Warnings& warnings);

/// The band fields and the colour transform follow an IREP that the user gives.
void follow_irep(std::span<const FieldValue> set, Description& picture);

/// Keeps the colour transform from bands that are not red, green and blue, unless it is asked for and allowed.
void choose_colour_transform(j2k::EncodeOptions& coding, const Description& picture);

}  // namespace nitf::product
