#include "formats/jp2/description.hpp"

#include <algorithm>

#include "formats/item_xml.hpp"
#include "formats/jp2/box_bytes.hpp"
#include "formats/jp2/location.hpp"
#include "header/field_value.hpp"
#include "j2k/inspect.hpp"
#include "security/remarks.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

using Space = j2k::ColourSpecification;
// The types of channel in a `cdef` box (T.800 Table I.16).
constexpr uint16_t kColourChannel = 0, kOpacity = 1, kPremultipliedOpacity = 2, kUnspecified = 65535;

/// Empty if the boxes name no colour space that is known.
Roles colours_of_space(const j2k::Jp2& jp2) {
  for (const Space& space : jp2.colours) {
    constexpr size_t kProfileSpace = 16;
    const std::string_view profile = as_text(space.icc).substr(std::min(kProfileSpace, space.icc.size()));
    if (profile.starts_with("GRAY") || space.enumerated == Space::kGrey) return {Role::grey};
    if (profile.starts_with("RGB") || space.enumerated == Space::kSrgb) return kRgb;
    if (space.enumerated == Space::kSycc) return kYcbcr;
  }
  return {};
}

/// Empty unless the only component gives grey, or red, green and blue.
std::vector<j2k::PaletteColumn> palette_of(const j2k::Jp2& jp2) {
  std::vector<j2k::PaletteColumn> channels;
  for (const j2k::ComponentMapping& mapping : jp2.mapping) {
    if (!mapping.palette_column || *mapping.palette_column >= jp2.palette.size()) return {};
    channels.push_back(jp2.palette[*mapping.palette_column]);
  }
  if (channels.empty()) channels = jp2.palette;
  if ((channels.size() != 1 && channels.size() != 3) || channels[0].values.empty()) return {};
  std::vector<j2k::PaletteColumn> palette = channels;
  for (const j2k::ChannelDefinition& channel : jp2.channels) {
    if (channel.type == kColourChannel && channel.channel < channels.size() &&
        channel.association - 1U < channels.size())
      palette[channel.association - 1] = channels[channel.channel];
  }
  return palette;
}

std::optional<Items> items_in(const j2k::Source& source, const j2k::Box& box) {
  if (box.type != "xml " || box.content.length > kLargestMetadataBox) return std::nullopt;
  return from_jp2_xml(read_text(source, box.content.offset, box.content.length));
}

/// The roles that a `cdef` box can give the bands, with these colours. Each colour goes to one band.
std::vector<j2k::ChannelDefinition> channels_of(const Description& image, const Roles& colours) {
  std::vector<j2k::ChannelDefinition> channels;
  const bool names_colours = has_each_once(image, colours);
  for (size_t band = 0; band < image.bands.size(); ++band) {
    const Role role = image.bands[band].role;
    const size_t colour = names_colours ? std::ranges::find(colours, role) - colours.begin() : band;
    j2k::ChannelDefinition channel{static_cast<uint16_t>(band), kUnspecified, kUnspecified};
    if (colour < colours.size()) {
      channel = {channel.channel, kColourChannel, static_cast<uint16_t>(colour + 1)};
    } else if (is_alpha(role)) {
      channel = {channel.channel, role == Role::alpha ? kOpacity : kPremultipliedOpacity, 0};
    }
    channels.push_back(channel);
  }
  return channels;
}

Role role_of(const j2k::ChannelDefinition& channel, const Roles& colours) {
  if (channel.type == kOpacity) return Role::alpha;
  if (channel.type == kPremultipliedOpacity) return Role::premultiplied_alpha;
  return channel.type == kColourChannel && channel.association - 1U < colours.size() ? colours[channel.association - 1]
                                                                                     : Role::none;
}

/// Returns the roles that a reader of the boxes gives the bands.
Roles add_colour_boxes(const Description& image, j2k::EncodeOptions& coding) {
  const bool rgb = has_each_once(image, kRgb), ycbcr = !rgb && has_each_once(image, kYcbcr);
  if (coding.jp2_colour_space == 0) coding.jp2_colour_space = rgb ? Space::kSrgb : ycbcr ? Space::kSycc : Space::kGrey;
  const Roles colours = colours_of_space({.colours = {{.enumerated = coding.jp2_colour_space}}});
  Roles roles;
  j2k::Bytes definitions;
  bool is_default = true;
  put(definitions, image.bands.size(), 2);
  for (const j2k::ChannelDefinition& channel : channels_of(image, colours)) {
    for (const uint16_t field : {channel.channel, channel.type, channel.association}) put(definitions, field, 2);
    roles.push_back(role_of(channel, colours));
    is_default &= roles.back() == (channel.channel < colours.size() ? colours[channel.channel] : Role::none);
  }
  if (!is_default) put_box(coding.jp2_header_boxes, "cdef", definitions);
  return roles;
}

}  // namespace

void read_jp2_colours(const j2k::Image& image, const j2k::Jp2* jp2, Description& description) {
  const size_t bands = description.bands.size();
  Roles colours = jp2 ? colours_of_space(*jp2) : Roles{};
  if (colours.empty() && bands >= 3 && (bands == 3 || image.info().colour_transform)) {
    colours = kRgb;
    description.colours_guessed = true;
  }
  if (jp2 && !jp2->colours.empty()) description.icc_profile = jp2->colours[0].icc;
  if (jp2 && !jp2->palette.empty()) {
    if (bands == 1) description.bands[0].palette = palette_of(*jp2);
    if (description.bands[0].palette.empty()) description.extras.emplace_back("a palette of several components");
    return;
  }
  if (colours.size() > bands) return;
  if (!jp2 || jp2->channels.empty()) return set_roles(description, colours);
  for (const j2k::ChannelDefinition& channel : jp2->channels) {
    if (channel.channel < bands) description.bands[channel.channel].role = role_of(channel, colours);
  }
}

void read_jp2_metadata(const j2k::Source& source, const j2k::Image& image, const j2k::Jp2* jp2,
                       Description& description) {
  std::vector<std::string> others;
  for (const j2k::Box& box : jp2 ? std::span(jp2->boxes) : std::span<const j2k::Box>()) {
    if (const std::optional<Items> items = items_in(source, box)) {
      apply_items(*items, description);
    } else if (is_one_of(box.type, "xml |uuid|asoc|jp2i|uinf") && !holds_location(source, box)) {
      const std::string name = fmt::format("the {} box", support::trim(box.type));
      if (std::ranges::count(description.extras, name) == 0) description.extras.push_back(name);
    }
  }
  for (const std::string& comment : j2k::comments(image))
    security::read_remark(comment, description.marking, description.file_marking);
}

Capacity describe_in_coding(const Description& image, j2k::EncodeOptions& coding, j2k::Warnings& warnings,
                            std::vector<std::string>& notes) {
  // The comment stays with the codestream when the boxes are taken off.
  if (std::string marking = security::sentence(image.marking, image.file_marking); !marking.empty()) {
    std::ranges::replace_if(
        marking, [](char c) { return !support::is_printable(c); }, '?');
    coding.main.comments.push_back({marking});
    if (!coding.jp2)
      support::warn(
          warnings,
          "a bare codestream has only a comment for the security marking, which other programs do not show. {}",
          marking);
  }
  if (!coding.jp2) {
    const bool shows_colours = starts_with(image, kRgb) && image.bands.size() == 3;
    return {.format = "a bare codestream", .marking = Held::yes, .colours = held_if(shows_colours), .depth = Held::yes};
  }

  const Roles implied = add_colour_boxes(image, coding);
  if (image.location) {
    const j2k::Bytes boxes =
        location_boxes(georeference_of(*image.location, warnings, notes), image.raster.width, image.raster.height);
    coding.jp2_boxes.insert(coding.jp2_boxes.end(), boxes.begin(), boxes.end());
  }
  Items items = items_of(image, implied);
  std::erase_if(items, [](const Item& item) { return item.name == "NITF_IREPBAND"; });
  add_no_data_item(image, items);
  if (!items.empty()) put_box(coding.jp2_boxes, "xml ", to_jp2_xml(items));

  const auto holds = [&](bool (*is_kind)(Role)) {
    for (size_t band = 0; band < implied.size(); ++band) {
      if (is_kind(image.bands[band].role) && image.bands[band].role != implied[band]) return Held::aside;
    }
    return Held::yes;
  };
  return {.format = "JP2",
          .marking = Held::yes,
          .location = Held::yes,
          .colours = holds(is_colour),
          .alpha = holds(is_alpha),
          .complex_parts = Held::aside,
          .no_data = Held::aside,
          .depth = Held::yes,
          .scale = Held::aside,
          .band_names = Held::yes,
          .wavelengths = Held::yes,
          .time = Held::yes,
          .metadata = Held::yes};
}

std::optional<j2k::Bytes> item_box_for_bands(const j2k::Source& source, const j2k::Box& box,
                                             std::span<const uint32_t> bands) {
  const std::optional<Items> items = items_in(source, box);
  if (!items || std::ranges::none_of(*items, [](const Item& item) { return item.band.has_value(); }))
    return std::nullopt;
  Items kept;
  for (const Item& item : *items) {
    if (!item.band) kept.push_back(item);
    for (size_t band = 0; band < bands.size(); ++band) {
      if (item.band == bands[band]) kept.push_back({item.name, item.value, band});
    }
  }
  j2k::Bytes moved;
  put_box(moved, box.type, to_jp2_xml(kept));
  return moved;
}

}  // namespace nitf::formats
