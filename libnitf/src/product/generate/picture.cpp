#include "product/generate/picture.hpp"

#include <algorithm>
#include <cmath>

#include "dataset/sample_comments.hpp"
#include "formats/items.hpp"
#include "formats/jp2/description.hpp"
#include "formats/roles.hpp"
#include "product/locate.hpp"
#include "product/metadata.hpp"
#include "product/set_field.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace product {
namespace {

using formats::Held;
using formats::held_if;
using formats::Role;

void set_lut(Header& image, std::span<const j2k::PaletteColumn> palette) {
  std::vector<std::string> tables;
  for (const j2k::PaletteColumn& column : palette) {
    // A grey table of 16 bits is stored as its high bytes, then its low bytes.
    const bool wide = palette.size() == 1 && column.bits > 8;
    const double range = std::ldexp(1, column.bits), scale = (wide ? 65535 : 255) / (range - 1);
    std::string high, low;
    for (const int64_t value : column.values) {
      const long scaled = std::lround((static_cast<double>(value) + (column.is_signed ? range / 2 : 0)) * scale);
      high += static_cast<char>(scaled >> 8);
      low += static_cast<char>(scaled);
    }
    if (wide) tables.push_back(high);
    tables.push_back(low);
  }
  image.set("IREP", palette.size() == 3 ? "RGB/LUT" : "MONO");
  image.set("IREPBAND1", "LU");
  image.set("NLUTS1", static_cast<int64_t>(tables.size()));
  image.set("NELUT1", static_cast<int64_t>(tables[0].size()));
  for (size_t table = 0; table < tables.size(); ++table)
    image.set_raw(fmt::format("LUTD1_{}", table + 1), tables[table]);
}

/// Returns whether every title found a field.
bool describe_identity(Header& image, Header& file, const Metadata& metadata) {
  constexpr std::string_view kPrefix = "NITF_";
  bool all_held = true;
  for (const auto& [key, value] : metadata) {
    std::string name = key.starts_with(kPrefix) ? key.substr(kPrefix.size()) : "";
    if (name == "FHDR") continue;
    if (name == "IID" || name == "ITITLE") name = name == "IID" ? "IID1" : "IID2";  // As NITF 2.0 calls them.
    Header& header = file.has(name) ? file : image;
    try {
      if (formats::is_identity_field(name)) header.set(name, value);
      all_held &= formats::is_identity_field(name);
    } catch (const j2k::Error&) {
      all_held = false;
    }
  }
  return all_held;
}

bool any_band(const Description& picture, bool (*test)(const Band&)) {
  return std::ranges::any_of(picture.bands, test);
}

}  // namespace

void describe_bands(Header& image, const Description& picture) {
  const size_t count = picture.bands.size();
  const bool rgb = count == 3 && formats::starts_with(picture, formats::kRgb);
  const bool ycbcr = count == 3 && formats::starts_with(picture, formats::kYcbcr);
  const bool names_colours = ycbcr || formats::has_each_once(picture, formats::kRgb);
  const bool complex = count == 2 && std::ranges::all_of(picture.bands, formats::is_complex_part, &Band::role);
  if (count > 1) image.set("IREP", ycbcr ? "YCbCr601" : rgb ? "RGB" : complex ? "NODISPLY" : "MULTI");
  if (count > 1 && !rgb && !ycbcr) image.set("ICAT", complex ? "SAR" : "MS");
  for (size_t band = 0; band < count; ++band) {
    const Role role = picture.bands[band].role;
    const bool is_named = role == Role::grey || (names_colours && (ycbcr || role <= Role::blue));
    if (count > 1) image.set(fmt::format("IREPBAND{}", band + 1), is_named ? formats::names_of(role).irepband : "");
    const std::string category = formats::subcategory_of(picture.bands[band]);
    const std::string name = fmt::format("ISUBCAT{}", band + 1);
    if (category.size() <= image.raw(name).size() && std::ranges::all_of(category, support::is_printable))
      image.set(name, category);
  }
  if (count == 1 && !picture.bands[0].palette.empty()) set_lut(image, picture.bands[0].palette);
}

formats::Capacity describe_picture(Header& image, Header& file, const Description& picture, j2k::Warnings& warnings) {
  describe_bands(image, picture);
  if (picture.location) locate(image, file, *picture.location, warnings);
  bool holds_time = true;
  try {
    if (!picture.time.empty()) image.set("IDATIM", picture.time);
  } catch (const j2k::Error&) {
    holds_time = false;
  }
  const bool holds_titles = describe_identity(image, file, picture.metadata);
  const bool is_masked = image.raw("IC").starts_with('M');
  const bool notes_no_data = picture.no_data && !is_masked && dataset::write_no_data_comment(image, *picture.no_data);
  const bool has_band_items = any_band(picture, [](const Band& band) {
    return std::ranges::any_of(band.metadata, [](const auto& item) { return !item.first.starts_with("NITF_"); });
  });
  return {.format = "NITF",
          .marking = Held::yes,
          .location = Held::yes,
          .colours = held_if(formats::has_each_once(picture, formats::kRgb) || image.text("IREP") == "YCbCr601"),
          .alpha = Held::aside,
          .complex_parts = Held::yes,
          .no_data = is_masked       ? Held::yes
                     : notes_no_data ? Held::aside
                                     : Held::no,
          .palette = held_if(picture.bands.size() == 1),
          .depth = Held::yes,
          .scale = dataset::write_scale_comments(image, picture.bands) ? Held::aside : Held::no,
          .wavelengths = Held::yes,
          .time = held_if(holds_time),
          .metadata = held_if(holds_titles && !has_band_items)};
}

bool fits_lut(std::span<const j2k::PaletteColumn> palette) {
  return std::all_of(palette.begin(), palette.end(), [&](const j2k::PaletteColumn& column) {
    return !column.is_signed && (column.bits <= 8 || (column.bits == 16 && palette.size() == 1));
  });
}

Description description_of(const PictureInfo& picture, const j2k::RasterInfo& raster, j2k::Warnings& warnings) {
  const size_t bands = raster.bands.size();
  const auto& palette = picture.palette;
  const bool even = std::all_of(palette.begin(), palette.end(), [&](const j2k::PaletteColumn& column) {
    return !column.values.empty() && column.values.size() == palette[0].values.size() && column.bits >= 1;
  });
  if (!palette.empty() && (bands != 1 || (palette.size() != 1 && palette.size() != 3) || !even)) {
    support::fail(j2k::ErrorKind::request,
                  "a palette needs an image of one band, and one or three columns of one length");
  }
  if (picture.colour != PictureInfo::Colour::none && bands < 3) {
    support::fail(j2k::ErrorKind::request, "a colour image needs three bands, but this one has {}", bands);
  }
  if (bands == 0) support::fail(j2k::ErrorKind::request, "an image needs at least one band");
  Description description = formats::plain_description(raster);
  if (picture.colour != PictureInfo::Colour::none)
    formats::set_roles(description, picture.colour == PictureInfo::Colour::rgb ? formats::kRgb : formats::kYcbcr);
  description.bands[0].palette = palette;
  description.time = picture.date_time;
  if (picture.image_marking) description.marking = Marking(*picture.image_marking);
  if (picture.file_marking) description.file_marking = Marking(*picture.file_marking);

  std::optional<Geometry>& location = description.location;
  if (picture.map) location = Geometry::of(*picture.map, raster.width, raster.height);
  if (picture.map && !location)
    support::warn(warnings, "the location is not kept: the image's corners are not places on the Earth");
  if (!picture.map && picture.corners) location = Geometry::of_corners(*picture.corners, raster.width, raster.height);
  if (picture.rpc) {
    const Geometry sensor = Geometry::of(*picture.rpc, raster.width, raster.height);
    location = location ? location->with(sensor) : sensor;
  }
  return description;
}

void follow_irep(std::span<const FieldValue> set, Description& picture) {
  const std::optional<std::string> irep = value_set(set, "IREP");
  if (!irep || (*irep == "MULTI" && picture.bands.size() > 3)) return;
  const bool is_colour = *irep == "RGB" || *irep == "YCbCr601";
  if (is_colour && picture.bands.size() < 3)
    support::fail(j2k::ErrorKind::request, "a colour image needs three bands, but this one has {}",
                  picture.bands.size());
  for (Band& band : picture.bands) band.role = formats::is_colour(band.role) ? Role::none : band.role;
  if (is_colour) formats::set_roles(picture, *irep == "RGB" ? formats::kRgb : formats::kYcbcr);
}

void choose_colour_transform(j2k::EncodeOptions& coding, const Description& picture) {
  if (formats::starts_with(picture, formats::kYcbcr) && coding.main.colour_transform.value_or(false)) {
    support::fail(j2k::ErrorKind::request,
                  "the colour transform may not be used on YCbCr (BPJ2K01.10 Table 8-2, IREP)");
  }
  if (!formats::starts_with(picture, formats::kRgb) && !coding.main.colour_transform)
    coding.main.colour_transform = false;
}

}  // namespace product

PictureInfo picture_of(const j2k::Image& image) {
  Description description = formats::plain_description(image.describe({}));
  const std::optional<j2k::Jp2> jp2 = j2k::read_jp2(*image.source());
  formats::read_jp2_colours(image, jp2 ? &*jp2 : nullptr, description);
  PictureInfo picture{.palette = description.bands[0].palette};
  if (formats::has_each_once(description, formats::kRgb)) picture.colour = PictureInfo::Colour::rgb;
  if (formats::has_each_once(description, formats::kYcbcr)) picture.colour = PictureInfo::Colour::ycbcr;
  return picture;
}

}  // namespace nitf
