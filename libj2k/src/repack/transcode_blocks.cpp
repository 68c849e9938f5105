#include "repack/transcode_blocks.hpp"

#include <atomic>
#include <bit>

#include "encode/allocate.hpp"
#include "repack/block_coding.hpp"
#include "support/buffer.hpp"
#include "support/fail.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

// Blocks are taken in runs that fill the classic coders' lanes and still fit the cache.
constexpr size_t kRunSamples = 1 << 21, kAlignment = 64;
// More would give a classic block more passes than a packet header can count (T.800 Table B.4).
constexpr int kMostTranscodedPlanes = 55;

// The same blocks, before and after.
struct TranscodingRun {
  std::vector<BlockToOpen> from;
  std::vector<BlockToClose> to;
  size_t samples = 0;
  TileBlocks results;  // only its storage
};

size_t samples_of(const BlockToDecode& block) { return size_t{block.width} * block.height; }

size_t memory_of(const BlockToDecode& block) {
  return support::ceil_div(samples_of(block) * sample_bytes(block.planes), kAlignment) * kAlignment;
}

// A decoded sample's lowest 1 is its midpoint, and so tells its last bit-plane. If that is the same for all, one
// cleanup pass gives them back, whichever pass came last. Otherwise the block ended with a significance pass, which
// visits the same samples under both coders. Returns the passes to skip.
template <class Sample>
int remove_midpoints(void* memory, size_t count) {
  using Unsigned = std::make_unsigned_t<Sample>;
  constexpr size_t kRun = kAlignment / sizeof(Sample);  // of a fixed length, which compilers turn into vector code
  auto* samples = static_cast<Sample*>(memory);
  std::fill_n(samples + count, -count % kRun, 0);
  Unsigned midpoints = 0;
  for (Sample* run = samples; run < samples + count; run += kRun) {
    for (size_t index = 0; index < kRun; ++index) {
      const Sample sample = run[index];
      const Unsigned magnitude = sample < 0 ? Unsigned(0 - Unsigned(sample)) : Unsigned(sample);
      const Unsigned midpoint = magnitude & Unsigned(0 - magnitude), rest = Unsigned(magnitude ^ midpoint) >> 1;
      midpoints |= midpoint;
      run[index] = Sample(sample < 0 ? 0 - rest : rest);
    }
  }
  return midpoints ? 3 * std::countr_zero(midpoints) + (std::has_single_bit(midpoints) ? 0 : 2) : 0;
}

void add_to_runs(StoredComponent& component, uint8_t block_style, std::vector<TranscodingRun>& runs) {
  for_each_stored_block(component, [&](StoredBand& band, uint32_t column, uint32_t row) {
    const int planes = std::max(band.layout.planes + component.roi_shift, 0);
    if (planes > kMostTranscodedPlanes) {
      support::fail(ErrorKind::unsupported,
                    "band {} has {} bit-planes with its region of interest; {} can be transcoded exactly",
                    component.source + 1, planes, kMostTranscodedPlanes);
    }
    if (band.at(column, row).pieces.empty()) return;
    if (runs.empty() || runs.back().samples >= kRunSamples) runs.emplace_back();
    TranscodingRun& run = runs.back();
    BlockToOpen& from = run.from.emplace_back(band, column, row, component.roi_shift);
    from.roi_shift = 0;  // the indices stay shifted
    run.samples += samples_of(from);
    BlockToClose& to = run.to.emplace_back();
    to.stored = &band.at(column, row);
    to.most_planes = planes;
    to.style = block_style;
  });
}

void take_indices(const BlockToDecode& from, BlockToEncode& to) {
  to.samples = from.samples;
  to.stride = to.width = from.width;
  to.height = from.height;
  to.orientation = from.orientation;
  to.may_be_cut = false;
  to.sample_bytes = sample_bytes(from.planes);
  const auto remove = to.sample_bytes == 2   ? remove_midpoints<int16_t>
                      : to.sample_bytes == 4 ? remove_midpoints<int32_t>
                                             : remove_midpoints<int64_t>;
  to.skipped_passes = remove(from.samples, samples_of(from));
}

bool transcode_run(TranscodingRun& run, const Source& input) {
  size_t bytes = 0;
  for (const BlockToOpen& block : run.from) bytes += memory_of(block);
  thread_local support::Buffer samples;
  samples.reserve(bytes);
  uint8_t* next = samples.data();
  for (BlockToOpen& block : run.from) block.samples = std::exchange(next, next + memory_of(block));
  const bool sound = open_blocks(input, run.from, 1);

  for (size_t index = 0; index < run.from.size(); ++index) take_indices(run.from[index], run.to[index]);
  encode_blocks(run.to, run.results, 1);
  for (const BlockToClose& block : run.to) {
    if (block.planes > block.most_planes) {
      support::fail(ErrorKind::request, "a coefficient needs {} bit-planes, but QCD gives {} (T.800 E.1)", block.planes,
                    block.most_planes);
    }
  }
  close_blocks(run.to, {&kUnlimitedBytes, 1});
  return sound;
}

}  // namespace

bool transcode_blocks(TileBlocks& tile, const Source& input, const TileCoding& output, int threads) {
  std::vector<TranscodingRun> runs;
  for (uint32_t band = 0; band < tile.components.size(); ++band)
    add_to_runs(tile.components[band], output.style(band).block_style, runs);
  std::atomic<bool> sound = true;
  support::parallel_for(runs.size(), threads, [&](size_t run) {
    if (!transcode_run(runs[run], input)) sound = false;
  });
  tile.storage.clear();
  for (const TranscodingRun& run : runs) tile.storage.push_back(run.results.storage.front());
  return sound;
}

}  // namespace j2k
