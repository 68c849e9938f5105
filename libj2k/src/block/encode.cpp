#include "block/encode.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

#include "block/ht/batch.hpp"
#include "block/kernels.hpp"

namespace j2k {
namespace {

// A lane that finishes a block takes the next, so lanes idle only at a batch's end: the larger the batch, the better.
// Blocks need no sorting here, and neighbours in memory stay together.
constexpr size_t kFullBlock = 64 * 64;
constexpr size_t kLeastBatch = 64 * kFullBlock;
constexpr size_t kMostBatch = 512 * kFullBlock;

size_t area(const BlockToEncode& block) { return size_t{block.width} * block.height; }

// About how many symbols a block has, from the middle row alone.
template <class Sample>
size_t estimate_work(const BlockToEncode& block) {
  const Sample* row = static_cast<const Sample*>(block.samples) + block.height / 2 * block.stride;
  const int uncoded = block.fraction_bits + block.skipped_passes / 3;
  size_t symbols = 0;
  for (int x = 0; x < block.width; ++x) {
    symbols += std::bit_width(static_cast<uint64_t>(std::abs(row[x])) >> std::min(uncoded, 63) << 1 | 1);
  }
  return symbols * block.height;
}

// The longest first, so that the lanes finish together.
std::vector<BlockToEncode*> by_work(std::span<BlockToEncode*> batch) {
  std::vector<std::pair<size_t, BlockToEncode*>> works;
  works.reserve(batch.size());
  for (BlockToEncode* block : batch) {
    const auto estimate = block->sample_bytes == 2   ? estimate_work<int16_t>
                          : block->sample_bytes == 4 ? estimate_work<int32_t>
                                                     : estimate_work<int64_t>;
    works.emplace_back(estimate(*block), block);
  }
  std::sort(works.begin(), works.end(), std::greater());
  std::vector<BlockToEncode*> order(batch.size());
  std::transform(works.begin(), works.end(), order.begin(), [](const auto& work) { return work.second; });
  return order;
}

EncodedBatch encode_classic(std::span<BlockToEncode*> batch) {
  std::vector<BlockToEncode*> order = by_work(batch);
  return block_kernels().encode_classic(order);
}

// Moves the results of blocks from wherever they are into one place.
EncodedBatch gathered(std::span<BlockToEncode*> batch, size_t passes, size_t bytes) {
  EncodedBatch all{std::vector<CodedPass>(passes), std::vector<uint8_t>(bytes)};
  CodedPass* next_pass = all.passes.data();
  uint8_t* next_byte = all.bytes.data();
  for (BlockToEncode* block : batch) {
    CodedPass* const first_pass =
        std::exchange(next_pass, std::copy(block->passes.begin(), block->passes.end(), next_pass));
    uint8_t* const first_byte =
        std::exchange(next_byte, std::copy(block->bytes.begin(), block->bytes.end(), next_byte));
    block->passes = {first_pass, next_pass};
    block->bytes = {first_byte, next_byte};
  }
  return all;
}

}  // namespace

std::vector<std::span<BlockToEncode*>> plan_batches(std::span<BlockToEncode*> blocks, int threads) {
  size_t total = 0;
  for (const BlockToEncode* block : blocks) total += area(*block);
  const size_t at_once = std::clamp<size_t>(total / kLeastBatch, 1, std::max(threads, 1));
  const size_t count = (total / (at_once * kMostBatch) + 1) * at_once;

  std::vector<std::span<BlockToEncode*>> batches;
  size_t first = 0;
  size_t done = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    done += area(*blocks[i]);
    if (done * count < total * (batches.size() + 1)) continue;
    batches.push_back(blocks.subspan(first, i + 1 - first));
    first = i + 1;
  }
  return batches;
}

EncodedBatch encode_batch(std::span<BlockToEncode*> batch) {
  for (BlockToEncode* block : batch) {
    block->passes = {};
    block->bytes = {};
  }
  const auto classic_end = std::stable_partition(
      batch.begin(), batch.end(), [](const BlockToEncode* block) { return !encodes_high_throughput(block->style); });
  if (classic_end == batch.end()) return encode_classic(batch);
  if (classic_end == batch.begin()) return ht::encode(batch);
  const EncodedBatch classic = encode_classic({batch.begin(), classic_end}),
                     high_throughput = ht::encode({classic_end, batch.end()});
  return gathered(batch, classic.passes.size() + high_throughput.passes.size(),
                  classic.bytes.size() + high_throughput.bytes.size());
}

}  // namespace j2k
