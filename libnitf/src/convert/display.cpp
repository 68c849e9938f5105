#include "convert/display.hpp"

#include "dataset/nitf_description.hpp"
#include "formats/roles.hpp"
#include "header/geometry.hpp"
#include "header/mask_table.hpp"
#include "input/scratch_sink.hpp"
#include "product/generate/uncompressed.hpp"
#include "product/left_behind.hpp"
#include "product/metadata.hpp"
#include "product/set_field.hpp"
#include "render/banner.hpp"
#include "support/fail.hpp"

namespace nitf::convert {
namespace {

using j2k::ErrorKind;

/// Replaces the segments of a whole image, which all get one stretch.
void write_rendered_segments(const Dataset& dataset, RenderOptions rendering, const DecodeOptions& options,
                             j2k::Sink& sink, const j2k::Execution& execution, j2k::Warnings& warnings) {
  const File& input = *dataset.file();
  File output = input;
  const std::vector<SampleRange> stretch = Picture::of(dataset, rendering).stretch(execution);
  if (dataset.segments().size() > 1) rendering.ranges = stretch;
  const Marking marking = dataset.description().whole_marking();
  for (const size_t index : dataset.segments()) {
    const Image pixels(input, index, dataset.options().open);
    const Picture picture(pixels, input, index, rendering);
    const Header& before = input.images[index].subheader;
    Header& subheader = output.images[index].subheader;
    if (picture.info().width == pixels.info().width && picture.info().height == pixels.info().height)
      product::fit_to_pixels(subheader, input.header, pixels);
    product::describe_for_display(subheader, picture.info().bands.size());
    subheader.set("PJUST", "R");
    product::describe_uncompressed(subheader, picture.info());
    if (subheader.find_tre("RPFIMG")) product::forget_rpf(subheader, output, Geometry::of(input, index), warnings);
    if (is_masked(before)) product::leave_mask_out(subheader, std::nullopt, warnings);
    product::add_history(subheader, &before, {}, warnings);
    product::record_stretch(subheader, stretch);
    output.images[index].produce = [&, picture](j2k::Sink& data, Header&) {
      UncompressedWriter writer(data);
      support::append(warnings, draw(picture, options.banner ? &marking : nullptr, writer, execution));
    };
  }
  support::warn(
      warnings,
      "TREs and DESs are kept; what they say of sample values and bands holds for the original, not for this picture");
  product::set_fields(output, dataset.segments(), options.set, warnings);
  output.write(sink);
}

}  // namespace

Description describe_display(const Dataset& dataset, const Picture& picture, bool composed, j2k::Warnings& warnings) {
  const j2k::RasterInfo& raster = picture.info();
  Description shown = composed ? dataset::composition_description(*dataset.file(), raster) : dataset.description();
  const std::optional<Picture::Origin> origin = composed ? std::nullopt : picture.origin();
  if (shown.location && origin) {
    shown.location = dataset.describe(origin->request).location->resampled(origin->sampling);
  } else if (shown.location) {
    support::warn(warnings, "the location is not kept, as the picture is stretched to make its pixels square");
    shown.location.reset();
  }
  shown.raster = raster;
  shown.bands.assign(raster.bands.size(), {.role = Band::Role::grey});
  if (raster.bands.size() >= 3) formats::set_roles(shown, formats::kRgb);
  if (picture.has_alpha()) shown.bands.back().role = Band::Role::alpha;
  // Three bands of a picture are taken for its colours in any format.
  shown.colours_guessed = false;
  shown.icc_profile.clear();
  shown.no_data.reset();
  return shown;
}

void write_display_nitf(const Dataset& dataset, const DecodeOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution, DecodeResult& result) {
  RenderOptions rendering = options.render.value_or(RenderOptions{});
  rendering.request = options.request;
  rendering.alpha = false;
  rendering.limits = dataset.options().open.limits;
  const bool composed = options.compose && dataset.file();
  const Picture picture = composed ? Picture::composed(*dataset.file(), rendering) : Picture::of(dataset, rendering);
  result.description = describe_display(dataset, picture, composed, result.warnings);
  if (!dataset.file() || composed || rendering.side != 0) {
    const Marking marking = result.description.whole_marking();
    const auto drawing = [&](j2k::RasterSink& out) {
      return draw(picture, options.banner ? &marking : nullptr, out, execution);
    };
    const GenerateResult written =
        product::write_uncompressed(result.description, drawing, options.set, picture.stretch(execution), sink);
    support::append(result.warnings, written.warnings);
    result.notes = written.notes;
    return;
  }
  // The area is cut first, so that the file's other segments and its support data follow as they do for any chip.
  RepackOptions cutting{.image = dataset.segments()[0], .request = options.request, .for_gdal = options.for_gdal};
  cutting.request.bands.clear();
  cutting.uncompress = cutting.request.window || cutting.request.reduce > 0 || cutting.request.layers > 0;
  rendering.request = {.bands = options.request.bands};
  if (!cutting.uncompress && !cutting.for_gdal)
    return write_rendered_segments(dataset, rendering, options, sink, execution, result.warnings);
  if (dataset.file()->images.size() > dataset.segments().size() && cutting.image > 0)
    support::fail(ErrorKind::unsupported,
                  "only the first image can be cut and rendered into a NITF at once; cut it with nitf-repack first");
  ScratchSink scratch;
  support::append(result.warnings,
                  repack(dataset.source(), cutting, scratch, execution, dataset.options().open).warnings);
  write_rendered_segments(Dataset(scratch.source(), {.open = dataset.options().open}), rendering, options, sink,
                          execution, result.warnings);
}

j2k::Warnings draw(const Picture& picture, const Marking* banner, j2k::RasterSink& sink,
                   const j2k::Execution& execution) {
  return banner ? picture.draw(*render::with_banner(sink, *banner), execution) : picture.draw(sink, execution);
}

}  // namespace nitf::convert
