#include <set>

#include "nitf/render.hpp"
#include "render/composition.hpp"
#include "support/checked.hpp"

namespace nitf {
namespace {

render::View view_of(const Image& image, const Segment* segment, const RenderOptions& options,
                     const Description* description, j2k::Warnings& warnings) {
  render::View view(image, segment, options, warnings, description);
  const j2k::Rect window = options.request.window.value_or(j2k::Rect{0, 0, image.info().width, image.info().height});
  const Point pixel = render::pixel_size(image, segment ? &segment->subheader : nullptr);
  if (options.side == 0) {
    view.frame(window, options.request.reduce, pixel);
    return view;
  }
  image.describe({.window = window});  // Checks the window.
  const render::Fit fit = render::fit_into(window.width * pixel.x, window.height * pixel.y, options.side);
  render::check_picture_size(fit.width, fit.height, options.limits);
  view.frame({fit.width, 1.0 * window.x, fit.step / pixel.x}, {fit.height, 1.0 * window.y, fit.step / pixel.y});
  return view;
}

}  // namespace

/// Holds a view or a composition.
struct Picture::State {
  State(const Image& image, const Segment* segment, const RenderOptions& options,
        const Description* description = nullptr)
      : view(view_of(image, segment, options, description, warnings)),
        info(view->info()),
        memory(options.limits.memory) {}
  State(const File& file, const RenderOptions& options)
      : composition(std::in_place, render::arrange(file, options, warnings), options),
        info(composition->info()),
        memory(options.limits.memory) {}

  j2k::Warnings warnings;
  std::optional<render::View> view;
  std::optional<render::Composition> composition;
  j2k::RasterInfo info;
  uint64_t memory;
};

Picture::Picture(const Image& image, const File& file, size_t index, const RenderOptions& options) {
  if (index >= file.images.size())
    support::fail(j2k::ErrorKind::request, "there is no image {}: the file has {}", index + 1, file.images.size());
  state_ = std::make_shared<State>(image, &file.images[index], options);
}

Picture::Picture(const Image& image, const RenderOptions& options)
    : state_(std::make_shared<State>(image, nullptr, options)) {}

Picture Picture::of(const Dataset& dataset, const RenderOptions& options) {
  std::optional<Segment> segment;
  if (dataset.file()) segment = dataset.file()->images[dataset.segments()[0]];
  // The top segment's mask table does not cover a stack.
  if (segment && dataset.segments().size() > 1) segment->subheader.set("IC", "NC");
  return Picture(
      std::make_shared<const State>(dataset.image(), segment ? &*segment : nullptr, options, &dataset.description()));
}

std::vector<SampleRange> Picture::stretch(const j2k::Execution& execution) const {
  if (!state_->view) return {};
  render::Survey survey;
  state_->view->add_to(survey, execution.threads);
  const render::Ranges ranges = state_->view->ranges(std::move(survey));
  return {ranges.begin(), ranges.begin() + (info().bands.size() < 3 ? 1 : 3)};
}

Picture Picture::composed(const File& file, const RenderOptions& options) {
  return Picture(std::make_shared<const State>(file, options));
}

const j2k::RasterInfo& Picture::info() const { return state_->info; }

std::optional<Picture::Origin> Picture::origin() const { return state_->view ? state_->view->origin() : std::nullopt; }

j2k::Warnings Picture::draw(j2k::RasterSink& sink, const j2k::Execution& execution) const {
  const auto rows = render::into_strips(info(), sink);
  j2k::Warnings warnings = state_->warnings;
  if (state_->view) support::append(warnings, state_->view->draw(*rows, execution));
  if (state_->composition) support::append(warnings, state_->composition->draw(*rows, execution));
  // An image that is decoded in parts may say the same of each.
  std::set<std::string> said;
  std::erase_if(warnings, [&](const j2k::Warning& warning) { return !said.insert(warning.message).second; });
  return warnings;
}

j2k::Raster Picture::read(const j2k::Execution& execution, j2k::Warnings* warnings) const {
  support::check_limit(support::checked_product(info().width, info().height, info().bands.size()), state_->memory,
                       "memory", "the size of the picture");
  j2k::Raster raster;
  const j2k::Warnings found = draw(raster, execution);
  if (warnings) support::append(*warnings, found);
  return raster;
}

}  // namespace nitf
