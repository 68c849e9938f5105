// A slab reads a little of every packet of its tiles. A remote source is told of the whole request instead, so that
// it can fetch long ranges.
#pragma once

#include "decode/tile_region.hpp"

namespace j2k {

/// Announces the tiles that are needed whole, and the headers of the others. Returns those whose wanted packets are
/// best read whole, in order: the ones that the selection covers, and as many along its edge as waste little.
std::vector<uint32_t> announce_tiles(const Codestream& codestream, const Selection& selection);

/// Adds the wanted packets of such a tile, once it is open.
void add_wanted_packets(const TileRegion& region, std::vector<ByteRange>& packets);

}  // namespace j2k
