// Packets around blocks that are coded already: only their headers are made.
#pragma once

#include "packet/codestream_writer.hpp"
#include "repack/tile_blocks.hpp"

namespace j2k {

/// Tile `tile` of the output that `coding` describes. It may lie elsewhere on the grid and have other precincts, but
/// must be cut into the same blocks; if not, this throws `ErrorKind::request`. The bodies are read from `input`, which
/// must outlive the result, when the result's extents are.
TileToWrite packets_of_blocks(const TileBlocks& blocks, const Source& input, const TileCoding& coding, uint32_t tile,
                              const Limits& limits);

}  // namespace j2k
