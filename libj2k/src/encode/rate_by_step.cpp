#include "encode/rate_by_step.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <bit>
#include "encode/pipeline.hpp"
#include "encode/stored_source.hpp"
#include "j2k/jpx.hpp"
#include "profile/table.hpp"

namespace j2k {
namespace {

constexpr uint32_t kPatchSide = 256, kLeastPatches = 4, kMostPatches = 64;
/// One patch in this many is sampled.
constexpr uint64_t kPatchSpacing = 16;
/// As shares of the target: where a pass aims, and what ends the search.
constexpr double kAim = 0.997, kLeastShare = 0.981, kMostShare = 1.004;
/// In bits a sample. At a high rate, this much costs a quarter of a decibel.
constexpr double kMostShortfall = 0.04;
constexpr int kMostPasses = 5;

/// Holds a trial's bytes, which may be too many for memory.
class TrialSink final : public Sink {
 public:
  TrialSink(bool spills, const std::string& folder) {
    if (spills) file_ = support::open_scratch_file(folder);
  }
  uint64_t size() const override { return size_; }
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override {
    file_ ? support::write_at(file_.get(), offset, bytes, "a temporary file") : memory_.write_at(offset, bytes);
    size_ = std::max(size_, offset + bytes.size());
  }
  void copy_to(Sink& sink) {
    file_ ? sink.copy(*open_descriptor(file_.get()), {0, size_}) : sink.write(memory_.bytes());
  }

 private:
  MemorySink memory_;
  support::Descriptor file_;
  uint64_t size_ = 0;
};

/// How busy each patch is, from a few of its rows. Only the order matters.
std::vector<double> patch_activity(const StoredSource& source, uint32_t across, uint32_t down) {
  constexpr uint32_t kRowSpacing = 32;
  const RasterInfo& info = source.info();
  std::vector<double> activity(size_t{across} * down);
  Raster row({info.width, 1, info.type, {{info.width, 1, info.bands[0].bits, info.bands[0].is_signed}}});
  for (uint32_t y = kRowSpacing / 2; y < down * kPatchSide; y += kRowSpacing) {
    source.read_row(0, 0, y, info.width, row.band(0));
    for (uint32_t x = 0; x < across * kPatchSide; x += 4) {
      const auto difference = static_cast<uint64_t>(std::abs(row.at(0, x + 1, 0) - row.at(0, x, 0)));
      activity[y / kPatchSide * across + x / kPatchSide] += static_cast<double>(std::bit_width(difference));
    }
  }
  return activity;
}

/// Patches side by side, evenly spaced from the plainest to the busiest.
Raster sample_of(const StoredSource& source) {
  RasterInfo info = source.info();
  const uint32_t across = info.width / kPatchSide, down = info.height / kPatchSide;
  const std::vector<double> activity = patch_activity(source, across, down);
  std::vector<size_t> order(activity.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t patch) { return activity[patch]; });
  const size_t count = std::clamp<size_t>(order.size() / kPatchSpacing, kLeastPatches, kMostPatches);
  info.width = count * kPatchSide;
  info.height = kPatchSide;
  for (BandInfo& band : info.bands) band = {info.width, info.height, band.bits, band.is_signed};
  Raster sample(info);
  const size_t size = sample_size(info.type);
  for (size_t index = 0; index < count; ++index) {
    const size_t patch = order[(2 * index + 1) * order.size() / (2 * count)];
    for (size_t band = 0; band < info.bands.size(); ++band) {
      for (uint32_t y = 0; y < kPatchSide; ++y) {
        source.read_row(band, patch % across * kPatchSide, patch / across * kPatchSide + y, kPatchSide,
                        sample.band(band) + (size_t{y} * info.width + index * kPatchSide) * size);
      }
    }
  }
  return sample;
}

/// A step, in octaves, and the rate that it gave.
struct Trial {
  double octaves, rate;
};

/// Finds the step for a rate from trials. Steps are whole 2048ths of an octave, so that all machines choose alike.
class StepSearch {
 public:
  StepSearch(double target, double octaves) : target_(target), octaves_(octaves) {}

  double step() const {
    // Between powers of two the step is linear, as it is in QCD.
    const double whole = std::floor(octaves_);
    return std::ldexp(1 + std::round((octaves_ - whole) * 2048) / 2048, static_cast<int>(whole));
  }
  bool is_finest() const { return step() <= kDefaultBaseStep; }

  /// A rate falls by about one bit an octave, or by half at low rates, so its root is nearly a straight line.
  void correct(double rate) {
    const Trial now{octaves_, rate};
    const double base = now.octaves - last_.octaves;
    const double fall =
        last_.rate > 0 && std::abs(base) > kLeastBase ? (std::sqrt(last_.rate) - std::sqrt(rate)) / base : 0;

    if (fall > kLeastFall) fall_ = fall;
    last_ = now;
    const double move = std::clamp((std::sqrt(rate) - std::sqrt(target_)) / fall_, -kLongestMove, kLongestMove);
    octaves_ = std::clamp(octaves_ + move, kFinest, kCoarsest);
  }

  /// The next trials are of other pixels, whose rates cannot be compared with those so far.
  void change_subject() { last_ = {}; }

 private:
  static constexpr double kLeastBase = 0.002, kLeastFall = 0.002, kLongestMove = 4, kFinest = -1, kCoarsest = 40;
  static_assert(kDefaultBaseStep == 0.5);

  double target_, octaves_;
  double fall_ = 0.25;  ///< Of the rate's root, in an octave.
  Trial last_{};        ///< Its rate is 0 before the first.
};

EncodeOptions at_step(EncodeOptions options, double step) {
  options.rates = std::vector<double>{};
  options.main.coding.reversible = false;
  options.main.coding.step = step;
  return options;
}

void predict(const StoredSource& source, const EncodeOptions& options, double target, int threads, StepSearch& search) {
  constexpr int kMostSamplePasses = 6;
  constexpr double kNear = 0.1;
  Raster sample = sample_of(source);
  EncodeOptions plain{.profile = Profile::profile1,
                      .high_throughput = true,
                      .lossless = false,
                      .tile = EncodeOptions::Size{},
                      .tlm = false,
                      .plt = false};
  plain.main.coding = options.main.coding;
  plain.main.colour_transform = options.main.colour_transform;
  for (int pass = 0; pass < kMostSamplePasses; ++pass) {
    const EncodeOptions trial = at_step(plain, search.step());
    MemorySink sink;
    const double rate =
        encode_codestream(sample, Encoding(sample.info(), trial), trial, sink, {threads}).achieved_rates.back();
    search.correct(rate);
    if (search.is_finest() || (pass > 0 && std::abs(rate / target - 1) < kNear)) break;
  }
  search.change_subject();
}

}  // namespace

bool can_rate_by_step(const RasterInfo& info, const EncodeOptions& options, const Encoding& encoding) {
  const EncodePlan& plan = encoding.plan;
  const auto is_whole = [&](const BandInfo& band) { return band.width == info.width && band.height == info.height; };
  const bool is_plain = !options.main.coding.step && options.main.components.empty() && options.tiles.empty() &&
                        options.region.empty() && extension_names(plan.rsiz).empty();
  return options.high_throughput && plan.target_rates.back() > 0 && !plan.reversible && is_plain &&
         options.rate_control.value_or(EncodeOptions::RateControl::image) == EncodeOptions::RateControl::image &&
         uint64_t{info.width / kPatchSide} * (info.height / kPatchSide) >= kLeastPatches &&
         std::ranges::all_of(info.bands, is_whole);
}

EncodeResult encode_by_step(RasterSource& source, const Encoding& encoding, const EncodeOptions& options, Sink& sink,
                            const Execution& execution) {
  const RasterInfo& info = source.info();
  const double target = encoding.plan.target_rates.back();
  StoredSource stored(source, options.spill_after, options.spill_folder);
  // Imagery without loss takes about two thirds of its depth.
  StepSearch search(kAim * target, std::max(info.bands[0].bits * 0.7 - target, 0.0));
  predict(stored, options, target, execution.threads, search);

  const bool spills = target / 8 * info.width * info.height * static_cast<double>(info.bands.size()) >
                      static_cast<double>(options.spill_after);
  double shown = 0;
  const auto pass_of = [&](int pass) {
    Execution part{execution.threads};
    if (execution.progress)
      part.progress = [&, pass](double done) {
        execution.progress(shown = std::max(shown, std::min(pass + done, 1.99) / 2));
      };
    return part;
  };
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const EncodeOptions trial = at_step(options, search.step());
    TrialSink bytes(spills, options.spill_folder);
    EncodeResult result = encode_codestream(stored, Encoding(info, trial), trial, bytes, pass_of(pass));
    const double share = result.achieved_rates.back() / target;
    if (share <= kMostShare && (share >= std::max(kLeastShare, 1 - kMostShortfall / target) || search.is_finest())) {
      bytes.copy_to(sink);
      result.plan.target_rates = encoding.plan.target_rates;
      if (execution.progress) execution.progress(1);
      return result;
    }
    search.correct(result.achieved_rates.back());
  }
  // Its size jumps with the step, as that of a drawing may. Choosing each block's precision meets any rate.
  return encode_codestream(stored, encoding, options, sink, pass_of(kMostPasses));
}

}  // namespace j2k
