#include <cmath>
#include <memory>

#include "block/ht/batch.hpp"
#include "block/ht/cleanup_coders.hpp"
#include "block/ht/reference.hpp"
#include "block/ht/stripes.hpp"
#include "block/kernels.hpp"

namespace j2k::ht {
namespace {

/// When the last passes are skipped, the cut is expected near the end, and only so many sets get refinement passes.
constexpr int kRefinedSets = 2;

struct Memory {
  EncodeMemory quads;
  CleanupSegment cleanup;
  std::array<uint8_t, 2048> sig_prop, mag_ref;
  std::vector<int64_t> indices;  // for the reference coder
  std::vector<uint8_t> bytes;
};

/// As `CleanupCoder::measure`, for one sample.
int64_t sample_gain(uint64_t magnitude, int shift, bool exact) {
  constexpr int64_t kOne = 1 << kGainBits;
  const int64_t low =
      int64_t(shift < kGainBits ? magnitude << (kGainBits - shift) : magnitude >> (shift - kGainBits)) & (2 * kOne - 1);
  const int64_t before = magnitude >> shift > 1 ? low - kOne : low, after = exact ? 0 : low % kOne - kOne / 2;
  return before * before - after * after;
}

template <class Sample>
struct SignificanceEncoder {
  ForwardWriter out;
  const Sample* samples;
  ptrdiff_t stride;
  int shift;
  int64_t gain = 0;

  bool is_significant(Group group, uint32_t mask) {
    const bool bit = std::abs(samples[group.offset(mask, stride)]) >> shift;
    out.bit(bit);
    return bit;
  }
  void signs(Group group, uint32_t mask) {
    for (; mask; mask &= mask - 1) {
      const Sample sample = samples[group.offset(mask, stride)];
      out.bit(sample < 0);
      gain += sample_gain(std::abs(sample), shift, shift == 0);
    }
  }
};

template <class Sample>
class BlockEncoder {
 public:
  BlockEncoder(BlockToEncode& block, Memory& memory, Method method)
      : block_(block),
        samples_(static_cast<const Sample*>(block.samples)),
        memory_(memory),
        coder_(*block_kernels().high_throughput) {
    fast_ = method == Method::fastest && sizeof(Sample) < 8 && std::endian::native == std::endian::little;
    if (fast_) coder_.load(block, memory.quads);
    const uint64_t magnitudes = fast_ ? memory.quads.magnitudes : load_indices();
    block.planes = std::bit_width(magnitudes >> block.fraction_bits);
    if (fast_ && block.planes > kMostFastPlanes) {
      fast_ = false;
      load_indices();
    }
  }

  /// Appends to `passes` and to the memory's `bytes`.
  void encode(std::vector<CodedPass>& passes) {
    const int count = 3 * block_.planes - 2 - block_.skipped_passes, last_set = (count - 1) / 3;
    if (count <= 0) return;
    passes.resize(passes.size() + count);
    CodedPass* const first = &passes.back() + 1 - count;
    if (!block_.may_be_cut) {
      encode_set(last_set, std::span(first + 3 * last_set, first + count), true);
      return;
    }
    for (int set = 0; set <= last_set; ++set) {
      const bool refined = block_.skipped_passes == 0 || set + kRefinedSets > (count - 2) / 3;
      encode_set(set, std::span(first + 3 * set, std::min(3, count - 3 * set)), refined);
    }
    for (int set = 0; 3 * set - 2 < count; ++set) share_gain(set, std::span(first, count));
  }

 private:
  uint64_t load_indices() {
    memory_.indices.clear();
    uint64_t magnitudes = 0;
    for (int y = 0; y < block_.height; ++y)
      for (const Sample sample : std::span(samples_ + y * block_.stride, block_.width))
        magnitudes |= std::abs(memory_.indices.emplace_back(sample));
    return magnitudes;
  }

  int shift_of(int set) const { return block_.fraction_bits + block_.planes - 1 - set; }
  double in_steps(int64_t gain, int shift) const {
    return std::ldexp(double(gain), 2 * (shift - block_.fraction_bits - kGainBits));
  }

  PlaneGain measure(int shift) const {
    if (fast_) return coder_.measure(memory_.quads, shift, shift == 0);
    PlaneGain gain;
    for (const int64_t index : memory_.indices)
      if (const uint64_t magnitude = std::abs(index); magnitude >> shift)
        (magnitude >> shift == 1 ? gain.significance : gain.refinement) += sample_gain(magnitude, shift, shift == 0);
    return gain;
  }

  // A bit-plane's gain goes to the refinement passes of the set before, if they were coded, and the rest to its
  // cleanup.
  void share_gain(size_t set, std::span<CodedPass> passes) const {
    const int shift = shift_of(int(set));
    const PlaneGain gain = measure(shift);
    const size_t cleanup = 3 * set;
    double left = in_steps(gain.significance + gain.refinement, shift);
    if (set > 0) left -= passes[cleanup - 2].distortion_decrease;
    if (set > 0 && cleanup <= passes.size() && passes[cleanup - 1].length > passes[cleanup - 2].length)
      left -= passes[cleanup - 1].distortion_decrease = in_steps(gain.refinement, shift);
    if (cleanup < passes.size()) passes[cleanup].distortion_decrease = left;
  }

  void encode_set(int set, std::span<CodedPass> passes, bool refined) {
    std::vector<uint8_t>& bytes = memory_.bytes;
    const size_t start = bytes.size();
    const int shift = shift_of(set);
    fast_ ? coder_.encode(memory_.quads, shift, memory_.cleanup)
          : encode_reference(memory_.indices, block_.width, shift, memory_.cleanup);
    memory_.cleanup.append_to(bytes);
    for (CodedPass& pass : passes) pass.length = bytes.size() - start;
    if (passes.size() == 1 || !refined) return;

    const Stripes stripes(samples_, block_.stride, block_.width, block_.height, Sample(Sample{1} << shift));
    passes[1].distortion_decrease = in_steps(propagate_significance(stripes, shift - 1), shift - 1);
    passes[1].length = bytes.size() - start;
    if (passes.size() == 2) return;
    refine_magnitudes(stripes, shift - 1);
    passes[2].length = bytes.size() - start;
  }

  // The two streams share no byte, so that the segment can also end after this one. Zeros at the end are written too:
  // an empty segment would stand for no refinement at all (B.3).
  int64_t propagate_significance(const Stripes& stripes, int shift) {
    SignificanceEncoder<Sample> coder{{{memory_.sig_prop.data()}}, samples_, block_.stride, shift};
    stripes.propagate(block_.style & style::kCausal, coder);
    if (coder.out.count > 0 || coder.out.room == 7) *coder.out.next++ = uint8_t(coder.out.held);
    memory_.bytes.insert(memory_.bytes.end(), memory_.sig_prop.data(), coder.out.next);
    return coder.gain;
  }

  void refine_magnitudes(const Stripes& stripes, int shift) {
    BackwardWriter out{{memory_.mag_ref.data()}};
    stripes.for_each_significant([&](Group group, uint32_t mask) {
      out.bit(std::abs(samples_[group.offset(mask, block_.stride)]) >> shift & 1);
    });
    if (out.count > 0) *out.next++ = uint8_t(out.held);
    memory_.bytes.insert(memory_.bytes.end(), std::reverse_iterator(out.next),
                         std::reverse_iterator(memory_.mag_ref.data()));
  }

  BlockToEncode& block_;
  const Sample* samples_;
  Memory& memory_;
  const CleanupCoder& coder_;
  bool fast_;
};

}  // namespace

EncodedBatch encode(std::span<BlockToEncode*> batch, Method method) {
  thread_local const auto memory = std::make_unique<Memory>();
  memory->bytes.clear();
  EncodedBatch coded;
  std::vector<std::pair<size_t, size_t>> starts = {{0, 0}};
  for (BlockToEncode* block : batch) {
    if (block->sample_bytes == 2) BlockEncoder<int16_t>(*block, *memory, method).encode(coded.passes);
    if (block->sample_bytes == 4) BlockEncoder<int32_t>(*block, *memory, method).encode(coded.passes);
    if (block->sample_bytes == 8) BlockEncoder<int64_t>(*block, *memory, method).encode(coded.passes);
    starts.emplace_back(coded.passes.size(), memory->bytes.size());
  }
  coded.bytes = memory->bytes;
  for (size_t index = 0; index < batch.size(); ++index) {
    const auto &from = starts[index], &to = starts[index + 1];
    batch[index]->passes = std::span(coded.passes).subspan(from.first, to.first - from.first);
    batch[index]->bytes = std::span(coded.bytes).subspan(from.second, to.second - from.second);
  }
  return coded;
}

}  // namespace j2k::ht
