// A tile of the output from the input's code-blocks, in new packets.
#pragma once

#include "repack/copy_tile.hpp"

namespace j2k {

/// Cuts the blocks to the window, changes their coder and merges their layers, as far as the plan asks.
RepackedTile rebuild_tile(const RepackPlan& plan, uint32_t tile, int threads);

/// One tile, by the method that the plan gives it, which is not `recode`.
RepackedTile repack_tile(const RepackPlan& plan, uint32_t tile, int threads);

}  // namespace j2k
