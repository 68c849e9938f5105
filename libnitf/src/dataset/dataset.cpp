#include "nitf/dataset.hpp"

#include <algorithm>
#include <mutex>

#include "dataset/access.hpp"
#include "dataset/file_pixels.hpp"
#include "dataset/nitf_description.hpp"
#include "formats/jp2/description.hpp"
#include "formats/jp2/location.hpp"
#include "formats/side_files/side_files.hpp"
#include "formats/stanag7023/record.hpp"
#include "geo/pixel_geometry.hpp"
#include "geo/plane.hpp"
#include "image/access.hpp"
#include "j2k/jpx.hpp"
#include "nitf/input.hpp"
#include "support/checked.hpp"

namespace nitf {

/// All that opening the image finds.
struct OpenedDataset {
  Image image;
  Description description;
  std::vector<size_t> segments;
  std::vector<std::string> side_files;
  j2k::Warnings warnings;
};

namespace {

using j2k::ErrorKind;

class Opener {
 public:
  Opener(j2k::SourcePtr source, const DatasetOptions& options)
      : source_(std::move(source)), options_(options), index_(options.image.value_or(0)) {
    // Side files speak of the first image.
    if (!options.path.empty() && index_ == 0) beside_ = formats::read_side_files(options.path);
  }

  OpenedDataset open_nitf(const File& file) {
    std::map<size_t, Image> opened;
    const auto open = [&](size_t index) -> const Image& {
      return opened.try_emplace(index, file, index, options_.open).first->second;
    };
    const Image& top = open(index_);
    std::vector<size_t> segments{index_};
    std::vector<Image> parts{top};
    if (!options_.image || options_.whole_stack) {
      for (const geo::StackMember& member : dataset::members_of(file, index_, open)) {
        if (member.index == index_) continue;
        segments.push_back(member.index);
        parts.push_back(open(member.index));
      }
    }
    const Image image = image::stack(parts);
    Description description = dataset::read_description(file, segments, image);
    description.location = geo::stack_pixel_geometry(file, index_, top, image.info().height, warnings_);
    formats::Georeference own;
    if (const auto jp2 = top.jpeg2000() ? boxes_of(*top.jpeg2000()) : std::nullopt) {
      // Boxes say what a subheader cannot: a palette of any depth, an ICC profile, opacity.
      const bool explicit_boxes = !jp2->palette.empty() || !jp2->channels.empty() || !jp2->colours.empty();
      if (explicit_boxes && description.bands[0].palette.empty())
        formats::read_jp2_colours(*top.jpeg2000(), &*jp2, description);
      if (!description.location) own = formats::read_jp2_location(top.jpeg2000()->source(), *jp2, warnings_);
    }
    return finish(image, std::move(description), own, std::move(segments));
  }

  OpenedDataset open_jpeg2000() {
    const Image image(index_ == 0 ? source_ : later_codestream(), options_.open);
    Description description = formats::plain_description(image.info());
    const std::optional<j2k::Jp2> jp2 = j2k::read_jp2(*source_, options_.open.limits);
    // The boxes that give colours and places are those of the first codestream; a marking covers them all.
    formats::read_jp2_colours(*image.jpeg2000(), jp2 && index_ == 0 ? &*jp2 : nullptr, description);
    formats::read_jp2_metadata(*source_, *image.jpeg2000(), jp2 ? &*jp2 : nullptr, description);
    const auto own =
        jp2 && index_ == 0 ? formats::read_jp2_location(source_, *jp2, warnings_) : formats::Georeference{};
    return finish(image, std::move(description), own);
  }

  OpenedDataset open_record() {
    const stanag7023::Record record(source_, options_.open.limits);
    const stanag7023::Frame& frame = record.frame(index_);
    const Image image(record.codestream(frame), options_.open);
    warnings_ = record.warnings();
    record.check_crcs(frame, warnings_);

    if (!options_.image && record.frames().size() > 1)
      support::warn(warnings_, "this is the first of {} frames; --image chooses another", record.frames().size());
    Description description;
    const formats::Georeference own = record.describe(frame, image, description, warnings_);
    return finish(image, std::move(description), own);
  }

  OpenedDataset open_raster() {
    const formats::ReadOptions reading{options_.open.limits, options_.image, options_.bits};
    const formats::OpenRaster reader = options_.raw ? nullptr : formats::reader_for(*source_);
    if (index_ > 0 && reader != formats::open_tiff) refuse_image(1);
    const dataset::Reopen reopen = [source = source_, raw = options_.raw, reader, reading] {
      return std::shared_ptr(raw ? formats::open_raw(source, *raw, reading.limits) : reader(source, reading));
    };
    const std::shared_ptr<formats::RasterFile> file = reopen();
    formats::apply_items(std::exchange(beside_.items, {}), file->description);
    return finish(dataset::image_of(file, reopen, reading.limits), file->description, file->georeference);
  }

 private:
  [[noreturn]] void refuse_image(size_t count) const {
    support::fail(ErrorKind::request, "there is no image {}: the file has {}", index_ + 1, count);
  }

  std::optional<j2k::Jp2> boxes_of(const j2k::Image& image) const {
    return image.info().codestream.offset == 0 ? std::nullopt : j2k::read_jp2(*image.source(), options_.open.limits);
  }

  j2k::SourcePtr later_codestream() const {
    const std::optional<j2k::Jp2> boxes = j2k::read_jp2(*source_, options_.open.limits);
    const j2k::Jpx file = boxes ? j2k::read_jpx(*source_, *boxes) : j2k::Jpx{};
    if (index_ >= file.codestreams.size()) refuse_image(std::max<size_t>(file.codestreams.size(), 1));
    return j2k::open_codestream(source_, file.codestreams[index_]);
  }

  OpenedDataset finish(const Image& image, Description description, const formats::Georeference& own,
                       std::vector<size_t> segments = {}) {
    formats::apply_items(beside_.items, description);
    formats::Georeference location = beside_.overruling;
    location.fill_from(own);
    location.fill_from(beside_.fallback);
    const auto found = formats::geometry_of(location, image.info().width, image.info().height, warnings_);
    // A NITF's own support data counts first, but RPCs beside it are better than its corners.
    const bool has_only_corners = description.location && (description.location->model() == "IGEOLO" ||
                                                           description.location->model() == "BLOCKA");
    if (found && (!description.location || (has_only_corners && location.rpc))) description.location = found;
    j2k::Warnings warnings = image.warnings();
    support::append(warnings, warnings_);
    return {image, std::move(description), std::move(segments), beside_.paths, warnings};
  }

  j2k::SourcePtr source_;
  const DatasetOptions& options_;
  size_t index_;
  formats::SideFiles beside_;
  j2k::Warnings warnings_;
};

/// Bands that are all subsampled make pixels of another size and shape. This takes those pixels to the image's.
Affine subsampled_pixels(const j2k::ImageInfo& info, const j2k::Request& request) {
  const j2k::Rect window = request.window.value_or(j2k::Rect{});
  const auto axis = [&](uint32_t start, uint32_t grid_start, uint32_t pixel, uint32_t j2k::Component::*separation) {
    uint64_t least = UINT8_MAX;
    for (const uint32_t band : request.bands) least = std::min<uint64_t>(least, info.components[band].*separation);
    const uint64_t spacing = least << request.reduce, origin = support::ceil_div(grid_start, pixel);
    const double step = double(spacing) / pixel;
    const uint64_t first = support::ceil_div(start == 0 ? grid_start : (origin + start) * pixel, spacing);
    return std::pair{double(first) * step - double(origin) + 0.5 - step / 2, step};
  };
  const auto across = axis(window.x, info.grid.x, info.pixel_dx, &j2k::Component::dx);
  const auto down = axis(window.y, info.grid.y, info.pixel_dy, &j2k::Component::dy);
  return {across.first, across.second, 0, down.first, 0, down.second};
}

}  // namespace

struct Dataset::State {
  const OpenedDataset& opened() {
    const std::lock_guard lock(mutex);
    if (result) return *result;
    Opener opener(source, options);
    if (file) return result.emplace(opener.open_nitf(*file));
    if (!options.raw && stanag7023::is_record(*source)) return result.emplace(opener.open_record());
    return result.emplace(!options.raw && j2k::is_jpeg2000(*source) ? opener.open_jpeg2000() : opener.open_raster());
  }

  j2k::SourcePtr source;
  DatasetOptions options;
  std::shared_ptr<const File> file;
  std::mutex mutex;
  std::optional<OpenedDataset> result;
};

Dataset::Dataset(j2k::SourcePtr source, const DatasetOptions& options) : state_(std::make_shared<State>()) {
  state_->source = std::move(source);
  state_->options = options;
  const j2k::Source& bytes = *state_->source;
  if (!options.raw && !dataset::is_image(bytes)) {
    support::fail(ErrorKind::unsupported, "this is not a NITF, NSIF or JPEG 2000 file, nor a TIFF, PNG, PNM or PGX{}",
                  bytes.size() == 0 ? ": it is empty" : "; nitf-encode takes bare samples with --raw");
  }
  if (!options.raw && is_nitf(bytes)) {
    state_->file = std::make_shared<const File>(File::open(state_->source, options.open.limits));
  } else {
    state_->opened();
  }
}

Dataset Dataset::open(const std::string& name, DatasetOptions options) {
  if (!is_url(name) && name != "-") options.path = name;
  return Dataset(open_input(name, {.limits = options.open.limits}), options);
}

Dataset::Dataset(std::shared_ptr<j2k::RasterSource> pixels, Description description)
    : state_(std::make_shared<State>()) {
  if (pixels->info().bands.empty()) support::fail(ErrorKind::request, "an image needs at least one band");
  const std::shared_ptr<formats::RasterFile> file = dataset::file_of(std::move(pixels));
  description.raster = file->info();
  if (description.bands.empty()) description.bands = file->description.bands;
  description.bands.resize(description.raster.bands.size());
  file->description = description;
  const dataset::Reopen refuse = []() -> std::shared_ptr<formats::RasterFile> {
    support::fail(ErrorKind::request, "these pixels come as a stream, which was read already");
  };
  state_->result.emplace(OpenedDataset{dataset::image_of(file, refuse, {}), std::move(description)});
}

const Description& Dataset::description() const { return state_->opened().description; }
const Image& Dataset::image() const { return state_->opened().image; }
const j2k::SourcePtr& Dataset::source() const { return state_->source; }
const DatasetOptions& Dataset::options() const { return state_->options; }
const File* Dataset::file() const { return state_->file.get(); }
const std::vector<size_t>& Dataset::segments() const { return state_->opened().segments; }
const std::vector<std::string>& Dataset::side_files() const { return state_->opened().side_files; }

j2k::Warnings Dataset::warnings() const {
  j2k::Warnings all = file() ? file()->warnings : j2k::Warnings{};
  support::append(all, state_->opened().warnings);
  return all;
}

Description Dataset::describe(const j2k::Request& request) const {
  Description part = description();
  part.raster = image().describe(request);
  if (!request.bands.empty()) {
    part.bands.clear();
    for (const uint32_t band : request.bands) part.bands.push_back(description().bands[band]);
  }
  if (!part.location) return part;
  const Sampling sampling = geo::sampling_of(image(), request);
  const bool subsampled = sampling.width != part.raster.width || sampling.height != part.raster.height;
  const Affine to_old = subsampled && image().jpeg2000() && !request.bands.empty()
                            ? subsampled_pixels(image().jpeg2000()->info(), request)
                            : geo::to_affine(sampling);
  part.location = part.location->transformed(to_old, part.raster.width, part.raster.height);
  return part;
}

Dataset DatasetAccess::with(const Dataset& dataset, Description description, Image image) {
  Dataset other = dataset;
  other.state_ = std::make_shared<Dataset::State>();
  other.state_->source = dataset.source();
  other.state_->options = dataset.options();
  other.state_->file = dataset.state_->file;
  OpenedDataset& opened = other.state_->result.emplace(dataset.state_->opened());
  opened.description = std::move(description);
  opened.image = std::move(image);
  return other;
}

namespace dataset {

geo::Stack members_of(const File& file, size_t index, const std::function<const Image&(size_t)>& open) {
  const j2k::RasterInfo& raster = open(index).info();
  geo::Stack stack = geo::stack_of(file, index);
  const auto as_described = [&](const geo::StackMember& member) {
    try {
      const j2k::RasterInfo& own = open(member.index).info();
      return own.width == raster.width && own.height == member.height && own.bands.size() == raster.bands.size() &&
             own.type == raster.type;
    } catch (const j2k::Error& error) {  // One ruined segment must not keep the others from being used.
      if (error.kind() == ErrorKind::io) throw;
      return false;
    }
  };
  if (stack.front().index != index || !as_described(stack.front())) return {{index, 0, raster.height}};
  stack.erase(std::ranges::find_if_not(stack, as_described), stack.end());
  return stack;
}

bool is_image(const j2k::Source& source) {
  return is_nitf(source) || j2k::is_jpeg2000(source) || formats::reader_for(source) != nullptr ||
         stanag7023::is_record(source);
}

std::string_view format_name(const j2k::Source& source) {
  const formats::OpenRaster reader = formats::reader_for(source);
  if (reader == formats::open_tiff) return "TIFF";
  if (reader == formats::open_png) return "PNG";
  if (reader == formats::open_dted) return "DTED";
  return reader == formats::open_pgx ? "PGX" : "PNM";
}

}  // namespace dataset
}  // namespace nitf
