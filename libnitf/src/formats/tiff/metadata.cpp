#include "formats/tiff/metadata.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "formats/geotiff/location.hpp"
#include "formats/item_xml.hpp"
#include "header/field_value.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

/// Red, green and blue, of 8 bits.
std::vector<j2k::PaletteColumn> read_colour_map(const TiffHandle& tiff, int bits) {
  std::array<uint16_t*, 3> tables{};
  if (!libtiff().TIFFGetField(tiff.get(), TIFFTAG_COLORMAP, &tables[0], &tables[1], &tables[2])) return {};
  const size_t count = size_t{1} << bits;
  // Entries should fill 16 bits, but some writers store 8.
  const bool wide =
      std::ranges::any_of(tables, [&](const uint16_t* table) { return *std::max_element(table, table + count) > 255; });
  std::vector<j2k::PaletteColumn> palette(3);
  for (size_t column = 0; column < 3; ++column) {
    for (const uint16_t value : std::span(tables[column], count))
      palette[column].values.push_back(wide ? value >> 8 : value);
  }
  return palette;
}

void read_extra_samples(const TiffHandle& tiff, Description& image) {
  uint16_t count = 0, *kinds = nullptr;
  if (!libtiff().TIFFGetField(tiff.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds) || count >= image.bands.size()) return;
  for (size_t index = 0; index < count; ++index) {
    Role& role = image.bands[image.bands.size() - count + index].role;
    if (kinds[index] == EXTRASAMPLE_UNASSALPHA) role = Role::alpha;
    if (kinds[index] == EXTRASAMPLE_ASSOCALPHA) role = Role::premultiplied_alpha;
  }
}

}  // namespace

Items read_tiff_items(const TiffHandle& tiff) {
  Items items = from_tiff_xml(tiff.text(TIFFTAG_GDAL_METADATA));
  const auto add = [&](std::string_view name, const std::string& value) {
    if (!value.empty()) items.push_back({std::string(name), to_utf8(value)});
  };
  for (const TextTag& text : kTextTags) add(text.item, tiff.text(text.tag));
  add("NODATA", tiff.text(TIFFTAG_GDAL_NODATA));
  if (const int code = read_vertical_system(tiff)) add(kVerticalSystem, fmt::format("EPSG:{}", code));
  return items;
}

int read_tiff_depth(const TiffHandle& tiff) {
  // Any other maximum is a statistic, not a depth. The tag cannot speak of more than 16 bits.
  uint16_t most = 0;
  const bool usable = tiff.number<uint16_t>(TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT &&
                      tiff.number<uint16_t>(TIFFTAG_BITSPERSAMPLE) <= 16 &&
                      libtiff().TIFFGetField(tiff.get(), TIFFTAG_MAXSAMPLEVALUE, &most);
  return usable && std::has_single_bit(most + 1U) ? static_cast<int>(std::bit_width(most)) : 0;
}

void read_tiff_colours(const TiffHandle& tiff, bool as_rgb, Description& image, j2k::Warnings& warnings) {
  const auto photometric = tiff.number<uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  const int bits = tiff.number<uint16_t>(TIFFTAG_BITSPERSAMPLE);
  if (as_rgb || photometric == PHOTOMETRIC_RGB || photometric == PHOTOMETRIC_YCBCR) {
    if (image.bands.size() >= 3) set_roles(image, kRgb);
  } else if (photometric == PHOTOMETRIC_PALETTE && bits <= 16) {
    image.bands[0].palette = read_colour_map(tiff, bits);
  } else if (photometric > PHOTOMETRIC_MINISBLACK) {
    support::warn(warnings, "the TIFF's colour model (Photometric {}) is not kept: its samples become plain bands",
                  photometric);
  } else {
    image.bands[0].role = Role::grey;
  }
  if (!as_rgb) read_extra_samples(tiff, image);
  uint32_t size = 0;
  uint8_t* profile = nullptr;
  if (libtiff().TIFFGetField(tiff.get(), TIFFTAG_ICCPROFILE, &size, &profile))
    image.icc_profile.assign(profile, profile + size);
}

}  // namespace nitf::formats
