#include "options/extension_options.hpp"

#include <algorithm>
#include <cctype>

#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::options {
namespace {

using Extensions = j2k::EncodeOptions::Extensions;

/// X,Y,W,H[,SHIFT]
Extensions::Region parse_region(std::string_view option, std::string_view text, bool ellipse) {
  Extensions::Region region{.ellipse = ellipse};
  if (std::count(text.begin(), text.end(), ',') == 4) {
    region.shift = static_cast<int>(parse_integer(option, text.substr(text.rfind(',') + 1), 1, 15));
    text = text.substr(0, text.rfind(','));
  }
  region.area = parse_rectangle(option, text);
  return region;
}

}  // namespace

std::vector<Option> extension_options() {
  return {
      {"", "", "JPEG 2000 Part 2 (outside every profile; few other programs read it)"},
      {"band-transform", "KIND", "decorrelate the bands: klt, prediction, or dwt for hundreds of bands"},
      {"gamma", "G", "lossy: code the samples to the power 1/G, from 1.1 to 3, to favour the shadows"},
      {"curve", "A,B,...", "lossy: code these rising sample values at even intervals"},
      {"dc-offset", "A,B,...", "subtract this from all bands, or one from each, in place of half the range"},
      {"deadzone", "WIDTH", "lossy: the zero bin's width in steps, up to 4 (usually 2)"},
      {"kernel", "NAME", "an arbitrary wavelet kernel: haar, 2-6, 5-3, 13-7 or 9-7"},
      {"splits", "LETTERS", "how each level is split, from the finest: B both ways, H or V; the last repeats"},
      {"sub-splits", "A,B,...",
       "split each level's high-pass subbands again, by one or two of B, H and V, or - for not at all"},
      {"overlap", "SIDE", "transform in cells of this side, which share their edges"},
      {"tile-overlap", "", "let neighbouring tiles share a row or a column"},
      {"trellis", "", "lossy: trellis-coded quantization; it gains most with --step and --rates none"},
      {"roi-rectangle", "X,Y,W,H[,SHIFT]", "code this area SHIFT (4) bit-planes ahead; may be repeated", true},
      {"roi-ellipse", "X,Y,W,H[,SHIFT]", "likewise for the ellipse that fills it", true},
      {"visual-masking", "", "lossy: quantize busy areas more coarsely"},
  };
}

Extensions read_extension_options(const Arguments& arguments) {
  const std::optional<j2k::Profile> profile = arguments.profile();
  for (const Option& option : extension_options()) {
    if (!profile || !arguments.has(option.name) || arguments.texts(option.name) == std::vector<std::string>{"none"})
      continue;
    support::fail(j2k::ErrorKind::request,
                  "--{} uses JPEG 2000 Part 2, which {} forbids (BPJ2K01.10 Table 7-1); leave out --profile",
                  option.name, to_string(*profile));
  }
  arguments.allow_one_of({"kernel", "wavelet"});
  arguments.allow_one_of({"gamma", "curve"});
  Extensions extensions;
  extensions.floating_point = !profile;
  if (const auto index = arguments.choice("band-transform", {"none", "klt", "dwt", "prediction"}))
    extensions.band_transform = static_cast<Extensions::BandTransform>(*index);
  extensions.gamma = arguments.positive_number("gamma").value_or(0);
  if (arguments.has("curve")) extensions.curve = arguments.numbers("curve");
  if (arguments.has("dc-offset")) extensions.dc_offsets = arguments.numbers("dc-offset");
  extensions.deadzone = arguments.positive_number("deadzone").value_or(0);
  if (arguments.choice("kernel", {"haar", "2-6", "5-3", "13-7", "9-7"}))
    extensions.kernel = support::to_lower(arguments.text("kernel").value_or(""));
  extensions.splits = support::to_upper(arguments.text("splits").value_or(""));
  extensions.sub_splits = support::to_upper(arguments.text("sub-splits").value_or(""));
  if (const auto side = arguments.text("overlap")) extensions.overlap = parse_integer("overlap", *side, 1, 32768);
  extensions.tile_overlap = arguments.has("tile-overlap");
  extensions.trellis = arguments.has("trellis");
  for (const bool ellipse : {false, true}) {
    const char* name = ellipse ? "roi-ellipse" : "roi-rectangle";
    for (const std::string& text : arguments.texts(name))
      extensions.regions.push_back(parse_region(name, text, ellipse));
  }
  extensions.visual_masking = arguments.has("visual-masking");
  return extensions;
}

}  // namespace nitf::options
