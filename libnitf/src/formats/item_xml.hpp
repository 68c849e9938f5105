// GDAL's three XML forms of metadata items.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "formats/items.hpp"

namespace nitf::formats {

/// The text of a TIFF's GDAL_METADATA tag.
std::string to_tiff_xml(const Items& items);
Items from_tiff_xml(std::string_view xml);

/// The content of a JP2's XML box. It has no place for bands, so their items are flattened.
std::string to_jp2_xml(const Items& items);
/// Nothing if the XML is of another kind.
std::optional<Items> from_jp2_xml(std::string_view xml);

/// The items of an .aux.xml file. Throws `malformed` if it is none.
Items from_aux_xml(std::string_view xml);

}  // namespace nitf::formats
