#include <algorithm>
#include <bit>

#include "image/access.hpp"
#include "image/derived.hpp"
#include "support/checked.hpp"

namespace nitf::image {
namespace {

class Stack final : public DerivedPixels {
 public:
  explicit Stack(std::vector<Image> segments)
      : DerivedPixels(ImageAccess::pixels(segments[0]).storage), segments_(std::move(segments)) {
    origin_x = ImageAccess::pixels(segments_[0]).origin_x;
    origin_y = ImageAccess::pixels(segments_[0]).origin_y;
    tops_.push_back(0);
    for (const Image& segment : segments_) tops_.push_back(tops_.back() + segment.info().height);
    storage.height = tops_.back();
    join_masks();
  }

  const j2k::Image* jpeg2000() const override { return segments_[0].jpeg2000(); }
  bool converts_to_rgb() const override { return segments_[0].converts_to_rgb(); }
  j2k::RasterInfo describe(const j2k::Request& request) const override { return sampled(segments_[0].info(), request); }

  j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink,
                       const j2k::Execution& execution) const override {
    const j2k::RasterInfo raster = describe(request);
    const j2k::Rect window = window_of(request);
    sink.begin(raster);
    RowShifter shifter(sink);
    j2k::Warnings warnings;
    for (size_t index = 0; index < segments_.size(); ++index) {
      const uint32_t top = std::max(window.y, tops_[index]),
                     bottom = std::min(window.y + window.height, tops_[index + 1]);
      if (top >= bottom) continue;
      j2k::Execution share{execution.threads};
      if (execution.progress)
        share.progress = [&](double done) {
          execution.progress((top - window.y + done * (bottom - top)) / window.height);
        };
      j2k::Request part = request;
      part.window = {window.x, top - tops_[index], window.width, bottom - top};
      support::append(warnings, decode_part(index, part, raster, shifter, share));
    }
    return warnings;
  }

 private:
  /// The blocks form one grid only if each segment ends where a row of them does.
  void join_masks() {
    Blocking& blocks = storage.blocking;
    std::vector<bool> absent;
    bool one_grid = storage.mode != 'S';
    for (const Image& segment : segments_) {
      const Blocking& own = segment.blocking();
      one_grid &= own.width == blocks.width && own.height == blocks.height && own.top == 0 && own.left == blocks.left &&
                  (&segment == &segments_.back() || segment.info().height % own.height == 0);
      std::vector<bool> flags = segment.mask().absent;
      flags.resize(size_t{own.across} * own.down);
      absent.insert(absent.end(), flags.begin(), flags.end());
    }
    blocks.down = support::ceil_div(uint64_t{storage.height} + blocks.top, blocks.height);
    storage.mask.absent = one_grid && std::ranges::count(absent, true) > 0 ? absent : std::vector<bool>{};
  }

  /// A segment is reduced as far as its samples fall on the stack's lattice, and the rest is done by picking.
  j2k::Warnings decode_part(size_t index, j2k::Request part, const j2k::RasterInfo& raster, j2k::RasterSink& sink,
                            const j2k::Execution& execution) const {
    const Pixels& own = ImageAccess::pixels(segments_[index]);
    const j2k::Rect window = window_of(part);
    const uint64_t x = uint64_t{origin_x} + window.x, y = uint64_t{origin_y} + tops_[index] + window.y;
    const uint64_t step = uint64_t{1} << part.reduce;
    const auto height = static_cast<uint32_t>(support::ceil_div(y + window.height, step) - support::ceil_div(y, step));
    if (height == 0) return {};
    const int wanted = part.reduce;
    const int deepest = static_cast<int>(std::bit_width(std::max(own.storage.width, own.storage.height) - 1));
    const uint32_t shift = (origin_x - own.origin_x) | (origin_y + tops_[index] - own.origin_y);
    part.reduce = std::min({wanted, std::countr_zero(shift), deepest});
    const auto axis = [&](uint64_t start) {
      return every_multiple(support::ceil_div(start, uint64_t{1} << part.reduce), wanted - part.reduce);
    };
    if (part.reduce == wanted) return own.decode_upsampled(part, sink, execution);
    const std::vector<SampleGrid> grids(raster.bands.size(), {axis(x), axis(y)});
    return own.decode_upsampled(part, *repeat_samples(sink, raster.width, height, grids), execution);
  }

  std::vector<Image> segments_;
  std::vector<uint32_t> tops_;  // The first row of each, and then the height.
};

}  // namespace

Image stack(std::vector<Image> segments) {
  if (segments.size() == 1) return segments[0];
  j2k::Warnings warnings;
  for (const Image& segment : segments) support::append(warnings, segment.warnings());
  return ImageAccess::make(std::make_unique<Stack>(std::move(segments)), std::move(warnings));
}

}  // namespace nitf::image
