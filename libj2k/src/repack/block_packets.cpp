#include "repack/block_packets.hpp"

#include <deque>

#include "layout/packet_order.hpp"
#include "packet/gathered_source.hpp"
#include "packet/packet_header.hpp"
#include "support/fail.hpp"
#include "syntax/cursor.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

// What the extents of a tile's packets point to.
struct PacketStorage {
  GatheredSource bytes;
  std::deque<Bytes> headers;
  std::vector<std::shared_ptr<const void>> blocks;
};

void check_same_blocks(const StoredBand& stored, const BandLayout& band, size_t resolution) {
  const Area cells = band.blocks();
  if (cells.empty() && stored.cells.empty()) return;
  const Area first = band.block_area(cells.x0, cells.y0);
  const Area stored_first = stored.layout.block_area(stored.cells.x0, stored.cells.y0);
  if (cells.width() == stored.cells.width() && cells.height() == stored.cells.height() &&
      first.width() == stored_first.width() && first.height() == stored_first.height())
    return;
  support::fail(ErrorKind::request,
                "these precincts would change the code-blocks of resolution {} from {} x {} to {} x {} (T.800 B.7); "
                "choose others, or use nitf-encode",
                resolution, 1U << stored.layout.xcb, 1U << stored.layout.ycb, 1U << band.xcb, 1U << band.ycb);
}

// A block, and how much of it the packets so far hold.
struct BlockProgress {
  const StoredBlock* block = nullptr;
  size_t pieces = 0;
  int passes = 0;
  bool has_bytes = false;

  // An HT block's placeholder passes go with its first cleanup pass, and its two refinement passes go together.
  bool is_inside_segment() const {
    if (block->style & style::kHighThroughput) return !has_bytes || passes % 3 == 2;
    return !ends_segment(block->style, passes - 1);
  }
};

std::vector<BlockProgress> blocks_in(const PrecinctLayout& precinct, const ResolutionLayout& resolution,
                                     const std::vector<StoredBand>& stored) {
  std::vector<BlockProgress> blocks;
  for (size_t band = 0; band < stored.size(); ++band) {
    const Area all = resolution.bands[band].blocks(), &own = precinct.blocks[band];
    for (uint32_t row = own.y0; row < own.y1; ++row)
      for (uint32_t column = own.x0; column < own.x1; ++column)
        blocks.push_back({&stored[band].blocks[all.index_of(column, row)]});
  }
  return blocks;
}

std::vector<uint16_t> missing_planes_of(std::span<const BlockProgress> blocks) {
  constexpr uint16_t kNeverSignalled = 1000;
  std::vector<uint16_t> planes;
  planes.reserve(blocks.size());
  for (const BlockProgress& one : blocks)
    planes.push_back(one.block->pieces.empty() ? kNeverSignalled : one.block->missing_planes);
  return planes;
}

class PrecinctWriter {
 public:
  PrecinctWriter(const PrecinctLayout& precinct, const ResolutionLayout& resolution,
                 const std::vector<StoredBand>& stored)
      : blocks_(blocks_in(precinct, resolution, stored)), headers_(precinct, missing_planes_of(blocks_)) {
    for (uint32_t index = 0; index < blocks_.size(); ++index)
      if (blocks_[index].block->style & style::kHighThroughput) headers_.mark_high_throughput(index);
  }

  // Appends the next layer's header to `header`, and its pieces to `body`.
  void write(uint16_t layer, const Source& input, Bytes& header, std::vector<Extent>& body) {
    std::vector<Contribution> contributions;
    for (uint32_t index = 0; index < blocks_.size(); ++index) {
      BlockProgress& sent = blocks_[index];
      const StoredBlock& block = *sent.block;
      for (bool first = true; sent.pieces < block.pieces.size() && block.pieces[sent.pieces].layer == layer;
           first = false) {
        const BlockPiece& piece = block.pieces[sent.pieces++];
        if (first || !sent.is_inside_segment()) contributions.push_back({.block = index});
        contributions.back().length += piece.length;
        contributions.back().passes += piece.passes;
        sent.passes += piece.passes;
        sent.has_bytes |= piece.length > 0;
        body.push_back({block.memory, block.memory ? nullptr : &input, {piece.offset, piece.length}});
      }
    }
    headers_.write(contributions, header);
  }

 private:
  std::vector<BlockProgress> blocks_;
  PacketHeaderWriter headers_;
};

}  // namespace

TileToWrite packets_of_blocks(const TileBlocks& blocks, const Source& input, const TileCoding& coding, uint32_t tile,
                              const Limits& limits) {
  const TileLayout layout(tile_area(coding.siz(), tile), coding, limits);
  for (size_t component = 0; component < layout.components.size(); ++component) {
    const std::vector<ResolutionLayout>& resolutions = layout.components[component].resolutions;
    for (size_t resolution = 0; resolution < resolutions.size(); ++resolution)
      for (size_t band = 0; band < resolutions[resolution].bands.size(); ++band)
        check_same_blocks(blocks.components[component].resolutions[resolution][band],
                          resolutions[resolution].bands[band], resolution);
  }

  const auto storage = std::make_shared<PacketStorage>();
  storage->blocks = blocks.storage;
  GatheredSource& bytes = storage->bytes;
  TileToWrite result{.header = coding.tile(), .owner = storage};
  std::vector<std::unique_ptr<PrecinctWriter>> precincts(layout.precinct_count);
  std::vector<Extent> body;
  std::vector<ByteRange> copied;
  for (const PacketId& id : packet_order(layout, coding.progressions())) {
    std::unique_ptr<PrecinctWriter>& precinct = precincts[id.precinct];
    if (!precinct) {
      precinct = std::make_unique<PrecinctWriter>(layout.precinct(id),
                                                  layout.components[id.component].resolutions[id.resolution],
                                                  blocks.components[id.component].resolutions[id.resolution]);
    }
    Bytes& header = storage->headers.emplace_back();
    body.clear();
    precinct->write(id.layer, input, header, body);
    if (id.layer + 1 == layout.layers) precinct.reset();
    if (coding.cod().eph) put(header, marker::EPH, 2);

    const ByteRange header_range{bytes.size(), header.size()};
    bytes.append({header.data(), nullptr, {0, header.size()}});
    for (const Extent& piece : body) {
      bytes.append(piece);
      if (!piece.source) continue;
      if (copied.empty() || copied.back().end() != piece.range.offset) copied.push_back({piece.range.offset, 0});
      copied.back().length += piece.range.length;
    }
    const ByteRange body_range{header_range.end(), bytes.size() - header_range.end()};
    result.packets.push_back({id, {nullptr, &bytes, header_range}, {nullptr, &bytes, body_range}});
  }
  input.prefetch(joined_ranges(std::move(copied), 0));
  return result;
}

}  // namespace j2k
