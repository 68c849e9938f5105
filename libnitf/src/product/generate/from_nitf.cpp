// Compressing the images of a NITF, whose other contents stay.

#include <algorithm>

#include "dataset/nitf_description.hpp"
#include "geo/pixel_geometry.hpp"
#include "image/access.hpp"
#include "product/generate/assembly.hpp"
#include "product/generate/from_nitf.hpp"
#include "product/generate/inputs.hpp"
#include "product/generate/picture.hpp"
#include "product/left_behind.hpp"
#include "product/locate.hpp"
#include "product/metadata.hpp"
#include "product/sar/products.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

/// One image of a NITF, ready to be compressed.
struct Recoding {
  size_t index;
  Header subheader;
  Compression compression;
};

Recoding plan_recoding(const File& input, size_t index, Header subheader, const GenerateOptions& options,
                       const j2k::OpenOptions& open, Workshop& workshop) {
  j2k::Warnings& warnings = workshop.result.warnings;
  const Image image(input, index, open);
  support::append(warnings, image.warnings());
  fit_to_pixels(subheader, input.header, image);
  if (image.converts_to_rgb()) describe_as_rgb(subheader);
  j2k::EncodeOptions coding = options.coding;
  choose_colour_transform(coding, {.bands = dataset::read_bands(subheader, image)});
  if (!coding.lossless &&
      (image::holds_classes(image) || (subheader.has("LUTD1_1") && image.info().bands[0].bits == 1))) {
    support::warn(warnings,
                  "image {} is coded without loss, since its samples are classes or indexes of a look-up table",
                  index + 1);
    coding.lossless = true;
    coding.main.coding = {};
  }
  Pixels pixels = pixels_at_true_depth(image, {}, options, workshop.execution.threads, warnings);
  inherit_mask(image, pixels->info().bands[0].bits, coding, warnings);
  if (options.for_gdal && (coding.nodata || coding.leave_empty)) {
    leave_mask_out(subheader, coding.nodata, warnings);
    coding.nodata.reset();
    coding.leave_empty = nullptr;
  }
  if (options.for_gdal && rpcs_need_chip_transform(subheader)) {
    if (const auto geometry = geo::pixel_geometry(input, index, image, warnings))
      rebase_rpcs(subheader, *geometry, warnings);
  }
  pixels = fit_to_coding(pixels, coding, options.for_gdal, warnings);
  return {index, std::move(subheader), Compression(pixels, coding, options.segment_rows)};
}

/// Where there are several images, one that cannot be compressed is kept as it is.
std::vector<Recoding> plan_recodings(const File& input, const GenerateOptions& options, const j2k::OpenOptions& open,
                                     Assembly& assembly) {
  std::vector<Recoding> recodings;
  std::exception_ptr first_failure;
  for (size_t index = 0; index < input.images.size(); ++index) {
    if (options.image.value_or(index) != index) continue;
    try {
      recodings.push_back(
          plan_recoding(input, index, assembly.file.images[index].subheader, options, open, assembly.workshop));
    } catch (const j2k::Error& error) {
      if (error.kind() != j2k::ErrorKind::request && error.kind() != j2k::ErrorKind::unsupported) throw;
      if (!first_failure) first_failure = std::current_exception();
      support::warn(assembly.warnings(), "image {} is kept as it is: {}", index + 1, error.what());
    }
  }
  if (recodings.empty()) std::rethrow_exception(first_failure);
  return recodings;
}

}  // namespace

GenerateResult compress_images(const File& input, const GenerateOptions& options, j2k::Sink& sink,
                               const j2k::Execution& execution, const j2k::OpenOptions& open) {
  Assembly assembly(input, options, execution);
  for (Recoding& recoding : plan_recodings(input, options, open, assembly)) {
    const size_t index = recoding.index + assembly.workshop.result.segments_added;
    Header& subheader = assembly.file.images[index].subheader;
    // Splitting an earlier image may have moved the levels.
    for (const char* name : {"IDLVL", "IALVL"}) recoding.subheader.set_raw(name, subheader.raw(name));
    subheader = recoding.subheader;
    if (subheader.find_tre("RPFIMG"))
      forget_rpf(subheader, assembly.file, Geometry::of(input, recoding.index), assembly.warnings());
    recoding.compression.describe(subheader);
    assembly.finish_image(index);
    recoding.compression.install(assembly.file, index, &recoding.subheader, assembly.workshop);
  }
  follow_sar_products(input, assembly.file, assembly.warnings());
  return assembly.write(sink);
}

}  // namespace nitf::product
