// A Description as GDAL's metadata items, which TIFF, PNG, JP2 and .aux.xml all have a place for.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/roles.hpp"

namespace nitf::formats {

struct Item {
  std::string name, value;
  std::optional<size_t> band;  ///< From 0.
};
using Items = std::vector<Item>;

/// The item that names the system of a terrain model's heights, and its value for those above the EGM96 geoid.
constexpr std::string_view kVerticalSystem = "VERTICAL_SYSTEM", kEgm96Heights = "EPSG:5773";

/// The marking, time, titles and bands. `implied` are the roles that the format gives the bands by itself.
Items items_of(const Description& image, const Roles& implied);
/// The true depth of each band that does not fill `stored_bits`.
void add_depth_items(const j2k::RasterInfo& raster, int stored_bits, Items& items);
/// For a format with no other place for it.
void add_no_data_item(const Description& image, Items& items);

/// Adds what the items say to `image`, whose bands must be there. NBITS is left to `claimed_depth`.
void apply_items(const Items& items, Description& image);
/// The deepest NBITS, or 0.
int claimed_depth(const Items& items);

/// For a format whose items are not by band: SCALE of the second band becomes BAND_2_SCALE.
Items flattened(Items items);
Items unflattened(Items items);

/// Whether this field of a NITF header says what the image is, and so holds for any copy of it.
bool is_identity_field(std::string_view name);
/// Reads a band's role or wavelength from ISUBCAT, and keeps the text.
void apply_subcategory(const std::string& text, Band& band);
/// ISUBCAT for a band.
std::string subcategory_of(const Band& band);

/// The value of the first entry with this name, or nothing.
std::string value_in(const Metadata& metadata, std::string_view name);

}  // namespace nitf::formats
