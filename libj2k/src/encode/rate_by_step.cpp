#include "encode/rate_by_step.hpp"

#include <algorithm>
#include <cmath>

#include "encode/detail_histogram.hpp"
#include "encode/pipeline.hpp"
#include "encode/stored_source.hpp"
#include "j2k/jpx.hpp"
#include "profile/table.hpp"

namespace j2k {
namespace {

constexpr uint32_t kPatchSide = 256, kLeastPatches = 4, kMostPatches = 32;
/// One patch in this many is sampled.
constexpr uint64_t kPatchSpacing = 16;
/// The shares of the target between which the search ends.
constexpr double kLeastShare = 0.981, kMostShare = 1.004;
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

/// Patches spread evenly over the image, with no two in a row or column where that can be.
std::vector<Rect> choose_patches(const RasterInfo& info) {
  constexpr double kGoldenSection = 0.6180339887;
  // Small patches have small code-blocks, which cost more bits than the image's.
  const bool is_large = uint64_t{info.width / (2 * kPatchSide)} * (info.height / (2 * kPatchSide)) >= 2 * kPatchSpacing;
  const uint32_t side = is_large ? 2 * kPatchSide : kPatchSide, across = info.width / side, down = info.height / side;
  const auto count = std::clamp<uint64_t>(uint64_t{across} * down / kPatchSpacing, kLeastPatches, kMostPatches);
  std::vector<Rect> patches;
  for (uint64_t index = 0; index < count; ++index) {
    double along = (static_cast<double>(index) + 0.5) / static_cast<double>(count);
    double aside = std::fmod((static_cast<double>(index) + 0.5) * kGoldenSection, 1.0);
    if (down > across) std::swap(along, aside);
    patches.push_back(
        {static_cast<uint32_t>(along * across) * side, static_cast<uint32_t>(aside * down) * side, side, side});
  }
  return patches;
}

Raster side_by_side(const StoredSource& source, const std::vector<Rect>& patches) {
  const uint32_t side = patches[0].width;
  RasterInfo info = source.info();
  info.width = patches.size() * side;
  info.height = side;
  for (BandInfo& band : info.bands) band = {info.width, info.height, band.bits, band.is_signed};
  Raster sample(info);
  const size_t size = sample_size(info.type);
  for (size_t index = 0; index < patches.size(); ++index) {
    for (size_t band = 0; band < info.bands.size(); ++band) {
      for (uint32_t y = 0; y < side; ++y) {
        source.read_row(band, patches[index].x, patches[index].y + y, side,
                        sample.band(band) + (size_t{y} * info.width + index * side) * size);
      }
    }
  }
  return sample;
}

/// Finds the step for a rate: the histogram's, once trials have shown by what factor the histogram errs.
class StepSearch {
 public:
  StepSearch(const StoredSource& source, double target) : target_(target) {
    constexpr double kSamplesCounted = 1 << 20;
    const RasterInfo& info = source.info();
    const double spacing = std::sqrt(static_cast<double>(info.width) * info.height / kSamplesCounted);
    whole_.add(source, {0, 0, info.width, info.height}, static_cast<uint32_t>(std::clamp(spacing, 1.0, 16.0)));
    solve();
  }

  double octaves() const { return octaves_; }
  /// In whole 2048ths between powers of two, as QCD holds it. The parabola stands for `exp2`, whose last bit may differ
  /// between machines.
  double step() const {
    const double whole = std::floor(octaves_), part = octaves_ - whole;
    return std::ldexp(1 + std::round(part * (0.6565 + 0.3435 * part) * 2048) / 2048, static_cast<int>(whole));
  }
  bool is_finest() const { return step() <= kDefaultBaseStep; }

  /// The pixels that `part` counts came to `rate` at this step.
  void correct(double rate, const DetailHistogram& part) {
    const double error = rate / part.rate(octaves_), base = octaves_ - known_at_;
    if (&part == known_of_ && std::abs(base) > kLeastBase)
      drift_ = std::clamp((error - error_) / error / base, -kMostDrift, kMostDrift);
    error_ = error;
    known_at_ = octaves_;
    known_of_ = &part;
    solve();
  }
  void correct(double rate) { correct(rate, whole_); }

 private:
  static constexpr double kLeastBase = 0.01, kMostDrift = 0.4, kFinest = -1, kCoarsest = 40;
  static_assert(kDefaultBaseStep == 0.5);

  void solve() {
    constexpr int kHalvings = 18;
    double fine = kFinest, coarse = kCoarsest;
    for (int turn = 0; turn < kHalvings; ++turn) {
      const double middle = (fine + coarse) / 2;
      const double error = error_ * (1 + drift_ * std::clamp(middle - known_at_, -1.0, 1.0));
      (error * whole_.rate(middle) > target_ ? fine : coarse) = middle;
    }
    octaves_ = fine;
  }

  DetailHistogram whole_;
  double target_, octaves_ = 0;
  double error_ = 1;  ///< The true rate over the histogram's, at the step `known_at_`.
  double drift_ = 0;  ///< The share by which that grows in an octave.
  double known_at_ = 0;
  const DetailHistogram* known_of_ = nullptr;
};

EncodeOptions at_step(EncodeOptions options, double step) {
  options.rates = std::vector<double>{};
  options.main.coding.reversible = false;
  options.main.coding.step = step;
  return options;
}

void predict(const StoredSource& source, const EncodeOptions& options, int threads, StepSearch& search) {
  constexpr int kMostSamplePasses = 6;
  constexpr double kNear = 0.15;  // In octaves.
  const std::vector<Rect> patches = choose_patches(source.info());
  Raster sample = side_by_side(source, patches);
  DetailHistogram detail;
  for (const Rect& patch : patches) detail.add(source, patch, 1);
  EncodeOptions plain{.profile = Profile::profile1,
                      .high_throughput = true,
                      .lossless = false,
                      .tile = EncodeOptions::Size{patches[0].width, patches[0].height},
                      .tlm = false,
                      .plt = false};
  plain.main.coding = options.main.coding;
  plain.main.colour_transform = options.main.colour_transform;
  for (int pass = 0; pass < kMostSamplePasses; ++pass) {
    const EncodeOptions trial = at_step(plain, search.step());
    MemorySink sink;
    const double rate =
        encode_codestream(sample, Encoding(sample.info(), trial), trial, sink, {threads}).achieved_rates.back();
    const double tried = search.octaves();
    search.correct(rate, detail);
    if (std::abs(search.octaves() - tried) < kNear) break;
  }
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
  const double least_share = std::max(kLeastShare, 1 - kMostShortfall / target);
  StepSearch search(stored, target * (least_share + kMostShare) / 2);
  predict(stored, options, execution.threads, search);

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
    if (share <= kMostShare && (share >= least_share || search.is_finest())) {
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
