// The packet stage: a tile's blocks, once each pass has its layer, as packets for the codestream writer.
#pragma once

#include "encode/kept_tile.hpp"
#include "packet/codestream_writer.hpp"

namespace j2k {

/// Of an HT block, only the set of its last chosen pass is written, and the bit-planes above that set are signalled as
/// missing: placeholder passes would say the same, but few decoders read them. Makes the block that set alone.
void keep_last_set(KeptBlock& block);

/// Only the headers are made here. The bodies are gathered from `store` when the result's extents are read.
TileToWrite make_packets(const std::shared_ptr<KeptTile>& tile, const ByteStore& store);

/// All the packets that `make_packets` gave, one after another.
Bytes copy_packets(const TileToWrite& tile);

/// Points those packets at such a copy, which is less to remember than their blocks. `owner` keeps it alive.
void move_packets(TileToWrite& tile, const Extent& copy, std::shared_ptr<const void> owner);

}  // namespace j2k
