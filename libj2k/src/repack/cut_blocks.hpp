// A tile cut down to a window by its code-blocks (BPJ2K01.10 B.3). Blocks are anchored on the reference grid, which a
// chip keeps, so one whose coefficients the new edges cannot reach is copied with its passes and layers. Only those
// along the edges are coded again.
#pragma once

#include "repack/tile_blocks.hpp"

namespace j2k {

struct BlockCut {
  bool exact = false;             ///< The wavelet is reversible and every layer is kept, so no sample changed.
  bool sound = true;              ///< No block that was decoded is damaged.
  bool needs_room = false;        ///< The blocks count on the guard bits of `with_more_guard_bits`.
  std::vector<uint16_t> refined;  ///< The bands whose blocks count on the steps of `with_finer_steps`.
};

/// The input's encoder may have left no spare bit-planes for the coefficients at new edges, or of split colours.
constexpr int kAddedGuardBits = 3;
Quantization with_more_guard_bits(Quantization quantization);
Quantization with_finer_steps(Quantization quantization);

/// Makes `tile`, which `read_blocks` gave for `part`, the blocks of that part alone. Each layer gets about the bytes
/// that the part had in it. Returns nothing, and spoils `tile`, if more guard bits would not hold a coefficient.
/// `may_refine` allows the tile steps of its own.
std::optional<BlockCut> cut_blocks(TileBlocks& tile, const Source& input, const TileReader& reader, const Area& part,
                                   bool may_refine, int threads);

}  // namespace j2k
