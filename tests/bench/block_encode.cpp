// Times the block encoders on one thread, on the 5-3 coefficients of an image in tiles of 1024.
// usage: bench_block_encode SIDE IMAGE.raw [SKIPPED_PASSES [STYLE [BLOCK_SIDE]]]
// The image is square, of little-endian 16-bit samples. J2K_ISA chooses the instruction set.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include "block/encode.hpp"

namespace {

constexpr int kTile = 1024;
constexpr int kLevels = 5;
constexpr int kRuns = 96;  // Shared among the tiles.

struct Tile {
  std::vector<int16_t> samples;
  std::vector<j2k::BlockToEncode> blocks;
};

// One line of the forward 5-3 transform, leaving the low half first.
void split(int16_t* line, int count, ptrdiff_t step) {
  std::vector<int> x(count);
  for (int i = 0; i < count; ++i) x[i] = line[i * step];
  for (int i = 1; i < count; i += 2) x[i] -= (x[i - 1] + x[i + 1 < count ? i + 1 : i - 1]) >> 1;
  for (int i = 0; i < count; i += 2) x[i] += (x[std::abs(i - 1)] + x[i + 1] + 2) >> 2;
  for (int i = 0; i < count; ++i) line[(i / 2 + i % 2 * count / 2) * step] = static_cast<int16_t>(x[i]);
}

void add_band(Tile& tile, int side, j2k::Orientation orientation, j2k::BlockToEncode block) {
  const int left = static_cast<int>(orientation) % 2 * side;
  const int top = static_cast<int>(orientation) / 2 * side;
  block.orientation = orientation;
  block.width = block.height = std::min<int>(block.width, side);
  for (int y = 0; y < side; y += block.height) {
    for (int x = 0; x < side; x += block.width) {
      block.samples = &tile.samples[(top + y) * kTile + left + x];
      tile.blocks.push_back(block);
    }
  }
}

Tile make_tile(const int16_t* pixels, ptrdiff_t stride, const j2k::BlockToEncode& model) {
  using enum j2k::Orientation;
  Tile tile;
  for (int y = 0; y < kTile; ++y)
    tile.samples.insert(tile.samples.end(), pixels + y * stride, pixels + y * stride + kTile);
  for (int side = kTile; side > kTile >> kLevels; side /= 2) {
    for (int x = 0; x < side; ++x) split(&tile.samples[x], side, kTile);
    for (int y = 0; y < side; ++y) split(&tile.samples[y * kTile], side, 1);
    for (const j2k::Orientation orientation : {HL, LH, HH}) add_band(tile, side / 2, orientation, model);
  }
  add_band(tile, kTile >> kLevels, LL, model);
  return tile;
}

// The least processor time of several runs, and the bytes.
std::pair<double, size_t> time_tile(Tile& tile, ptrdiff_t runs) {
  std::vector<j2k::BlockToEncode*> blocks;
  blocks.reserve(tile.blocks.size());
  for (j2k::BlockToEncode& block : tile.blocks) blocks.push_back(&block);
  std::clock_t best = 0;
  size_t bytes = 0;
  for (int run = 0; run < runs; ++run) {
    bytes = 0;
    const std::clock_t start = std::clock();
    for (const auto batch : j2k::plan_batches(blocks, 1)) bytes += j2k::encode_batch(batch).bytes.size();
    const std::clock_t spent = std::clock() - start;
    best = run == 0 ? spent : std::min(best, spent);
  }
  return {static_cast<double>(best) / CLOCKS_PER_SEC, bytes};
}

}  // namespace

int main(int argc, char** argv) {
  const auto number = [&](int index, int otherwise) { return index < argc ? std::atoi(argv[index]) : otherwise; };
  const ptrdiff_t side = std::max(number(1, 0), 0);
  std::vector<int16_t> image(side * side);
  if (argc < 3 ||
      !std::ifstream(argv[2], std::ios::binary).read(reinterpret_cast<char*>(image.data()), 2 * side * side)) {
    fmt::print(stderr, "usage: bench_block_encode SIDE IMAGE.raw [SKIPPED_PASSES [STYLE [BLOCK_SIDE]]]\n");
    return 2;
  }
  const j2k::BlockToEncode model{.stride = kTile,
                                 .sample_bytes = 2,
                                 .width = static_cast<uint16_t>(number(5, 64)),
                                 .skipped_passes = static_cast<uint16_t>(number(3, 0)),
                                 .style = static_cast<uint8_t>(number(4, 0))};
  double seconds = 0;
  size_t bytes = 0;
  for (ptrdiff_t y = 0; y + kTile <= side; y += kTile) {
    for (ptrdiff_t x = 0; x + kTile <= side; x += kTile) {
      Tile tile = make_tile(&image[y * side + x], side, model);
      const auto [tile_seconds, tile_bytes] = time_tile(tile, kRuns * kTile * kTile / (side * side) + 1);
      seconds += tile_seconds;
      bytes += tile_bytes;
    }
  }
  fmt::print("{:.5f} s, {} bytes\n", seconds, bytes);
}
