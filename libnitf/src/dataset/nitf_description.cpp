#include "dataset/nitf_description.hpp"

#include <algorithm>

#include "dataset/no_data.hpp"
#include "dataset/sample_comments.hpp"
#include "formats/items.hpp"
#include "formats/times.hpp"
#include "geo/sar/product.hpp"
#include "geo/support_data.hpp"
#include "header/tables.hpp"
#include "security/file_marking.hpp"

namespace nitf::dataset {
namespace {

using formats::Role;

/// One table gives grey, two give the high and low bytes of grey, and three give red, green and blue.
std::vector<j2k::PaletteColumn> read_luts(const Header& subheader, size_t band) {
  const int64_t count = subheader.integer_or(fmt::format("NLUTS{}", band + 1), 0);
  const auto table = [&](size_t number) { return subheader.raw(fmt::format("LUTD{}_{}", band + 1, number)); };
  if (count < 1 || table(1).empty()) return {};
  std::vector<j2k::PaletteColumn> palette(count >= 3 ? 3 : 1);
  for (size_t column = 0; column < palette.size(); ++column) {
    for (const uint8_t value : table(column + 1)) palette[column].values.push_back(value);
  }
  if (const std::string_view low = table(2); count == 2 && low.size() == table(1).size()) {
    palette[0].bits = 16;
    for (size_t index = 0; index < low.size(); ++index)
      palette[0].values[index] = palette[0].values[index] << 8 | static_cast<uint8_t>(low[index]);
  }
  return palette;
}

void read_band_parameters(const Header& subheader, std::vector<Band>& bands) {
  j2k::Warnings unused;
  const auto record = geo::find_record(subheader, "BANDSB", unused);
  if (!record || record->entries("BANDS").size() != bands.size()) return;
  const std::string unit = record->text("WAVE_LENGTH_UNIT");
  for (size_t band = 0; band < bands.size(); ++band) {
    const tre::Group& entry = record->entries("BANDS")[band];
    const double centre = entry.real("CWAVE").value_or(0);
    bands[band].name = entry.text("BANDID");
    if (centre > 0 && unit == "U") bands[band].wavelength = 1000 * centre;
    if (centre > 0 && unit == "W") bands[band].wavelength = 1e7 / centre;  // Waves in a centimetre.
  }
}

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

void add_identity(const Header& header, Description& image) {
  for (const Field& field : header.fields()) {
    if (field.name != "FHDR" && formats::is_identity_field(field.name) && !field.text().empty())
      image.metadata.emplace_back("NITF_" + field.name, field.text());
  }
  if (header.has("FHDR")) image.metadata.emplace_back("NITF_FHDR", header.text("FHDR") + header.text("FVER"));
}

void add_tres(const Header& header, Description& image) {
  for (const Tre& extension : header.tres()) {
    // These tell only how the pixels are stored, or are read into the location.
    if (is_one_of(extension.tag, "J2KLRA|BCHIPA|ICHIPB|RPC00A|RPC00B|GEOLOB|MAPLOB|GEOPSB|PRJPSB|BLOCKA")) continue;
    const auto known = tre::describe(extension.tag);
    const bool places = (known && known->pixel_positions) || extension.tag.starts_with("RSM") ||
                        is_one_of(extension.tag, "SENSRA|SENSRB|CSEPHA|CSEXRB|GRDPSB|REGPTB|CMETAA");
    add_once(places ? image.position_extras : image.extras, "TRE " + extension.tag);
  }
}

void add_segment_count(size_t count, std::string_view kind, Description& image) {
  if (count > 0) image.extras.push_back(fmt::format("{} {} segment{}", count, kind, count == 1 ? "" : "s"));
}

void add_data_extensions(const File& file, Description& image) {
  for (const Segment& des : file.des) {
    const std::string id = des.subheader.text("DESID");
    if (!des.holds_overflow)
      add_once(is_one_of(id, "CSATTA DES|CSATTB|CSEPHB|CSSFAB|CSCSDB") ? image.position_extras : image.extras,
               "DES " + id);
  }
}

}  // namespace

std::vector<Band> read_bands(const Header& subheader, const Image& image) {
  Description all = formats::plain_description(image.info());
  std::vector<Band>& bands = all.bands;
  if (static_cast<size_t>(subheader.band_count()) != bands.size()) return bands;
  for (size_t band = 0; band < bands.size(); ++band) {
    const std::string role = subheader.text(fmt::format("IREPBAND{}", band + 1));
    if (bands.size() > 1) bands[band].role = formats::role_named(&formats::RoleNames::irepband, role);
    formats::apply_subcategory(subheader.text(fmt::format("ISUBCAT{}", band + 1)), bands[band]);
    if (image.info().type < j2k::SampleType::f32) bands[band].palette = read_luts(subheader, band);
  }
  const std::string irep = subheader.text("IREP");
  const bool named = formats::has_each_once(all, formats::kRgb) || formats::has_each_once(all, formats::kYcbcr);
  if (bands.size() >= 3 && (image.converts_to_rgb() || (irep == "RGB" && !named)))
    formats::set_roles(all, formats::kRgb);
  if (bands.size() >= 3 && !image.converts_to_rgb() && irep == "YCbCr601" && !named)
    formats::set_roles(all, formats::kYcbcr);
  read_band_parameters(subheader, bands);
  return bands;
}

Description read_description(const File& file, std::span<const size_t> segments, const Image& pixels) {
  const Header& subheader = file.images[segments[0]].subheader;
  Description image{.raster = pixels.info(), .bands = read_bands(subheader, pixels)};
  formats::apply_items(read_sample_comments(subheader), image);
  if (const auto pad = pixels.mask().pad)
    image.no_data =
        no_data_of(*pad, image.raster, static_cast<int>(std::clamp<int64_t>(subheader.integer_or("NBPP", 64), 1, 64)));
  image.marking = Marking(subheader);
  image.file_marking = Marking(file.header);
  image.time = formats::parse_time(subheader.text("IDATIM"));
  add_identity(file.header, image);
  add_identity(subheader, image);

  add_tres(file.header, image);
  for (const size_t segment : segments) add_tres(file.images[segment].subheader, image);
  if (subheader.integer_or("NICOM", 0) > std::ssize(own_comments(subheader)))
    image.extras.emplace_back("the image comments");
  if (!pixels.mask().pad && std::ranges::count(pixels.mask().absent, true) > 0)
    image.extras.emplace_back("the mask of absent blocks, which come out as 0");
  if (const auto product = geo::sar::find_product(file, segments[0]))
    image.position_extras.push_back(fmt::format("the {} XML", product->name()));
  add_data_extensions(file, image);
  add_segment_count(file.graphics.size() + file.labels.size(), "graphic", image);
  add_segment_count(file.texts.size(), "text", image);
  return image;
}

Description composition_description(const File& file, const j2k::RasterInfo& raster) {
  Description image = formats::plain_description(raster);
  image.marking = security::of_shown_segments(file);
  image.file_marking = Marking(file.header);
  add_identity(file.header, image);
  add_tres(file.header, image);
  for (const Segment& segment : file.images) add_tres(segment.subheader, image);
  add_data_extensions(file, image);
  if (file.images.empty()) return image;
  add_identity(file.images[0].subheader, image);
  image.time = formats::parse_time(file.images[0].subheader.text("IDATIM"));
  if (std::ranges::any_of(file.images, [](const Segment& segment) { return segment.subheader.has("IGEOLO"); }))
    image.position_extras.emplace_back("the corners of its images, which do not place a composition");
  return image;
}

}  // namespace nitf::dataset
