#include <memory>

#include "block/ht/batch.hpp"
#include "block/ht/cleanup_coders.hpp"
#include "block/ht/reference.hpp"
#include "block/ht/stripes.hpp"
#include "block/kernels.hpp"

namespace j2k::ht {
namespace {

constexpr size_t kLeastBatchSamples = 16 * 4096, kMostBatchSamples = 256 * 4096;

template <class Sample>
struct SignificanceDecoder {
  ForwardReader in;
  Sample* samples;
  ptrdiff_t stride;
  int32_t magnitude;

  bool is_significant(Group, uint32_t) { return in.bit(); }
  void signs(Group group, uint32_t mask) {
    for (; mask; mask &= mask - 1) samples[group.offset(mask, stride)] = Sample(in.bit() ? -magnitude : magnitude);
  }
};

// The samples are as the cleanup pass left them: at the midpoints of its bit-plane.
template <class Sample>
void refine(const BlockToDecode& block, const CodedSet& set, Sample* samples) {
  const Stripes stripes(samples, block.width, block.width, block.height, Sample{1});
  const int32_t step = 1 << (set.plane - 1);
  SignificanceDecoder<Sample> significance{{set.refinement, 0}, samples, block.width, 3 * step};
  stripes.propagate(block.style & style::kCausal, significance);
  if (set.passes < 3) return;
  BackwardReader in(set.refinement);
  stripes.for_each_significant([&](Group group, uint32_t mask) {
    Sample& sample = samples[group.offset(mask, block.width)];
    const int64_t down = in.bit() == uint32_t{sample < 0};
    sample = Sample(sample + step - 2 * down * step);
  });
}

template <class Sample>
void finish(const BlockToDecode& block, const CodedSet& set) {
  const std::span samples(static_cast<Sample*>(block.samples), size_t{block.width} * block.height);
  if (set.passes > 1) refine(block, set, samples.data());
  if (block.roi_shift == 0) return;
  for (Sample& sample : samples) {
    const auto magnitude = int64_t(without_roi_shift<uint64_t>(std::abs(int64_t{sample}), block.roi_shift));
    sample = Sample(sample < 0 ? -magnitude : magnitude);
  }
}

// A segment is read from both ends, which the processor does not foresee.
void prefetch(const CodedPiece& piece) {
  constexpr uint32_t kLine = 64, kMostBytes = 8192;
  for (uint32_t back = 0; back < std::min(piece.length, kMostBytes); back += kLine)
    __builtin_prefetch(piece.data + piece.length - 1 - back);
}

bool decode_fast(const BlockToDecode& block, const CodedSet& set) {
  thread_local const auto memory = std::make_unique<DecodeMemory>();
  if (!block_kernels().high_throughput->decode(block, set, *memory)) return false;
  sample_bytes(block.planes) == 2 ? finish<int16_t>(block, set) : finish<int32_t>(block, set);
  return true;
}

}  // namespace

std::vector<std::span<BlockToDecode*>> plan(std::span<BlockToDecode*> blocks, int threads) {
  size_t total = 0;
  for (const BlockToDecode* block : blocks) total += size_t{block->width} * block->height;
  const size_t share = std::clamp(total / (2 * size_t(std::max(threads, 1))), kLeastBatchSamples, kMostBatchSamples);
  std::vector<std::span<BlockToDecode*>> batches;
  for (size_t first = 0, end = 0; first < blocks.size(); first = end) {
    for (size_t samples = 0; end < blocks.size() && samples < share; ++end)
      samples += size_t{blocks[end]->width} * blocks[end]->height;
    batches.push_back(blocks.subspan(first, end - first));
  }
  return batches;
}

void decode(std::span<BlockToDecode*> batch, Method method) {
  std::vector<uint8_t> joined;
  for (size_t index = 0; index < batch.size(); ++index) {
    BlockToDecode* block = batch[index];
    if (index + 1 < batch.size()) prefetch(batch[index + 1]->pieces.back());
    if (const std::optional<CodedSet> set = find_set(*block, joined)) {
      const bool fast =
          method == Method::fastest && block->planes <= kMostFastPlanes && std::endian::native == std::endian::little;
      if (fast ? decode_fast(*block, *set) : decode_reference(*block, *set)) continue;
      block->damaged = true;
    }
    std::memset(block->samples, 0, size_t{block->width} * block->height * sample_bytes(block->planes));
  }
}

}  // namespace j2k::ht
