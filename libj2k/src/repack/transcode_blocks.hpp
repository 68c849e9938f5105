// A tile's blocks with the other block coder: each is decoded to its quantization indices and coded again, with no
// wavelet between (T.814 F.1).
#pragma once

#include "repack/tile_blocks.hpp"

namespace j2k {

/// Gives the blocks the styles of `output`, and one layer. Every sample decodes as it did before. Returns whether all
/// blocks were sound.
bool transcode_blocks(TileBlocks& tile, const Source& input, const TileCoding& output, int threads);

}  // namespace j2k
