#include "nitf/generate.hpp"

#include <algorithm>

#include "dataset/nitf_description.hpp"
#include "formats/jp2/description.hpp"
#include "formats/roles.hpp"
#include "geo/pixel_geometry.hpp"
#include "product/generate/assembly.hpp"
#include "product/generate/from_nitf.hpp"
#include "product/generate/inputs.hpp"
#include "product/generate/picture.hpp"
#include "product/left_behind.hpp"
#include "product/stanag7023.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

using j2k::ErrorKind;
using product::Pixels;
using support::fail;

bool is_bare(Container container) { return container == Container::codestream || container == Container::jp2; }

/// Indexes survive only where there is a look-up table and no loss.
Pixels settle_palette(Pixels pixels, Description& picture, const GenerateOptions& options, j2k::Warnings& warnings) {
  const std::vector<j2k::PaletteColumn> palette = picture.bands[0].palette;
  if (palette.empty() || picture.bands.size() > 1) return pixels;
  if (!is_bare(options.container) && options.coding.lossless && product::fits_lut(palette)) return pixels;
  support::warn(warnings, "the palette is applied, so the output holds its colours and not the indexes");
  pixels = product::with_palette_applied(pixels, palette);
  picture.bands = formats::plain_description(pixels->info()).bands;
  if (palette.size() == 3) formats::set_roles(picture, formats::kRgb);
  if (picture.no_data) support::warn(warnings, "the nodata index {} becomes an ordinary colour", *picture.no_data);
  picture.no_data.reset();
  return pixels;
}

GenerateResult generate_bare(Pixels pixels, const Description& picture, const GenerateOptions& options, j2k::Sink& sink,
                             const j2k::Execution& execution) {
  j2k::EncodeOptions coding = options.coding;
  if (!options.set.empty() || !options.tres.empty() || !options.texts.empty() || !options.des.empty() ||
      coding.nodata) {
    fail(ErrorKind::request, "fields, TREs, texts, DESs and masks need a NITF or NSIF file");
  }
  GenerateResult result;
  coding.jp2 = options.container == Container::jp2;
  product::choose_colour_transform(coding, picture);
  const formats::Capacity capacity = formats::describe_in_coding(picture, coding, result.warnings, result.notes);
  formats::report_losses(picture, capacity, result.warnings, result.notes);
  pixels = product::fit_to_coding(pixels, coding, options.for_gdal, result.warnings);
  const j2k::EncodePlan& plan = result.codestreams.emplace_back(j2k::encode(*pixels, coding, sink, execution)).plan;
  support::append(result.warnings, plan.warnings);
  result.gdal_obstacle = product::gdal_obstacle(pixels->info(), coding, plan);
  return result;
}

GenerateResult generate_nitf(Pixels pixels, Description picture, const GenerateOptions& options, j2k::Sink& sink,
                             const j2k::Execution& execution) {
  product::Assembly assembly(picture, options, execution);
  j2k::EncodeOptions coding = options.coding;
  if (coding.nodata) picture.no_data = static_cast<double>(*coding.nodata);
  if (options.for_gdal) coding.nodata.reset();
  if (picture.no_data && !coding.nodata && !options.for_gdal)
    assembly.workshop.result.notes.push_back(fmt::format("--nodata would mask the nodata value {}", *picture.no_data));
  product::choose_colour_transform(coding, picture);
  pixels = product::fit_to_coding(pixels, coding, options.for_gdal, assembly.warnings());
  const product::Compression compression(pixels, coding, options.segment_rows);
  compression.describe(assembly.file.images[0].subheader);
  assembly.describe(picture);
  assembly.finish_image(0);
  compression.install(assembly.file, 0, nullptr, assembly.workshop);
  return assembly.write(sink);
}

/// `warnings` are those of the input, which grow while its pixels are read.
GenerateResult generate_described(Pixels pixels, Description picture, const GenerateOptions& options, j2k::Sink& sink,
                                  const j2k::Execution& execution, j2k::Warnings& warnings) {
  if (options.container == Container::stanag7023) fail(ErrorKind::request, "a STANAG 7023 record needs a Dataset");
  product::follow_irep(options.set, picture);
  pixels = settle_palette(pixels, picture, options, warnings);
  picture.raster = pixels->info();
  GenerateResult result = is_bare(options.container) ? generate_bare(pixels, picture, options, sink, execution)
                                                     : generate_nitf(pixels, picture, options, sink, execution);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

/// The colours of a JP2 may be stored in any order. Where they are all there is, they are put in the usual one.
j2k::Request in_colour_order(const Dataset& input) {
  const Description& picture = input.description();
  const bool has_colours =
      formats::has_each_once(picture, formats::kRgb) || formats::has_each_once(picture, formats::kYcbcr);
  if (input.file() || !input.image().jpeg2000() || !has_colours || picture.bands.size() != 3) return {};
  std::vector<uint32_t> order{0, 1, 2};
  std::ranges::sort(order, {}, [&](uint32_t band) { return picture.bands[band].role; });
  return std::ranges::is_sorted(order) ? j2k::Request{} : j2k::Request{.bands = order};
}

void require_image(const File& input, std::optional<size_t> index) {
  if (input.images.empty()) fail(ErrorKind::request, "the file has no image to compress");
  if (index.value_or(0) >= input.images.size())
    fail(ErrorKind::request, "there is no image {}: the file has {}", index.value_or(0) + 1, input.images.size());
}

}  // namespace

GenerateResult generate(const Dataset& input, const GenerateOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution) {
  if (options.container == Container::stanag7023) {
    return product::record_by_way_of_nsif(input, options, sink, [&](const GenerateOptions& nsif, j2k::Sink& scratch) {
      return generate(input, nsif, scratch, execution);
    });
  }
  const File* file = input.file();
  if (file) require_image(*file, input.options().image);
  if (file && !is_bare(options.container)) {
    GenerateResult result = generate(*file, options, sink, execution, input.options().open);
    product::warn_of_side_files(input.options().path, result.warnings);
    return result;
  }
  j2k::Warnings warnings = input.warnings();
  if (file && file->images.size() > input.segments().size())
    support::warn(warnings, "only image {} of {} is kept; --image chooses another", input.segments()[0] + 1,
                  file->images.size());
  const j2k::Request request = in_colour_order(input);
  const Pixels pixels = product::pixels_at_true_depth(input.image(), request, options, execution.threads, warnings);
  return generate_described(pixels, input.describe(request), options, sink, execution, warnings);
}

GenerateResult generate(j2k::RasterSource& source, const PictureInfo& picture, const GenerateOptions& options,
                        j2k::Sink& sink, const j2k::Execution& execution) {
  j2k::Warnings warnings;
  const Description description = product::description_of(picture, source.info(), warnings);
  const Pixels pixels = product::with_depth(Pixels(Pixels(), &source), options.bits);
  return generate_described(pixels, description, options, sink, execution, warnings);
}

GenerateResult generate(const File& input, const GenerateOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution, const j2k::OpenOptions& open) {
  require_image(input, options.image);
  if (options.container <= Container::nsif) return product::compress_images(input, options, sink, execution, open);
  const size_t index = options.image.value_or(0);
  const Image image(input, index, open);
  j2k::Warnings warnings = image.warnings();
  Description picture = dataset::read_description(input, {&index, 1}, image);
  picture.location = geo::pixel_geometry(input, index, image, warnings);
  const Pixels pixels = product::pixels_at_true_depth(image, {}, options, execution.threads, warnings);
  return generate_described(pixels, picture, options, sink, execution, warnings);
}

}  // namespace nitf
