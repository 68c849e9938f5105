// Chooses between the lanes and the scalar decoder, and which blocks share a batch of lanes.
#include "block/classic_decode/batch.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "block/classic_decode/lanes.hpp"
#include "block/classic_decode/scalar.hpp"
#include "block/kernels.hpp"

namespace j2k::classic {
namespace {

using Batch = std::span<BlockToDecode*>;

// Costs are rough nanoseconds on one core, from tests/bench/block_decode.cpp. Only their ratios matter.
constexpr double kScalarByteCost = 90, kScalarSamplePlaneCost = 2;

double scalar_cost(Batch batch) {
  double cost = 0;
  for (const BlockToDecode* block : batch)
    cost +=
        kScalarByteCost * block->length + kScalarSamplePlaneCost * block->width * block->height * coded_planes(*block);
  return cost;
}

/// What lanes have to cover to hold some blocks.
struct Extent {
  int width = 0, height = 0, planes = 0;

  Extent with(const BlockToDecode& block) const {
    return {std::max<int>(width, block.width), std::max<int>(height, block.height),
            std::max(planes, coded_planes(block))};
  }
  int area() const { return width * height; }
};

/// The largest code-block (T.800 A.6.1). Lanes would cover more if wide and tall blocks were mixed.
constexpr int kMaxArea = 4096;

/// Whether the batch is done sooner in lanes than by so many threads with the scalar decoder.
bool lanes_win(const LaneCoder& coder, Batch batch, int threads) {
  if (coder.decode == nullptr || batch.size() < 2 || batch.size() > coder.lanes) return false;
  Extent extent;
  for (const BlockToDecode* block : batch) {
    if (!fits_lanes(*block)) return false;
    extent = extent.with(*block);
  }
  return extent.area() <= kMaxArea &&
         coder.sample_plane_cost * extent.area() * extent.planes * threads < scalar_cost(batch);
}

/// Blocks of one class can share a grid. Larger classes have larger numbers.
int shape_class(const BlockToDecode& block) {
  const auto across = static_cast<int>(std::bit_width(block.width - 1U)),
             down = static_cast<int>(std::bit_width(block.height - 1U));
  return (across + down) * 16 + across;
}

void sort_for_lanes(Batch blocks) {
  std::sort(blocks.begin(), blocks.end(), [](const BlockToDecode* a, const BlockToDecode* b) {
    return std::tuple(shape_class(*a), coded_planes(*a), a->length) >
           std::tuple(shape_class(*b), coded_planes(*b), b->length);
  });
}

/// How many of the sorted blocks go into the next batch. Smaller blocks fill the lanes that a class leaves free.
size_t next_batch_size(Batch blocks, size_t lanes) {
  Extent extent;
  size_t size = 0;
  for (; size < std::min(blocks.size(), lanes); ++size) {
    const Extent larger = extent.with(*blocks[size]);
    if (size > 0 && larger.area() > kMaxArea) break;
    extent = larger;
  }
  return size;
}

}  // namespace

std::vector<Batch> plan(Batch blocks, int threads) {
  const LaneCoder& coder = block_kernels().classic_lanes;
  const auto unfit = [](const BlockToDecode* block) { return !fits_lanes(*block); };
  const auto alone = static_cast<size_t>(std::partition(blocks.begin(), blocks.end(), unfit) - blocks.begin());
  sort_for_lanes(blocks.subspan(alone));

  std::vector<Batch> batches;
  const auto add_each = [&](Batch some) {
    for (size_t i = 0; i < some.size(); ++i) batches.push_back(some.subspan(i, 1));
  };
  add_each(blocks.first(alone));
  const size_t full_batches = std::max<size_t>((blocks.size() + coder.lanes - 1) / coder.lanes, 1);
  const int threads_each = std::max(threads / static_cast<int>(full_batches), 1);
  for (Batch rest = blocks.subspan(alone); !rest.empty();) {
    const Batch batch = rest.first(next_batch_size(rest, coder.lanes));
    rest = rest.subspan(batch.size());
    if (lanes_win(coder, batch, threads_each))
      batches.push_back(batch);
    else
      add_each(batch);
  }
  return batches;
}

void decode(Batch batch) {
  const LaneCoder& coder = block_kernels().classic_lanes;
  if (lanes_win(coder, batch, 1)) return coder.decode(batch);
  for (BlockToDecode* block : batch) decode_scalar(*block);
}

}  // namespace j2k::classic
