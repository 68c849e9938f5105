#include "repack/rebuild_tile.hpp"

#include "profile/table.hpp"
#include "repack/block_packets.hpp"
#include "repack/cut_blocks.hpp"
#include "repack/recode_tile.hpp"
#include "repack/transcode_blocks.hpp"

namespace j2k {
namespace {

uint64_t bytes_coded_again(const TileBlocks& blocks) {
  uint64_t bytes = 0;
  for (const StoredComponent& component : blocks.components) {
    for_each_stored_block(component, [&](const StoredBand& band, uint32_t column, uint32_t row) {
      const StoredBlock& block = band.at(column, row);
      if (!block.memory) return;
      for (const BlockPiece& piece : block.pieces) bytes += piece.length;
    });
  }
  return bytes;
}

}  // namespace

RepackedTile rebuild_tile(const RepackPlan& plan, uint32_t tile, int threads) {
  const TilePlan& planned = plan.tiles[tile];
  const Source& input = plan.input.source();
  TileReader reader(plan.input, planned.source, {plan.selection.reduce, planned.layers});
  const TileIndex& index = reader.index();
  RepackedTile result{.lost_quality = planned.layers < index.layout.layers, .warnings = index.warnings};
  if (plan.stays_empty(index)) return result;

  const bool is_cut = planned.method == TilePlan::Method::cut;
  TileBlocks blocks = read_blocks(input, reader, plan.selection.bands,
                                  is_cut ? std::optional(planned.area) : std::nullopt, result.warnings);
  HeaderSegments header = plan.for_new_packets(index.header);
  bool sound = true;
  if (is_cut) {
    // Profile-0 has no QCC in a tile, and CAP bounds the bit-planes of high-throughput blocks.
    const bool may_refine = plan.header.siz.rsiz != kRsizProfile0 && !plan.coder;
    const std::optional<BlockCut> cut = cut_blocks(blocks, input, reader, planned.area, may_refine, threads);
    if (!cut) {
      RepackedTile recoded = std::move(recode_tiles(plan, {&tile, 1}, threads, result.warnings).front());
      recoded.warnings = std::move(result.warnings);
      return recoded;
    }
    if (cut->needs_room) add_guard_bits(plan.header, header);
    for (const uint16_t band : cut->refined) {
      Quantization finer = with_finer_steps(TileCoding(plan.header, header).quantization(band));
      header.qcc[band] = std::move(finer);
    }
    result.lost_quality |= !cut->exact;
    sound = cut->sound;
  }
  const TileCoding coding(plan.header, header);
  const uint32_t layers = std::min<uint32_t>(plan.selection.layers, index.layout.layers);
  if (plan.coder) {
    sound &= transcode_blocks(blocks, input, coding, threads);
  } else if (coding.cod().layers < layers) {
    merge_layers(blocks, layers, coding.cod().layers);
  }
  if (!sound) {
    support::warn_damage(result.warnings, "tile {}: a code-block is damaged; what could be read of it is carried over",
                         index.tile);
  }
  result.recoded_bytes = bytes_coded_again(blocks);
  result.tile = packets_of_blocks(blocks, input, coding, tile, plan.input.limits());
  return result;
}

RepackedTile repack_tile(const RepackPlan& plan, uint32_t tile, int threads) {
  const TilePlan::Method method = plan.tiles[tile].method;
  if (method == TilePlan::Method::copy) return copy_tile(plan, tile);
  return method == TilePlan::Method::fill ? filled_tile(plan, tile, threads) : rebuild_tile(plan, tile, threads);
}

}  // namespace j2k
