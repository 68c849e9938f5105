#include "nitf/decode.hpp"

#include <algorithm>
#include <set>

#include "convert/display.hpp"
#include "convert/panels.hpp"
#include "formats/roles.hpp"
#include "formats/writers.hpp"
#include "image/access.hpp"
#include "image/depth_meter.hpp"
#include "product/generate/uncompressed.hpp"
#include "product/left_behind.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

using j2k::ErrorKind;

/// Passes strips on, and measures their depth on the way if it has a meter.
class MeteredSink final : public j2k::RasterSink {
 public:
  MeteredSink(j2k::RasterSink& next, image::DepthMeter* meter) : next_(next), meter_(meter) {}
  void begin(const j2k::RasterInfo& info) override {
    if (meter_) meter_->begin(info);
    next_.begin(info);
  }
  void write(std::span<const j2k::BandRows> strip) override {
    if (meter_) meter_->write(strip);
    next_.write(strip);
  }

 private:
  j2k::RasterSink& next_;
  image::DepthMeter* meter_;
};

/// Passes strips on as those of a raster that is described otherwise.
class Redescribed final : public j2k::RasterSink {
 public:
  Redescribed(j2k::RasterSink& next, const j2k::RasterInfo& depths) : next_(next), depths_(depths) {}
  void begin(const j2k::RasterInfo& info) override {
    j2k::RasterInfo deeper = info;
    for (size_t band = 0; band < deeper.bands.size(); ++band) deeper.bands[band].bits = depths_.bands[band].bits;
    next_.begin(deeper);
  }
  void write(std::span<const j2k::BandRows> strip) override { next_.write(strip); }

 private:
  j2k::RasterSink& next_;
  const j2k::RasterInfo& depths_;
};

/// Gives a writer that has begun the strips of one panel.
class PanelSink final : public j2k::RasterSink {
 public:
  PanelSink(formats::Writer& writer, uint32_t left) : writer_(writer), left_(left) {}
  void begin(const j2k::RasterInfo& info) override { writer_.start_panel(left_, info.width); }
  void write(std::span<const j2k::BandRows> strip) override { writer_.write(strip); }

 private:
  formats::Writer& writer_;
  uint32_t left_;
};

/// One call of `decode`.
class Decoding {
 public:
  Decoding(const Dataset& dataset, const DecodeOptions& options, const SinkFor& sink_for,
           const j2k::Execution& execution)
      : dataset_(dataset), options_(options), sink_for_(sink_for), execution_(execution) {}

  DecodeResult run() {
    const File* file = dataset_.file();
    const bool is_nitf = options_.format == RasterFormat::nitf;
    const bool renders =
        options_.render || options_.compose || options_.banner || options_.format == RasterFormat::jpeg;
    const bool has_no_image = file && file->images.empty() && !dataset_.options().image;
    check_options();
    if (has_no_image && !renders && !is_nitf)
      support::fail(ErrorKind::request, "the file has no image segment; --compose draws its graphics or text");
    const bool composes = file && renders && (options_.compose || has_no_image);
    if (file) result_.warnings = file->warnings;
    if (!composes && !(file && is_nitf && !renders)) result_.warnings = dataset_.warnings();
    if (is_nitf && renders) {
      convert::write_display_nitf(dataset_, options_, sink_for_(0), execution_, result_);
    } else if (is_nitf && file) {
      uncompress_file();
    } else if (renders) {
      write_picture(composes);
    } else {
      write_samples();
    }
    std::set<std::string> seen;
    std::erase_if(result_.warnings, [&](const j2k::Warning& warning) { return !seen.insert(warning.message).second; });
    return std::move(result_);
  }

 private:
  void check_options() const {
    if (options_.format != RasterFormat::tiff && (options_.cog || options_.compression))
      support::fail(ErrorKind::request, "--cog and --compress are for a TIFF");
    if (options_.format != RasterFormat::nitf && !options_.set.empty())
      support::fail(ErrorKind::request, "--set is for a NITF");
  }

  void uncompress_file() {
    const RepackOptions options{.image = dataset_.options().image.value_or(0),
                                .request = options_.request,
                                .set = options_.set,
                                .uncompress = true,
                                .for_gdal = options_.for_gdal};
    const RepackResult done = repack(dataset_.source(), options, sink_for_(0), execution_, dataset_.options().open);
    result_.warnings = done.warnings;
    result_.notes = done.notes;
    result_.gdal_obstacle = done.gdal_obstacle;
    product::warn_of_side_files(dataset_.options().path, result_.warnings);
  }

  /// The rasters of a Cloud Optimized GeoTIFF's overviews, from the largest, until one fits a tile.
  std::vector<j2k::RasterInfo> overviews(const std::function<j2k::RasterInfo(int)>& halved) const {
    std::vector<j2k::RasterInfo> levels;
    j2k::RasterInfo last = result_.description.raster;
    while (options_.cog && std::max(last.width, last.height) > formats::kTiffTile &&
           std::min(last.width, last.height) > 1)
      last = levels.emplace_back(halved(static_cast<int>(levels.size()) + 1));
    return levels;
  }

  formats::WriterPtr make_writer(std::vector<j2k::RasterInfo> overviews) {
    const Description& image = result_.description;
    switch (options_.format) {
      case RasterFormat::tiff: {
        const TiffCompression compression =
            options_.compression.value_or(options_.cog ? TiffCompression::deflate : TiffCompression::none);
        if (!options_.cog && compression == TiffCompression::none)
          return formats::tiff_writer(sink_for_(0), image, result_.warnings, result_.notes);
        return formats::tiled_tiff_writer(sink_for_(0), image,
                                          {compression, options_.cog, std::move(overviews), execution_.threads},
                                          result_.warnings, result_.notes);
      }
      case RasterFormat::png:
        return formats::png_writer(sink_for_(0), image);
      case RasterFormat::jpeg:
        return formats::jpeg_writer(sink_for_(0), image);
      case RasterFormat::raw:
        return formats::raw_writer(sink_for_(0));
      case RasterFormat::pgx:
        return formats::pgx_writer(sink_for_);
      default:
        return formats::pnm_writer(sink_for_(0), image, options_.format == RasterFormat::ppm);
    }
  }

  void finish(formats::Writer& writer) {
    formats::Capacity capacity = writer.finish(result_.description.raster);
    if (options_.keeps_location) capacity.location = formats::Held::yes;
    formats::report_losses(result_.description, capacity, result_.warnings, result_.notes);
  }

  void write_picture(bool composes) {
    RenderOptions rendering = options_.render.value_or(RenderOptions{});
    rendering.request = options_.request;
    rendering.alpha = options_.format == RasterFormat::png || options_.format == RasterFormat::tiff;
    rendering.limits = dataset_.options().open.limits;
    const auto plan = [&](const RenderOptions& how) {
      return composes ? Picture::composed(*dataset_.file(), how) : Picture::of(dataset_, how);
    };
    const Picture picture = plan(rendering);
    result_.description = convert::describe_display(dataset_, picture, composes, result_.warnings);

    // Overviews get the stretch of the full picture.
    std::vector<Picture> smaller;
    if (options_.cog) rendering.ranges = picture.stretch(execution_);
    const auto halved = [&](int times) {
      rendering.side = static_cast<uint32_t>(
          support::ceil_div(std::max(picture.info().width, picture.info().height), uint64_t{1} << times));
      return smaller.emplace_back(plan(rendering)).info();
    };
    const formats::WriterPtr writer = make_writer(overviews(halved));
    for (auto level = smaller.rbegin(); level != smaller.rend(); ++level) level->draw(*writer, {execution_.threads});
    const Marking marking = result_.description.whole_marking();
    support::append(result_.warnings,
                    convert::draw(picture, options_.banner ? &marking : nullptr, *writer, execution_));
    finish(*writer);
  }

  void describe_samples() {
    Description& image = result_.description;
    image = dataset_.describe(options_.request);
    if (options_.format != RasterFormat::pgx) image.raster = Upsampler::describe(image.raster);
    // Three bands that the user picks are meant to be seen as colours, unless they are the colours in another order.
    const bool has_colours =
        formats::has_each_once(image, formats::kRgb) || formats::has_each_once(image, formats::kYcbcr);
    if (options_.request.bands.size() == 3 && !has_colours) formats::guess_colours(image);
    if (options_.request.layers > 0 && !dataset_.image().jpeg2000())
      support::warn(result_.warnings, "--layers does nothing: the image is not JPEG 2000");
    const size_t bands = image.bands.size();
    if (options_.format == RasterFormat::png && (bands == 2 || bands == 4) &&
        !formats::is_alpha(image.bands.back().role))
      result_.notes.emplace_back("PNG viewers take the last band for opacity; --bands chooses one or three");
  }

  void widen_to(int bits) {
    std::vector<j2k::BandInfo>& bands = result_.description.raster.bands;
    if (bits <= bands[0].bits) return;
    support::warn(result_.warnings, "samples use more bits than ABPP or NBITS says, {} and not {}; they are kept whole",
                  bits, bands[0].bits);
    for (j2k::BandInfo& band : bands) band.bits = bits;
  }

  void measure_depth() {
    image::DepthMeter meter;
    dataset_.image().decode(options_.request, meter, {execution_.threads});
    widen_to(meter.bits());
  }

  j2k::Warnings stream(const j2k::Request& request, j2k::RasterSink& sink, const j2k::Execution& execution) const {
    Redescribed deep_enough(sink, result_.description.raster);
    return options_.format == RasterFormat::pgx ? dataset_.image().decode(request, deep_enough, execution)
                                                : dataset_.image().decode_upsampled(request, deep_enough, execution);
  }

  void write_samples() {
    describe_samples();
    // A TIFF's header comes last, so its depth can be found while it is written. Other formats need it first.
    const bool is_unsure = image::may_exceed_depth(dataset_.image());
    const bool is_plain_tiff = options_.format == RasterFormat::tiff && !options_.cog && !options_.compression;
    const bool meters_on_the_way = is_unsure && is_plain_tiff && result_.description.raster.bands[0].bits > 1;
    if (is_unsure && !meters_on_the_way) measure_depth();
    if (options_.format == RasterFormat::nitf) return write_new_nitf();

    const auto halved = [&](int times) {
      j2k::Request request = options_.request;
      request.reduce += times;
      return request;
    };
    const auto levels =
        overviews([&](int times) { return Upsampler::describe(dataset_.image().describe(halved(times))); });
    const formats::WriterPtr writer = make_writer(levels);
    for (auto times = static_cast<int>(levels.size()); times > 0; --times)
      stream(halved(times), *writer, {execution_.threads});
    image::DepthMeter meter;
    stream_full_size(*writer, meters_on_the_way ? &meter : nullptr);
    if (meters_on_the_way) widen_to(meter.bits());
    finish(*writer);
  }

  void stream_full_size(formats::Writer& writer, image::DepthMeter* meter) {
    const auto stream_to = [&](j2k::RasterSink& sink, const j2k::Request& request, const j2k::Execution& execution) {
      MeteredSink metered(sink, meter);
      support::append(result_.warnings, stream(request, metered, execution));
    };
    const j2k::RasterInfo& raster = result_.description.raster;
    const std::vector<j2k::Rect> panels = convert::plan_panels(dataset_, options_.request);
    if (panels.empty() || !writer.takes_panels(raster)) return stream_to(writer, options_.request, execution_);
    writer.begin(raster);
    for (const j2k::Rect& panel : panels) {
      const uint32_t left = panel.x - panels.front().x;
      j2k::Request request = options_.request;
      request.window = panel;
      j2k::Execution execution = execution_;
      if (execution.progress)
        execution.progress = [&](double done) { execution_.progress((left + done * panel.width) / raster.width); };
      PanelSink sink(writer, left);
      stream_to(sink, request, execution);
    }
  }

  void write_new_nitf() {
    const auto draw = [&](j2k::RasterSink& sink) { return stream(options_.request, sink, execution_); };
    const GenerateResult written =
        product::write_uncompressed(result_.description, draw, options_.set, {}, sink_for_(0));
    support::append(result_.warnings, written.warnings);
    result_.notes.insert(result_.notes.end(), written.notes.begin(), written.notes.end());
    if (written.unclassified_by_default)
      result_.notes.emplace_back(
          "no security marking was given, so the output is marked unclassified; see --set FSCLAS=...");
  }

  const Dataset& dataset_;
  const DecodeOptions& options_;
  const SinkFor& sink_for_;
  const j2k::Execution& execution_;
  DecodeResult result_;
};

}  // namespace

DecodeResult decode(const Dataset& dataset, const DecodeOptions& options, const SinkFor& sink_for,
                    const j2k::Execution& execution) {
  return Decoding(dataset, options, sink_for, execution).run();
}

DecodeResult decode(const Dataset& dataset, const DecodeOptions& options, j2k::Sink& sink,
                    const j2k::Execution& execution) {
  const SinkFor only = [&](size_t index) -> j2k::Sink& {
    if (index > 0) support::fail(ErrorKind::request, "PGX needs a file for each band, and there is only one output");
    return sink;
  };
  return decode(dataset, options, only, execution);
}

}  // namespace nitf
