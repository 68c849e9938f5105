#include "repack/tile_blocks.hpp"

#include "support/fail.hpp"
#include "transform/inverse_wavelet.hpp"

namespace j2k {
namespace {

StoredComponent without_pieces(const TileReader& reader, uint32_t index, std::optional<Area> part) {
  const ComponentLayout& layout = reader.index().layout.components[index];
  const int reduce = reader.wanted().reduce, top = int(layout.resolutions.size()) - 1 - reduce;
  std::vector<std::vector<Area>> needed;
  if (part) {
    const Area samples = part->subsampled(layout.dx, layout.dy).reduced(reduce);
    needed = synthesis_support(layout, top, samples, reader.coding().reversible(index));
  }
  StoredComponent component{.source = index, .roi_shift = reader.coding().roi_shift(index)};
  for (int resolution = 0; resolution <= top; ++resolution) {
    std::vector<StoredBand>& bands = component.resolutions.emplace_back();
    for (const BandLayout& band : layout.resolutions[resolution].bands) {
      const Area cells = (part ? needed[resolution][bands.size()] : band.area).cells(band.xcb, band.ycb);
      bands.push_back({band, cells, std::vector<StoredBlock>(cells.size())});
    }
  }
  return component;
}

std::vector<PacketId> precincts_holding(const StoredComponent& component, const TileLayout& layout) {
  std::vector<PacketId> ids;
  for (size_t index = 0; index < component.resolutions.size(); ++index) {
    Area precincts;
    for (const StoredBand& band : component.resolutions[index]) {
      const BandLayout& own = band.layout;
      precincts = precincts.joined(band.cells.cells(own.ppx - own.xcb, own.ppy - own.ycb));
    }
    const ResolutionLayout& resolution = layout.components[component.source].resolutions[index];
    for (uint32_t row = precincts.y0; row < precincts.y1; ++row)
      for (uint32_t column = precincts.x0; column < precincts.x1; ++column)
        ids.push_back({resolution.precinct_at(column, row), 0, uint16_t(component.source), uint8_t(index)});
  }
  return ids;
}

void take_blocks(const CodedPrecinct& precinct, std::vector<StoredBand>& bands) {
  if (precinct.blocks.empty()) return;
  uint32_t first = 0;
  for (size_t band = 0; band < bands.size(); first += precinct.layout.blocks[band++].size()) {
    const Area &held = precinct.layout.blocks[band], both = held.within(bands[band].cells);
    for (uint32_t row = both.y0; row < both.y1; ++row) {
      for (uint32_t column = both.x0; column < both.x1; ++column) {
        const uint32_t index = first + held.index_of(column, row);
        const std::span<const BlockPiece> pieces = precinct.pieces_of(index);
        bands[band].at(column, row) = {.pieces = {pieces.begin(), pieces.end()},
                                       .missing_planes = precinct.blocks[index].missing_planes,
                                       .style = precinct.blocks[index].style};
      }
    }
  }
}

// The packet that holds an HT block's first bytes may hold only one cleanup pass (T.814 B.3).
bool starts_with_one_ht_set(const StoredBlock& block) {
  constexpr int kRefinementPasses = 2;
  const auto first = std::ranges::find_if(block.pieces, [](const BlockPiece& piece) { return piece.length > 0; });
  if (first == block.pieces.end()) return true;
  int passes = 0;
  for (auto later = first + 1; later != block.pieces.end() && later->layer == first->layer; ++later)
    passes += later->passes;
  return passes <= kRefinementPasses;
}

}  // namespace

TileBlocks read_blocks(const Source& source, TileReader& reader, std::span<const uint32_t> components,
                       std::optional<Area> part, Warnings& warnings) {
  TileBlocks tile;
  const LoadedRanges nothing;
  for (const uint32_t index : components) {
    StoredComponent& component = tile.components.emplace_back(without_pieces(reader, index, part));
    const std::vector<PacketId> precincts = precincts_holding(component, reader.index().layout);
    std::vector<ByteRange> headers;
    for (const PacketId& id : precincts) reader.add_unread_packets(id.precinct, headers);
    for (ByteRange& range : headers) range.length = std::min(range.length, kUsualHeaderBytes);
    source.prefetch(joined_ranges(std::move(headers), 0));
    for (const PacketId& id : precincts) {
      const auto precinct = reader.read_precinct(id, nothing);
      support::append(warnings, precinct->warnings);
      take_blocks(*precinct, component.resolutions[id.resolution]);
    }
  }
  return tile;
}

void merge_layers(TileBlocks& tile, uint32_t from, uint32_t to) {
  for (StoredComponent& component : tile.components) {
    for_each_stored_block(component, [&](StoredBand& band, uint32_t column, uint32_t row) {
      StoredBlock& block = band.at(column, row);
      for (BlockPiece& piece : block.pieces) piece.layer = uint16_t(uint64_t{piece.layer} * to / from);
      if ((block.style & style::kHighThroughput) && !starts_with_one_ht_set(block)) {
        support::fail(ErrorKind::request,
                      "these layers hold several versions of a high-throughput block, which one packet cannot; "
                      "--classic merges all layers");
      }
    });
  }
}

}  // namespace j2k
