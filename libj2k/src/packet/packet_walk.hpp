// Finding a tile's packets by reading every header, and finding the way again after a damaged one (T.800 A.8, J.7).
#pragma once

#include "packet/packet_header.hpp"
#include "packet/tile_index.hpp"

namespace j2k {

/// The data of a tile-part.
struct PartBody {
  ByteRange range;
  std::vector<uint64_t> packet_lengths;  ///< From PLT or PLM. Only packed headers use them.
  bool cut = false;                      ///< The data ends before the tile-part does.
};

/// Fills in `index.packets`.
void walk_packets(const Source& source, std::span<const PartBody> bodies, const TileCoding& coding, Wanted wanted,
                  TileIndex& index);

/// Moves past the SOP segment at the cursor, if there is one, and says whether there was. One wrong bit is forgiven.
bool skip_sop(Cursor& cursor);
/// The same for EPH.
bool skip_eph(Cursor& cursor);

}  // namespace j2k
