// The reductions that a codestream's packets cannot give (BPJ2K01.10 A.9).
#include <algorithm>
#include <bit>
#include <map>
#include <mutex>

#include "image/derived.hpp"
#include "input/scratch_sink.hpp"
#include "j2k/encode.hpp"
#include "support/checked.hpp"

namespace nitf::image {
namespace {

class AnyReduction final : public DerivedPixels {
 public:
  explicit AnyReduction(std::unique_ptr<Pixels> coded)
      : DerivedPixels(coded->storage), coded_(std::move(coded)), levels_(coded_->jpeg2000()->info().halvings) {
    origin_x = coded_->origin_x;
    origin_y = coded_->origin_y;
  }

  const j2k::Image* jpeg2000() const override { return coded_->jpeg2000(); }

  j2k::RasterInfo describe(const j2k::Request& request) const override {
    return is_coded(request) ? coded_->describe(request) : sampled(coded_->describe({}), request);
  }

  j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink,
                       const j2k::Execution& execution) const override {
    if (is_coded(request)) return coded_->decode(request, sink, execution);
    return storage.holds_classes ? pick(request, sink, execution) : go_on(request, sink, execution);
  }

  j2k::Warnings decode_upsampled(const j2k::Request& request, j2k::RasterSink& sink,
                                 const j2k::Execution& execution) const override {
    return is_coded(request) ? coded_->decode_upsampled(request, sink, execution) : decode(request, sink, execution);
  }

  std::vector<j2k::Raster> read_many(std::span<const j2k::Request> requests, const j2k::Execution& execution,
                                     j2k::Warnings& warnings) const override {
    const bool coded = std::ranges::all_of(requests, [&](const j2k::Request& request) { return is_coded(request); });
    return coded ? coded_->read_many(requests, execution, warnings)
                 : DerivedPixels::read_many(requests, execution, warnings);
  }

  MoreRows rows(const j2k::Request& request, int threads, j2k::Warnings* warnings) const override {
    return is_coded(request) ? coded_->rows(request, threads, warnings)
                             : DerivedPixels::rows(request, threads, warnings);
  }

 private:
  /// The lowest resolution, coded again with all the levels that it has room for.
  struct Continuation {
    j2k::Image image;
    j2k::Warnings warnings;
  };

  bool is_coded(const j2k::Request& request) const { return request.reduce <= (storage.holds_classes ? 0 : levels_); }

  j2k::Warnings pick(const j2k::Request& request, j2k::RasterSink& sink, const j2k::Execution& execution) const {
    const j2k::RasterInfo raster = describe(request);
    const j2k::Rect window = window_of(request);
    const SampleGrid grid{every_multiple(uint64_t{origin_x} + window.x, request.reduce),
                          every_multiple(uint64_t{origin_y} + window.y, request.reduce)};
    const auto picker = repeat_samples(sink, raster.width, raster.height, std::vector(raster.bands.size(), grid));
    return coded_->decode_upsampled({window, 0, request.layers, request.bands}, *picker, execution);
  }

  uint32_t lowest(uint64_t position) const { return support::ceil_div(position, uint64_t{1} << levels_); }

  j2k::Warnings go_on(const j2k::Request& request, j2k::RasterSink& sink, const j2k::Execution& execution) const {
    describe(request);
    const j2k::Rect window = window_of(request);
    const uint64_t x = uint64_t{origin_x} + window.x, y = uint64_t{origin_y} + window.y;
    const j2k::Rect small{lowest(x) - lowest(origin_x), lowest(y) - lowest(origin_y),
                          lowest(x + window.width) - lowest(x), lowest(y + window.height) - lowest(y)};
    const Continuation& deeper = continuation(request.layers, execution.threads);
    deeper.image.decode({small, request.reduce - levels_, 0, request.bands}, sink, execution);
    return deeper.warnings;
  }

  const Continuation& continuation(int layers, int threads) const {
    const std::lock_guard lock(mutex_);
    if (const auto found = continuations_.find(layers); found != continuations_.end()) return found->second;
    j2k::Warnings warnings;
    const j2k::Request request{.reduce = levels_, .layers = layers};
    const j2k::RasterInfo raster = coded_->describe(request);
    MoreRows more = coded_->rows(request, threads, &warnings);
    if (Upsampler::describe(raster) != raster) {
      more = [&, first = true](j2k::RasterSink& sink) mutable {
        if (first) warnings = coded_->decode_upsampled(request, sink, {threads});
        return std::exchange(first, false);
      };
    }
    j2k::EncodeOptions options{.profile = j2k::Profile::profile1, .high_throughput = true};
    options.tile = j2k::EncodeOptions::Size{};
    options.image_offset = {lowest(origin_x), lowest(origin_y)};
    options.main.coding.levels = std::bit_width(std::max(storage.width, storage.height) - 1) - levels_;
    options.main.colour_transform = false;
    options.extensions.floating_point = true;
    ScratchSink coded;
    j2k::encode(*pull_from(Upsampler::describe(raster), more), options, coded, {threads});
    const j2k::Image image(coded.source(), {storage.limits});
    return continuations_.emplace(layers, Continuation{image, warnings}).first->second;
  }

  std::unique_ptr<Pixels> coded_;
  int levels_;
  mutable std::mutex mutex_;
  mutable std::map<int, Continuation> continuations_;  // By the layers that were kept.
};

}  // namespace

std::unique_ptr<Pixels> with_any_reduction(std::unique_ptr<Pixels> coded) {
  return std::make_unique<AnyReduction>(std::move(coded));
}

}  // namespace nitf::image
