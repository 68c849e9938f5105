#include "render/view.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "image/derived.hpp"
#include "support/checked.hpp"

namespace nitf::render {
namespace {

/// A raster of up to this many pixels is decoded once, for both the survey and the picture.
constexpr uint64_t kSmallRaster = uint64_t{1} << 21;

uint64_t pixels_of(const Sampling& sampling) { return uint64_t{sampling.width} * sampling.height; }

/// The first whole pixel that an axis covers, and how many.
std::pair<uint32_t, uint32_t> covered(const Axis& axis, uint32_t size) {
  const double first = std::clamp(std::floor(axis.start), 0.0, size - 1.0);
  const double end = std::clamp<double>(std::ceil(axis.start + axis.count * axis.step), first + 1, size);
  return {static_cast<uint32_t>(first), static_cast<uint32_t>(end - first)};
}

}  // namespace

Point pixel_size(const Image& image, const Header* subheader) {
  if (!subheader || !image.jpeg2000()) return {1, 1};
  const j2k::ImageInfo& info = image.jpeg2000()->info();
  if (subheader->integer_or("NCOLS", 0) != info.grid.width || subheader->integer_or("NROWS", 0) != info.grid.height)
    return {1, 1};
  const auto along = [](uint32_t points, uint32_t pixels, double spacing) { return points == pixels ? 1 : spacing; };
  return {along(info.grid.width, info.width, info.pixel_dx), along(info.grid.height, info.height, info.pixel_dy)};
}

void check_picture_size(double width, double height, const j2k::Limits& limits) {
  constexpr double kLongestSide = 1 << 28;
  constexpr uint64_t kWorkBytesPerColumn = 64;
  if (!(width <= kLongestSide && height <= kLongestSide)) {
    support::fail(j2k::ErrorKind::limit,
                  "a picture of {:.0f} x {:.0f} pixels is too large; draw a part, or a thumbnail", width, height);
  }
  const auto columns = static_cast<uint64_t>(width);
  support::check_limit(columns * static_cast<uint64_t>(height), limits.pixels, "pixels", "the picture's pixel count");
  support::check_limit(columns * kWorkBytesPerColumn, limits.memory, "memory", "the memory for a row of the picture");
}

/// Takes values at an even pace, which runs on from row to row and visits every column in turn.
class View::Surveyor final : public j2k::RasterSink {
 public:
  Surveyor(const View& view, const Sampling& sampling, Survey& survey)
      : values_(view.recipe_, view.transparency_, view.image_.info().type, sampling),
        colours_(view.recipe_.colours.size()),
        width_(sampling.width),
        pace_(pixels_of(sampling) / kValues | 1),
        survey_(survey) {
    while (std::gcd(pace_, width_) != 1) pace_ += 2;
  }

  void begin(const j2k::RasterInfo& /*info*/) override {}
  void write(Strip strip) override {
    for (uint32_t row = 0; row < strip[0].count; ++row, ++y_, x_ -= width_) {
      if (x_ < width_) values_.load(strip, row, y_);
      for (; x_ < width_; x_ += pace_) {
        for (size_t index = 0; values_.opacity()[x_] > 0 && index < colours_; ++index) {
          if (const float value = values_.colour(index)[x_]; std::isfinite(value)) survey_[index].push_back(value);
        }
      }
    }
  }

 private:
  static constexpr uint64_t kValues = 16384;

  RowValues values_;
  size_t colours_;
  uint64_t width_, pace_, x_ = 0;
  uint32_t y_ = 0;
  Survey& survey_;
};

/// Turns decoded rows into rows of the picture. It counts them itself, so they may come from several decodes.
class View::Shader final : public j2k::RasterSink {
 public:
  Shader(const View& view, const Ranges& ranges, RowSink& sink)
      : view_(view),
        ranges_(ranges),
        sampling_(view.sampling(view.window_, view.reduce_)),
        values_(view.recipe_, view.transparency_, view.image_.info().type, sampling_),
        colours_(view.recipe_.colours.size()),
        planes_(view.planes() * sampling_.width),
        before_icc_(view.icc_ ? colours_ * sampling_.width : 0),
        sink_(sink) {
    if (view.across_.keeps(sampling_.width) && view.down_.keeps(sampling_.height)) return;
    resampler_ =
        resampler(picture_info(sampling_.width, sampling_.height, view.planes()), view.across_, view.down_, sink);
  }

  void begin(const j2k::RasterInfo& /*info*/) override {}
  void write(Strip strip) override {
    for (uint32_t row = 0; row < strip[0].count; ++row) {
      values_.load(strip, row, y_++);
      shade();
      if (view_.is_transparent_) add_opacity();
      (resampler_ ? *resampler_ : sink_).add(planes_.data());
    }
  }

 private:
  template <class T>
  void quantize_into(T* planes) {
    for (size_t index = 0; index < colours_; ++index)
      quantize(values_.colour(index), ranges_[index], planes + index * sampling_.width);
  }

  void shade() {
    if (!view_.icc_) return quantize_into(planes_.data());
    if (view_.icc_->deep()) {
      quantize_into(before_icc_.data());
    } else {
      quantize_into(reinterpret_cast<uint8_t*>(before_icc_.data()));
    }
    view_.icc_->apply(before_icc_.data(), sampling_.width, planes_.data(), sampling_.width);
  }

  void add_opacity() {
    const std::span<const uint8_t> opacity = values_.opacity();
    if (view_.keeps_alpha_) {
      std::copy(opacity.begin(), opacity.end(), &planes_[colours_ * opacity.size()]);
      return;
    }
    for (size_t index = 0; index < colours_; ++index) {
      uint8_t* plane = &planes_[index * opacity.size()];
      for (size_t x = 0; x < opacity.size(); ++x) plane[x] = static_cast<uint8_t>((plane[x] * opacity[x] + 127) / 255);
    }
  }

  const View& view_;
  Ranges ranges_;
  Sampling sampling_;
  RowValues values_;
  size_t colours_;
  std::vector<uint8_t> planes_;
  std::vector<uint16_t> before_icc_;
  RowSink& sink_;
  std::unique_ptr<RowSink> resampler_;
  uint32_t y_ = 0;
};

View::View(Image image, const Segment* segment, const RenderOptions& options, j2k::Warnings& warnings,
           const Description* description)
    : image_(std::move(image)),
      recipe_(choose_recipe(image_, segment ? &segment->subheader : nullptr, description, options, warnings)),
      transparency_(transparency_of(image_, segment, options.limits)),
      ranges_(options.range ? std::vector{*options.range} : options.ranges),
      limits_(options.limits),
      layers_(options.request.layers),
      keeps_alpha_(options.alpha) {
  for (const SampleRange& range : ranges_) {
    if (!std::isfinite(range.white - range.black) || range.white == range.black)
      support::fail(j2k::ErrorKind::request, "black and white must be two different numbers");
  }
  if (recipe_.icc.empty()) return;
  icc_ = IccTransform::open(recipe_.icc, recipe_.colours.size(), recipe_.colours[0].nominal.white > UINT8_MAX);
  if (!icc_) support::warn(warnings, "the ICC profile in the colr box cannot be used; sRGB is assumed");
}

Sampling View::sampling(const j2k::Rect& window, int reduce) const {
  if (!image_.jpeg2000()) return wavelet_sampling(window, reduce);
  const j2k::ImageInfo& info = image_.jpeg2000()->info();
  return wavelet_sampling(window, reduce, static_cast<uint32_t>(support::ceil_div(info.grid.x, info.pixel_dx)),
                          static_cast<uint32_t>(support::ceil_div(info.grid.y, info.pixel_dy)));
}

int View::usable_reduction(int wanted) const {
  const j2k::Image* codestream = image_.jpeg2000();
  int reduce = std::clamp(wanted, 0, !codestream ? 30 : recipe_.indexed ? 0 : codestream->info().halvings);
  while (reduce > 0 && pixels_of(sampling(window_, reduce)) == 0) --reduce;
  return reduce;
}

void View::set_window(const j2k::Rect& window) {
  image_.describe(request(window, 0));  // Checks the window.
  window_ = window;
  is_transparent_ = recipe_.opacity || transparency_.touches(window);
}

void View::frame(const j2k::Rect& window, int reduce, Point size) {
  set_window(window);
  const j2k::RasterInfo raster = image_.describe(request(window, reduce));
  // The samples of a palette cannot be reduced, but its colours can.
  reduce_ = image_.jpeg2000() && recipe_.indexed ? 0 : reduce;
  const double rest = std::exp2(reduce - reduce_);
  check_picture_size(raster.width * size.x, raster.height * size.y, limits_);
  across_ = {static_cast<uint32_t>(std::ceil(raster.width * size.x)), 0, rest / size.x};
  down_ = {static_cast<uint32_t>(std::ceil(raster.height * size.y)), 0, rest / size.y};
  check_picture_size(sampling(window, reduce_).width, 1, limits_);
}

void View::frame(Axis across, Axis down) {
  const auto columns = covered(across, image_.info().width), rows = covered(down, image_.info().height);
  set_window({columns.first, rows.first, columns.second, rows.second});
  // Other compressions reduce by dropping samples, so enough must be left to average.
  const int spare = image_.jpeg2000() ? 0 : 3;
  reduce_ = usable_reduction(std::ilogb(std::min(across.step, down.step)) - spare);
  const double scale = std::exp2(reduce_);
  across_ = {across.count, (across.start - window_.x) / scale, across.step / scale};
  down_ = {down.count, (down.start - window_.y) / scale, down.step / scale};
  check_picture_size(sampling(window_, reduce_).width, 1, limits_);
}

std::optional<Picture::Origin> View::origin() const {
  if (across_.step != down_.step) return std::nullopt;
  const Point first{across_.start + across_.step / 2, down_.start + down_.step / 2};
  return Picture::Origin{request(window_, reduce_), {across_.count, down_.count, first, across_.step}};
}

void View::add_to(Survey& survey, int threads) const {
  if (recipe_.contrast == Contrast::nominal) return;
  // A wavelet smooths the extremes away, so it is not taken far.
  const int most = reduce_ + (image_.jpeg2000() ? 3 : 8);
  int reduce = reduce_;
  while (reduce < most && pixels_of(sampling(window_, reduce)) > kSmallRaster / 2) ++reduce;
  reduce = std::max(usable_reduction(reduce), reduce_);
  Surveyor surveyor(*this, sampling(window_, reduce), survey);
  image_.decode_upsampled(request(window_, reduce), surveyor, {.threads = threads});
}

Ranges View::ranges(Survey survey) const {
  if (ranges_.empty()) return choose_ranges(recipe_, std::move(survey));
  return {ranges_[0], ranges_[1 % ranges_.size()], ranges_[2 % ranges_.size()]};
}

j2k::Warnings View::draw(RowSink& sink, const j2k::Execution& execution) const {
  const Sampling decoded = sampling(window_, reduce_);
  Survey survey;
  if (recipe_.contrast == Contrast::nominal || pixels_of(decoded) > kSmallRaster) {
    add_to(survey, execution.threads);
    Shader shader(*this, ranges(std::move(survey)), sink);
    return image_.decode_upsampled(request(window_, reduce_), shader, execution);
  }
  j2k::Raster raster;
  j2k::Warnings warnings = image_.decode_upsampled(request(window_, reduce_), raster, execution);
  Surveyor surveyor(*this, decoded, survey);
  image::replay(raster, {}, surveyor);
  Shader shader(*this, ranges(std::move(survey)), sink);
  image::replay(raster, {}, shader);
  return warnings;
}

View::Painter::Painter(const View& view, const Ranges& ranges, uint64_t part_pixels, RowSink& sink)
    : view_(view),
      shader_(std::make_unique<Shader>(view, ranges, sink)),
      part_pixels_(part_pixels),
      top_(view.window_.y) {}

View::Painter::~Painter() = default;

bool View::Painter::paint_more(int threads, j2k::Warnings& warnings) {
  constexpr uint64_t kFewestRows = 256;
  const j2k::Rect& window = view_.window_;
  const uint32_t bottom = window.y + window.height;
  if (top_ == bottom) return false;
  // Whole rows of blocks, so that none is decoded twice, unless the rows that the caller must hold would be too many.
  const Blocking& blocks = view_.image_.blocking();
  const double drawn_per_row = view_.across_.count / std::ldexp(view_.down_.step, view_.reduce_);
  const auto most = static_cast<uint64_t>(std::clamp(static_cast<double>(part_pixels_) / drawn_per_row, 1.0, 1e10));
  const uint64_t height =
      std::min(support::ceil_div(kFewestRows << view_.reduce_, blocks.height) * blocks.height, most);
  const uint64_t end = ((uint64_t{top_} + blocks.top) / height + 1) * height - blocks.top;
  const j2k::Rect part{window.x, top_, window.width, static_cast<uint32_t>(std::min<uint64_t>(end, bottom)) - top_};
  top_ += part.height;
  if (view_.sampling(part, view_.reduce_).height > 0) {
    support::append(warnings,
                    view_.image_.decode_upsampled(view_.request(part, view_.reduce_), *shader_, {.threads = threads}));
  }
  return true;
}

}  // namespace nitf::render
