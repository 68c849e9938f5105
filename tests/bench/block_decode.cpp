// Times the classic block decoders alone, on one thread, on the blocks of a real codestream.
// usage: bench_block_decode FILE.j2k [BLOCKS_PER_PLAN]      J2K_ISA chooses the decoder.
#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <deque>
#include <string>

#include "block/decode.hpp"
#include "packet/tile_reader.hpp"
#include "support/buffer.hpp"

namespace {

using namespace j2k;

/// The code-blocks of a whole codestream.
class Blocks {
 public:
  explicit Blocks(const SourcePtr& source) : bytes_(source->size()) {
    source->read(0, bytes_);
    Warnings warnings;
    const Codestream codestream(source, {}, warnings);
    for (uint32_t tile = 0; tile < codestream.main_header().siz.tile_count(); ++tile) {
      TileReader reader(codestream, tile, {});
      for (const PacketPlace& packet : reader.index().packets)
        if (packet.id.layer == 0) add_precinct(reader, packet.id);
    }
  }

  std::vector<BlockToDecode> all;

 private:
  void add_precinct(TileReader& reader, const PacketId& id) {
    const auto precinct = reader.read_precinct(id, LoadedRanges());
    const auto& bands = reader.index().layout.components[id.component].resolutions[id.resolution].bands;
    uint32_t index = 0;
    for (size_t band = 0; band < bands.size(); ++band) {
      const Area& cells = precinct->layout.blocks[band];
      for (uint32_t row = cells.y0; row < cells.y1; ++row)
        for (uint32_t column = cells.x0; column < cells.x1; ++column)
          add_block(*precinct, index++, bands[band], bands[band].block_area(column, row),
                    reader.coding().roi_shift(id.component));
    }
  }

  void add_block(const CodedPrecinct& precinct, uint32_t index, const BandLayout& band, const Area& area, int shift) {
    if (precinct.pieces_of(index).empty()) return;
    BlockToDecode block{.width = static_cast<uint16_t>(area.width()),
                        .height = static_cast<uint16_t>(area.height()),
                        .planes = static_cast<uint16_t>(band.planes + shift - precinct.blocks[index].missing_planes),
                        .roi_shift = static_cast<uint8_t>(shift),
                        .style = precinct.layout.block_style,
                        .orientation = band.orientation};
    std::vector<CodedPiece>& pieces = pieces_.emplace_back();
    for (const BlockPiece& piece : precinct.pieces_of(index)) {
      pieces.push_back({bytes_.data() + piece.offset, piece.length, piece.passes});
      block.length += piece.length;
      block.passes += piece.passes;
    }
    block.pieces = pieces;
    all.push_back(block);
  }

  Bytes bytes_;
  std::deque<std::vector<CodedPiece>> pieces_;
};

/// The processor time of this thread, which other work disturbs less than the clock.
double now() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// Plans and decodes some blocks together, as the pipeline does. Returns the least time of a few runs.
double time_group(std::span<BlockToDecode> blocks) {
  constexpr size_t kBlockBytes = 4096 * sizeof(int64_t);
  const support::Buffer memory(blocks.size() * kBlockBytes);
  uint8_t* samples = memory.data();
  std::vector<BlockToDecode*> pointers;
  for (BlockToDecode& block : blocks) {
    block.samples = samples;
    samples += (sample_bytes(block.planes) * block.width * block.height + 63) / 64 * 64;
    pointers.push_back(&block);
  }
  double least = 1e9;
  for (int run = 0; run < 3; ++run) {
    std::vector<BlockToDecode*> order = pointers;
    const double start = now();
    for (const auto batch : plan_batches(order, 1)) decode_batch(batch);
    least = std::min(least, now() - start);
  }
  return least;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2) throw std::invalid_argument("usage: bench_block_decode FILE.j2k [BLOCKS_PER_PLAN]");
  Blocks blocks(open_file(argv[1]));
  const std::span<BlockToDecode> all = blocks.all;
  const size_t group = argc > 2 ? std::max(std::stoul(argv[2]), 1UL) : 512;
  double seconds = 0;
  for (size_t first = 0; first < all.size(); first += group)
    seconds += time_group(all.subspan(first, std::min(group, all.size() - first)));
  const auto damaged = std::count_if(all.begin(), all.end(), [](const auto& block) { return block.damaged; });
  fmt::print("{:.1f} ms for {} blocks, {} damaged\n", 1000 * seconds, all.size(), damaged);
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
