// A slab is as much of a job as is decoded together: about a thousand code-blocks, enough to sort into full batches.
// It is a band of rows of a large request, or many small requests.
#pragma once

#include "block/decode.hpp"
#include "decode/cache.hpp"
#include "decode/tile_region.hpp"

namespace j2k {

struct Slab {
  struct Part {
    size_t request = 0;
    Area area;  ///< On the reference grid.
    std::vector<TileRegion> regions;
  };
  struct NewBlock {
    BlockKey key;
    std::shared_ptr<const DecodedBlock> block;
    size_t first_piece = 0;
  };

  std::vector<Part> parts;
  std::vector<std::shared_ptr<const DecodedBlock>> blocks;  ///< Keeps alive all that the regions point to.
  std::vector<NewBlock> new_blocks;                         ///< Those that this slab has to decode.
  std::vector<BlockToDecode> to_decode;                     ///< For each of `new_blocks`.
  std::vector<CodedPiece> pieces;
  LoadedRanges packets, loose_pieces;
};

/// Finds and reads what a job's slabs need, one slab after another. A block that the slab before also needed is
/// shared with it, and so is ready only when that slab's blocks are.
class SlabPlanner {
 public:
  SlabPlanner(const Codestream& codestream, std::span<const Selection> selections, DecodeCache& cache)
      : codestream_(codestream), selections_(selections), cache_(cache) {}

  /// Fills in a slab whose parts have their request and area.
  void plan(Slab& slab);
  TileWarnings& warnings() { return warnings_; }

 private:
  struct PrecinctVisit;
  void open_tiles(Slab::Part& part);
  std::shared_ptr<TileReader> open_tile(uint32_t tile, Wanted wanted);
  std::shared_ptr<const DecodedBlock> find_block(const BlockKey& key);
  static void list_precincts(TileRegion& region, std::vector<PrecinctVisit>& visits);
  void add_blocks(const PrecinctVisit& visit, Slab& slab, std::vector<BlockPiece>& pieces);
  void load_pieces(Slab& slab, std::span<const BlockPiece> pieces) const;

  const Codestream& codestream_;
  std::span<const Selection> selections_;
  DecodeCache& cache_;
  TileWarnings warnings_;
  std::vector<uint32_t> covered_tiles_;  // From `announce_tiles`, for the request that is being cut into slabs.
  // What this slab and the one before it use.
  std::unordered_map<uint64_t, std::shared_ptr<TileReader>> tiles_, earlier_tiles_;
  std::unordered_map<BlockKey, std::shared_ptr<const DecodedBlock>, BlockKey::Hash> blocks_, earlier_blocks_;
  std::vector<std::shared_ptr<const CodedPrecinct>> precincts_;
};

}  // namespace j2k
