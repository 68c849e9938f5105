// What a TIFF's tags say besides the layout of its pixels.
#pragma once

#include "formats/items.hpp"
#include "formats/tiff/handle.hpp"

namespace nitf::formats {

/// A tag of free text, and GDAL's name for it.
struct TextTag {
  uint32_t tag;
  std::string_view item;
};
inline constexpr TextTag kTextTags[] = {{TIFFTAG_DOCUMENTNAME, "TIFFTAG_DOCUMENTNAME"},
                                        {TIFFTAG_IMAGEDESCRIPTION, "TIFFTAG_IMAGEDESCRIPTION"},
                                        {TIFFTAG_PAGENAME, "TIFFTAG_PAGENAME"},
                                        {TIFFTAG_DATETIME, "TIFFTAG_DATETIME"},
                                        {TIFFTAG_ARTIST, "TIFFTAG_ARTIST"},
                                        {TIFFTAG_COPYRIGHT, "TIFFTAG_COPYRIGHT"}};

/// GDAL's metadata and no-data tags, and the tags of text.
Items read_tiff_items(const TiffHandle& tiff);
/// The depth that MaxSampleValue gives, or 0.
int read_tiff_depth(const TiffHandle& tiff);
/// The roles of the bands, the palette and the ICC profile. `as_rgb` says that libtiff converts the samples.
void read_tiff_colours(const TiffHandle& tiff, bool as_rgb, Description& image, j2k::Warnings& warnings);

}  // namespace nitf::formats
