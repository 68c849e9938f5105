#include "repack/block_coding.hpp"

#include "encode/allocate.hpp"
#include "encode/packets.hpp"
#include "support/fail.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

void store_passes(const BlockToClose& block, KeptBlock kept) {
  const int estimated_planes = kept.missing_planes;
  if (encodes_high_throughput(block.style)) keep_last_set(kept);
  const int dropped_planes = kept.missing_planes - estimated_planes;
  StoredBlock& stored = *block.stored;
  stored = {.memory = kept.bytes.memory,
            .missing_planes = uint16_t(block.most_planes - block.planes + dropped_planes),
            .style = block.style};
  uint32_t start = 0;
  for (const TruncationPoint& point : std::span(kept.points, kept.passes)) {
    if (point.layer == TruncationPoint::kNoLayer) break;
    stored.pieces.push_back({kept.bytes.offset + start, point.length - start, 1, point.layer});
    start = point.length;
  }
}

}  // namespace

BlockToOpen::BlockToOpen(const StoredBand& band, uint32_t column, uint32_t row, int shift)
    : stored(&band.at(column, row)) {
  const CodedBlock coded{.missing_planes = stored->missing_planes, .style = stored->style};
  static_cast<BlockToDecode&>(*this) = coded.to_decode(band.layout, band.layout.block_area(column, row), shift);
  uint64_t bytes = 0;
  for (const BlockPiece& piece : stored->pieces) {
    passes += piece.passes;
    bytes += piece.length;
  }
  if (bytes > INT32_MAX) support::fail(ErrorKind::malformed, "a code-block is longer than 2 GiB");
  length = uint32_t(bytes);
}

bool open_blocks(const Source& input, std::span<BlockToOpen> blocks, int threads) {
  constexpr uint64_t kJoinedGap = 512;  // reading this much costs less than another call
  static constexpr uint8_t kNothing = 0;
  std::vector<ByteRange> ranges;
  size_t piece_count = 0;
  for (const BlockToOpen& block : blocks) {
    piece_count += block.stored->pieces.size();
    if (block.stored->memory) continue;
    for (const BlockPiece& piece : block.stored->pieces) ranges.push_back({piece.offset, piece.length});
  }
  LoadedRanges loaded;
  loaded.load(input, std::move(ranges), kJoinedGap);

  std::vector<CodedPiece> pieces;
  pieces.reserve(piece_count);
  std::vector<BlockToDecode*> all;
  for (BlockToOpen& block : blocks) {
    const uint8_t* memory = block.stored->memory;
    for (const BlockPiece& piece : block.stored->pieces) {
      const uint8_t* data = &kNothing;
      if (piece.length > 0) data = memory ? memory + piece.offset : loaded.find({piece.offset, piece.length});
      pieces.push_back({data, piece.length, piece.passes});
    }
    block.pieces = std::span(pieces).last(block.stored->pieces.size());
    all.push_back(&block);
  }
  const auto batches = plan_batches(all, support::thread_count(threads));
  support::parallel_for(batches.size(), threads, [&](size_t batch) { decode_batch(batches[batch]); });
  return std::none_of(blocks.begin(), blocks.end(), [](const BlockToOpen& block) { return block.damaged; });
}

void encode_blocks(std::span<BlockToClose> blocks, TileBlocks& tile, int threads) {
  struct CodedBatch {
    Bytes bytes;
    std::vector<TruncationPoint> points;
  };
  std::vector<BlockToEncode*> all;
  for (BlockToClose& block : blocks) all.push_back(&block);
  const auto batches = plan_batches(all, support::thread_count(threads));
  const auto storage = std::make_shared<std::vector<CodedBatch>>(batches.size());
  support::parallel_for(batches.size(), threads, [&](size_t index) {
    EncodedBatch encoded = encode_batch(batches[index]);
    CodedBatch& kept = (*storage)[index];
    kept = {std::move(encoded.bytes), std::vector<TruncationPoint>(encoded.passes.size())};
    TruncationPoint* points = kept.points.data();
    for (BlockToEncode* member : batches[index]) {
      BlockToClose& block = *static_cast<BlockToClose*>(member);
      find_truncation_points(block.passes, block.weight, points);
      // Decoded values lie at the midpoints of some bit-plane. Passes below it move them away, so they need a gain.
      if (block.fraction_bits > 0 && !block.passes.empty() && points[block.passes.size() - 1].slope == 1)
        points[block.passes.size() - 1].slope = 0;
      block.kept = {.points = points, .bytes = {block.bytes.data()}, .passes = uint16_t(block.passes.size())};
      points += block.passes.size();
    }
  });
  tile.storage.push_back(storage);
}

void close_blocks(std::span<BlockToClose> blocks, std::span<const int64_t> budgets) {
  if (blocks.empty()) return;
  // The blocks are priced as one row of one precinct, which is near enough to what they add to their own packets.
  constexpr int kMostPricedPlanes = 64;
  std::vector<KeptBlock> row;
  for (const BlockToClose& block : blocks) {
    row.push_back(block.kept);
    row.back().missing_planes = uint8_t(std::min(block.most_planes - block.planes, kMostPricedPlanes));
  }
  const PrecinctToAllocate precinct{.subbands = {{row.data(), uint32_t(row.size()), 1, row.size()}},
                                    .block_style = blocks[0].style};
  allocate_layers({&precinct, 1}, budgets);
  for (size_t index = 0; index < blocks.size(); ++index) store_passes(blocks[index], row[index]);
}

}  // namespace j2k
