#include "nitf/image.hpp"

#include <algorithm>

#include "image/access.hpp"
#include "support/checked.hpp"

namespace nitf {
namespace image {
namespace {

struct Span {
  uint32_t first = 0, count = 0;
};

/// The samples of `window` that lie in the pixels from `start` to `end`.
Span samples_between(int64_t start, int64_t end, Span window, uint64_t origin, uint64_t spacing) {
  const auto sample = [&](int64_t pixel) {
    const auto inside = std::clamp<int64_t>(pixel, window.first, int64_t{window.first} + window.count);
    return static_cast<uint32_t>(support::ceil_div(origin + inside, spacing) -
                                 support::ceil_div(origin + window.first, spacing));
  };
  return {sample(start), sample(end) - sample(start)};
}

class SharedSource final : public j2k::RasterSource {
 public:
  explicit SharedSource(std::shared_ptr<j2k::RasterSource> source) : source_(std::move(source)) {}
  const j2k::RasterInfo& info() const override { return source_->info(); }
  void read(std::span<const Destination> strip) override { source_->read(strip); }

 private:
  std::shared_ptr<j2k::RasterSource> source_;
};

}  // namespace

std::vector<j2k::Rect> Pixels::absent_areas(const j2k::Rect& window, uint64_t dx, uint64_t dy) const {
  std::vector<j2k::Rect> areas;
  const Blocking& blocks = storage.blocking;
  for (uint64_t block = 0; !storage.mask.absent.empty() && block < storage.blocks_per_band(); ++block) {
    bool absent = true;
    for (uint64_t same = block; absent && same < storage.block_count(); same += storage.blocks_per_band())
      absent = storage.is_absent(same);
    if (!absent) continue;
    const int64_t left = static_cast<int64_t>(block % blocks.across) * blocks.width - blocks.left;
    const int64_t top = static_cast<int64_t>(block / blocks.across) * blocks.height - blocks.top;
    const Span across = samples_between(left, left + blocks.width, {window.x, window.width}, origin_x, dx);
    const Span down = samples_between(top, top + blocks.height, {window.y, window.height}, origin_y, dy);
    if (across.count > 0 && down.count > 0) areas.push_back({across.first, down.first, across.count, down.count});
  }
  return areas;
}

}  // namespace image

struct Image::State {
  std::unique_ptr<image::Pixels> pixels;
  j2k::RasterInfo info;
  j2k::Warnings warnings;
};

Image::Image(const File& file, size_t index, const j2k::OpenOptions& options) {
  if (file.images.empty()) support::fail(j2k::ErrorKind::request, "the file has no image segment");
  if (index >= file.images.size())
    support::fail(j2k::ErrorKind::request, "there is no image {}: the file has {}", index + 1, file.images.size());
  const Segment& segment = file.images[index];
  auto state = std::make_shared<State>();
  image::Storage storage = image::read_data_area(segment, index, options.limits);
  image::read_rpf_sections(segment, file.header, storage);
  const bool is_jpeg2000 = storage.ic == "C8" || storage.ic == "M8" || storage.ic == "CD" || storage.ic == "MD";
  state->pixels = is_jpeg2000 ? image::open_jpeg2000(std::move(storage), &segment.subheader, options, state->warnings)
                              : image::open_blocks(std::move(storage), segment.subheader, state->warnings);
  state->info = state->pixels->describe({});
  state_ = std::move(state);
}

Image::Image(j2k::SourcePtr source, const j2k::OpenOptions& options) {
  auto state = std::make_shared<State>();
  image::Storage storage;
  storage.data = std::move(source);
  state->pixels = image::open_jpeg2000(std::move(storage), nullptr, options, state->warnings);
  state->info = state->pixels->describe({});
  state_ = std::move(state);
}

Image ImageAccess::make(std::unique_ptr<image::Pixels> pixels, j2k::Warnings warnings) {
  j2k::RasterInfo info = pixels->describe({});
  Image image;
  image.state_ = std::make_shared<Image::State>(Image::State{std::move(pixels), std::move(info), std::move(warnings)});
  return image;
}

const image::Pixels& ImageAccess::pixels(const Image& image) { return *image.state_->pixels; }

const j2k::RasterInfo& Image::info() const { return state_->info; }
const Blocking& Image::blocking() const { return state_->pixels->storage.blocking; }
const Mask& Image::mask() const { return state_->pixels->storage.mask; }
const j2k::Image* Image::jpeg2000() const { return state_->pixels->jpeg2000(); }
bool Image::converts_to_rgb() const { return state_->pixels->converts_to_rgb(); }
const j2k::Warnings& Image::warnings() const { return state_->warnings; }

j2k::RasterInfo Image::describe(const j2k::Request& request) const { return state_->pixels->describe(request); }

j2k::Warnings Image::decode(const j2k::Request& request, j2k::RasterSink& sink, const j2k::Execution& execution) const {
  return state_->pixels->decode(request, sink, execution);
}

j2k::Warnings Image::decode_upsampled(const j2k::Request& request, j2k::RasterSink& sink,
                                      const j2k::Execution& execution) const {
  return state_->pixels->decode_upsampled(request, sink, execution);
}

j2k::Raster Image::read(const j2k::Request& request, const j2k::Execution& execution, j2k::Warnings* warnings) const {
  return std::move(read_many({&request, 1}, execution, warnings).front());
}

std::vector<j2k::Raster> Image::read_many(std::span<const j2k::Request> requests, const j2k::Execution& execution,
                                          j2k::Warnings* warnings) const {
  j2k::Warnings ignored;
  return state_->pixels->read_many(requests, execution, warnings ? *warnings : ignored);
}

std::unique_ptr<j2k::RasterSource> Image::stream(const j2k::Request& request, int threads,
                                                 j2k::Warnings* warnings) const {
  j2k::RasterInfo raster = describe(request);
  if (auto own = state_->pixels->own_stream(request, threads))
    return std::make_unique<image::SharedSource>(std::move(own));
  // The source shares the state, so it may outlive this object.
  return image::pull_from(std::move(raster), [state = state_, more = state_->pixels->rows(request, threads, warnings)](
                                                 j2k::RasterSink& sink) { return more(sink); });
}

std::vector<j2k::Rect> Image::absent_areas(const j2k::Request& request) const {
  describe(request);
  const uint64_t spacing = uint64_t{1} << request.reduce;
  return state_->pixels->absent_areas(state_->pixels->window_of(request), spacing, spacing);
}

}  // namespace nitf
