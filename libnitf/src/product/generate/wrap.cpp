#include <algorithm>

#include <numeric>
#include "formats/jp2/description.hpp"
#include "formats/roles.hpp"
#include "header/field_value.hpp"
#include "j2k/inspect.hpp"
#include "j2k/jpx.hpp"
#include "j2k/validate.hpp"
#include "product/gdal_limits.hpp"
#include "product/generate/assembly.hpp"
#include "product/generate/picture.hpp"
#include "product/metadata.hpp"
#include "product/stanag7023.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

/// Rate control lands a little under the profile's 3.5 bits.
constexpr double kLeastVisuallyLosslessRate = 3.4;

/// What a JP2's boxes say that a subheader cannot, or nothing.
std::string_view reason_for_boxes(const j2k::Jp2& jp2, std::span<const j2k::PaletteColumn> palette) {
  const uint32_t space = jp2.colours.empty() ? j2k::ColourSpecification::kGrey : jp2.colours[0].enumerated;
  if (!jp2.colours.empty() && jp2.colours[0].method != 1) return "an ICC profile";
  if (space < j2k::ColourSpecification::kSrgb || space > j2k::ColourSpecification::kSycc) return "a colour space";
  if (jp2.codestreams.size() > 1) return "further codestreams";
  if (std::ranges::any_of(jp2.boxes, [](const j2k::Box& box) { return box.type == "ftbl"; })) return "a fragment table";
  if (!jp2.palette.empty()) {
    const bool fits = !palette.empty() && product::fits_lut(palette) && space != j2k::ColourSpecification::kSycc;
    return fits ? "" : "a palette";
  }
  const auto moves = [](const j2k::ChannelDefinition& channel) {
    return channel.type != 0 || (channel.association != 0 && channel.association != channel.channel + 1);
  };
  return std::ranges::any_of(jp2.channels, moves) ? "a channel order or opacity" : "";
}

/// A reversible wavelet is not enough: every packet header must be there, and show that no bit-plane was cut.
bool is_lossless(const j2k::CodestreamValidation& codestream) {
  const auto loses_data = [](const j2k::Finding& finding) {
    return is_one_of(finding.rule, "truncated|packet-header|packet-length|coded-data|unreadable|over-limit");
  };
  return codestream.info && codestream.info->reversible && !codestream.losses.any() &&
         std::ranges::none_of(codestream.findings, loses_data);
}

void describe_layers(Header& subheader, const j2k::Image& image, bool boxed, j2k::Warnings& warnings) {
  const j2k::ImageInfo& info = image.info();
  const double per_byte = 8.0 / info.width / info.height / static_cast<double>(info.components.size());
  const j2k::CodestreamReport report = j2k::inspect(image);
  support::append(warnings, report.warnings);
  std::vector<double> rates(std::max<size_t>(info.layers, report.bytes_by_layer.size()));
  // In a JPX, the length may be that of the first fragment only.
  uint64_t bytes = std::max(info.codestream.length,
                            std::accumulate(report.bytes_by_layer.begin(), report.bytes_by_layer.end(), uint64_t{0}));
  for (size_t layer = rates.size(); layer-- > 0;) {
    rates[layer] = static_cast<double>(bytes) * per_byte;
    if (layer < report.bytes_by_layer.size()) bytes -= std::min(bytes, report.bytes_by_layer[layer]);
  }
  using product::Fidelity;
  const Fidelity lossy = rates.back() >= kLeastVisuallyLosslessRate ? Fidelity::visually_lossless : Fidelity::lossy;
  const j2k::CodestreamValidation checked = j2k::validate(image.source());
  product::set_comrat(subheader, is_lossless(checked) ? Fidelity::lossless : lossy, info.codestream.length);
  if (!j2k::extension_names(info.rsiz).empty()) return;
  product::check_layer_count(info.layers, std::nullopt, warnings);
  std::vector<j2k::Profile> profiles = checked.profiles;
  if (boxed) std::erase_if(profiles, [](j2k::Profile profile) { return profile < j2k::Profile::lpje; });
  product::set_original_j2klra(subheader, profiles.empty() ? std::nullopt : std::optional(profiles[0]), info.levels,
                               rates);
}

GenerateResult wrap_described(const j2k::Image& image, Description picture, const GenerateOptions& options,
                              j2k::Sink& sink, const j2k::Warnings& of_input) {
  if (options.container != Container::nitf && options.container != Container::nsif) {
    support::fail(j2k::ErrorKind::request, "a codestream can be wrapped only in a NITF or NSIF file");
  }
  const j2k::ImageInfo& info = image.info();
  product::follow_irep(options.set, picture);
  product::Assembly assembly(picture, options, {});
  assembly.comrat_may_be_set = true;
  j2k::Warnings& warnings = assembly.warnings();
  support::append(warnings, of_input);
  std::string& obstacle = assembly.workshop.result.gdal_obstacle;
  obstacle = product::gdal_obstacle(info);
  if (options.for_gdal && !obstacle.empty())
    support::fail(j2k::ErrorKind::request,
                  "GDAL does not read this codestream, since {}; compress it again, without --wrap", obstacle);
  const std::optional<j2k::Jp2> jp2 = j2k::read_jp2(*image.source());
  const std::string_view reason = jp2 ? reason_for_boxes(*jp2, picture.bands[0].palette) : "";
  if (!reason.empty()) support::warn(warnings, "the JP2 is stored with its boxes, which hold {}", reason);
  if (info.rsiz != 1 && info.rsiz != 2 && !info.high_throughput) {
    support::warn(warnings,
                  "the codestream's Rsiz is {}, not Profile-1's 2, so the NITF is not compliant; nitf-repack "
                  "--profile may mend that",
                  info.rsiz);
  }
  Segment& segment = assembly.file.images[0];
  segment.data = reason.empty() ? j2k::open_range(image.source(), info.codestream) : image.source();
  product::describe_codestream(segment.subheader, info);
  assembly.describe(picture, !reason.empty());
  describe_layers(segment.subheader, image, !reason.empty(), warnings);
  assembly.finish_image(0);
  return assembly.write(sink);
}

}  // namespace

GenerateResult wrap(const j2k::Image& image, const PictureInfo& picture, const GenerateOptions& options,
                    j2k::Sink& sink) {
  j2k::Warnings warnings = image.warnings();
  Description description = product::description_of(picture, image.describe({}), warnings);
  // A marking in the codestream counts, whether or not the caller has seen it.
  Description own = formats::plain_description(description.raster);
  const std::optional<j2k::Jp2> jp2 = j2k::read_jp2(*image.source());
  formats::read_jp2_metadata(*image.source(), image, jp2 ? &*jp2 : nullptr, own);
  description.marking = description.marking.merged(own.marking);
  description.file_marking = description.file_marking.merged(own.file_marking);
  return wrap_described(image, description, options, sink, warnings);
}

GenerateResult wrap(const Dataset& input, const GenerateOptions& options, j2k::Sink& sink) {
  if (options.container == Container::stanag7023) {
    return product::record_by_way_of_nsif(input, options, sink, [&](const GenerateOptions& nsif, j2k::Sink& scratch) {
      return wrap(input, nsif, scratch);
    });
  }
  if (input.file() || !input.image().jpeg2000())
    support::fail(j2k::ErrorKind::request, "--wrap needs a JPEG 2000 codestream or a JP2, and this is neither");
  return wrap_described(*input.image().jpeg2000(), input.description(), options, sink, input.warnings());
}

}  // namespace nitf
