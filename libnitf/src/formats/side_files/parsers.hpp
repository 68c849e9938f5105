// The text of each kind of side file. These throw `malformed`.
#pragma once

#include "formats/georeference.hpp"

namespace nitf::formats {

/// An .RPB file ("lineOffset = 80;") or an _RPC.TXT ("LINE_OFF: 80 pixels").
Rpc parse_rpc_text(std::string_view text);
/// The RPC_*.XML of a DIMAP 2 product.
Rpc parse_dimap_rpc(std::string_view xml);
/// From the product's DIM_*.XML: where the tile of this row and column, counted from 1, starts in the whole image.
Point parse_dimap_tile_origin(std::string_view xml, int row, int column);
Affine parse_world_file(std::string_view text);
/// The system, transform, control points and RPCs of an .aux.xml.
Georeference parse_aux_location(std::string_view xml);

}  // namespace nitf::formats
