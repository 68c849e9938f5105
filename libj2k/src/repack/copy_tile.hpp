// A tile of the output from the input's packets, none of them decoded.
#pragma once

#include "repack/plan.hpp"

namespace j2k {

struct RepackedTile {
  TileToWrite tile;
  bool lost_quality = false;
  Warnings warnings;
  uint64_t recoded_bytes = 0;
};

/// A tile that ends inside a packet is rebuilt instead. Packets that the input lacks, or that the plan drops from this
/// tile alone, become empty ones (BPJ2K01.10 B.4).
RepackedTile copy_tile(const RepackPlan& plan, uint32_t tile);

}  // namespace j2k
