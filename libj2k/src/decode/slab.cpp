#include "decode/slab.hpp"
#include "decode/announce.hpp"

namespace j2k {
namespace {

constexpr uint64_t kJoinedGap = 512;  // reading this much costs less than another call

}  // namespace

struct SlabPlanner::PrecinctVisit {
  TileRegion* region;
  RegionComponent* component;
  PacketId id;

  // Whether most of the precinct's blocks are needed, so that reading its packets whole wastes little.
  bool needs_most() const {
    const PrecinctLayout layout = region->tile->index().layout.precinct(id);
    uint64_t needed = 0;
    for (size_t band = 0; band < layout.blocks.size(); ++band)
      needed += layout.blocks[band].within(component->blocks[id.resolution][band].blocks).size();
    return 3 * needed >= 2 * layout.block_count();
  }
};

void SlabPlanner::plan(Slab& slab) {
  earlier_tiles_ = std::exchange(tiles_, {});
  earlier_blocks_ = std::exchange(blocks_, {});
  const auto earlier_precincts = std::exchange(precincts_, {});

  std::vector<PrecinctVisit> visits;
  for (Slab::Part& part : slab.parts) {
    open_tiles(part);
    for (TileRegion& region : part.regions) list_precincts(region, visits);
  }
  std::vector<ByteRange> packets, headers;
  for (const PrecinctVisit& visit : visits)
    visit.region->tile->add_unread_packets(visit.id.precinct, visit.needs_most() ? packets : headers);
  for (ByteRange& range : headers) range.length = std::min(range.length, kUsualHeaderBytes);
  codestream_.source().prefetch(joined_ranges(std::move(headers), 0));
  slab.packets.load(codestream_.source(), std::move(packets), kJoinedGap);

  std::vector<BlockPiece> pieces;
  for (const PrecinctVisit& visit : visits) add_blocks(visit, slab, pieces);
  load_pieces(slab, pieces);
  earlier_tiles_.clear();
  earlier_blocks_.clear();
}

void SlabPlanner::open_tiles(Slab::Part& part) {
  const Selection& selection = selections_[part.request];
  const Siz& siz = codestream_.main_header().siz;
  const Wanted wanted{selection.reduce, selection.layers};
  const std::vector<uint32_t> tiles = tile_indexes(siz, part.area);
  if (part.area == selection.area) {
    prefetch_tiles(codestream_, tiles, wanted);
  } else if (part.area.y0 == selection.area.y0) {
    covered_tiles_ = announce_tiles(codestream_, selection);
  }

  part.regions.reserve(tiles.size());
  std::vector<ByteRange> packets;
  for (const uint32_t tile : tiles) {
    const Area whole = selection.area.within(tile_area(siz, tile)), own = part.area.within(whole);
    part.regions.emplace_back(open_tile(tile, wanted), selection, own, codestream_.limits());
    if (own.y0 == whole.y0 && own.y1 < whole.y1 && std::ranges::binary_search(covered_tiles_, tile))
      add_wanted_packets(part.regions.back(), packets);
  }
  if (!packets.empty()) codestream_.source().prefetch(joined_ranges(std::move(packets), 0));
}

std::shared_ptr<TileReader> SlabPlanner::open_tile(uint32_t tile, Wanted wanted) {
  const uint64_t key = uint64_t{tile} << 32 | wanted.layers << 8 | wanted.reduce;
  std::shared_ptr<TileReader>& reader = tiles_[key];
  if (reader) return reader;
  if (const auto earlier = earlier_tiles_.find(key); earlier != earlier_tiles_.end()) return reader = earlier->second;
  if (reader = cache_.tiles.find(key); !reader) {
    reader = std::make_shared<TileReader>(codestream_, tile, wanted);
    check_supported(reader->coding());
    cache_.tiles.insert(key, reader, reader->most_bytes_held());
  }
  warnings_.add(reader->index());
  return reader;
}

void SlabPlanner::list_precincts(TileRegion& region, std::vector<PrecinctVisit>& visits) {
  const TileIndex& index = region.tile->index();
  if (index.packets.empty()) return;
  for (RegionComponent& component : region.components) {
    for (size_t r = 0; r < component.blocks.size(); ++r) {
      const ResolutionLayout& resolution = index.layout.components[component.index].resolutions[r];
      Area precincts;
      for (size_t b = 0; b < resolution.bands.size(); ++b) {
        const BandLayout& band = resolution.bands[b];
        precincts = precincts.joined(component.blocks[r][b].blocks.cells(band.ppx - band.xcb, band.ppy - band.ycb));
      }
      for (uint32_t row = precincts.y0; row < precincts.y1; ++row)
        for (uint32_t column = precincts.x0; column < precincts.x1; ++column)
          visits.push_back(
              {&region, &component, {resolution.precinct_at(column, row), 0, uint16_t(component.index), uint8_t(r)}});
    }
  }
}

std::shared_ptr<const DecodedBlock> SlabPlanner::find_block(const BlockKey& key) {
  for (const auto* blocks : {&blocks_, &earlier_blocks_})
    if (const auto found = blocks->find(key); found != blocks->end()) return found->second;
  return cache_.blocks.find(key);
}

void SlabPlanner::add_blocks(const PrecinctVisit& visit, Slab& slab, std::vector<BlockPiece>& pieces) {
  TileReader& tile = *visit.region->tile;
  const CodedPrecinct& precinct = *precincts_.emplace_back(tile.read_precinct(visit.id, slab.packets));
  warnings_.add(tile.index().tile, precinct.warnings);
  const ResolutionLayout& resolution =
      tile.index().layout.components[visit.id.component].resolutions[visit.id.resolution];
  const int roi_shift = tile.coding().roi_shift(visit.id.component);

  uint32_t first_block = 0;
  for (size_t b = 0; b < resolution.bands.size(); first_block += precinct.layout.blocks[b++].size()) {
    const BandLayout& band = resolution.bands[b];
    BandBlocks& needed = visit.component->blocks[visit.id.resolution][b];
    const Area &held = precinct.layout.blocks[b], both = held.within(needed.blocks);
    for (uint32_t row = both.y0; row < both.y1; ++row) {
      for (uint32_t column = both.x0; column < both.x1; ++column) {
        const BlockKey key{tile.index().tile, tile.wanted().layers, visit.id.precinct,
                           first_block + held.index_of(column, row)};
        const std::span<const BlockPiece> own = precinct.pieces_of(key.block);
        if (own.empty()) continue;
        std::shared_ptr<const DecodedBlock> block = find_block(key);
        if (!block) {
          const Area area = band.block_area(column, row);
          BlockToDecode& job = slab.to_decode.emplace_back(precinct.blocks[key.block].to_decode(band, area, roi_shift));
          for (const BlockPiece& piece : own) job.passes += piece.passes;
          block = std::make_shared<DecodedBlock>(cache_.pool, job);
          job.samples = block->memory();
          slab.new_blocks.push_back({key, block, pieces.size()});
          pieces.insert(pieces.end(), own.begin(), own.end());
        }
        needed.samples[needed.blocks.index_of(column, row)] = block->samples();
        if (blocks_.emplace(key, block).second) slab.blocks.push_back(std::move(block));
      }
    }
  }
}

void SlabPlanner::load_pieces(Slab& slab, std::span<const BlockPiece> pieces) const {
  std::vector<ByteRange> loose;
  slab.pieces.reserve(pieces.size());
  for (const BlockPiece& piece : pieces) {
    slab.pieces.push_back({slab.packets.find({piece.offset, piece.length}), piece.length, piece.passes});
    if (!slab.pieces.back().data) loose.push_back({piece.offset, piece.length});
  }
  slab.loose_pieces.load(codestream_.source(), std::move(loose), kJoinedGap);
  static constexpr uint8_t kNothing = 0;
  for (size_t index = 0; index < pieces.size(); ++index) {
    CodedPiece& piece = slab.pieces[index];
    if (!piece.data)
      piece.data = piece.length ? slab.loose_pieces.find({pieces[index].offset, piece.length}) : &kNothing;
  }
  for (size_t index = 0; index < slab.to_decode.size(); ++index) {
    const size_t first = slab.new_blocks[index].first_piece;
    const size_t end = index + 1 < slab.to_decode.size() ? slab.new_blocks[index + 1].first_piece : pieces.size();
    BlockToDecode& block = slab.to_decode[index];
    block.pieces = std::span(slab.pieces).subspan(first, end - first);
    uint64_t length = 0;
    for (const CodedPiece& piece : block.pieces) length += piece.length;
    if (length > INT32_MAX)
      support::fail(ErrorKind::malformed, "a code-block of tile {} is longer than 2 GiB",
                    slab.new_blocks[index].key.tile);
    block.length = length;
  }
}

}  // namespace j2k
