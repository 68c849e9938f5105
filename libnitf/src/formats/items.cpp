#include "formats/items.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "formats/times.hpp"
#include "header/tables.hpp"
#include "security/remarks.hpp"
#include "support/ascii.hpp"

namespace nitf::formats {
namespace {

constexpr std::string_view kNitf = "NITF_", kBandPrefix = "BAND_", kSubcategory = "NITF_ISUBCAT";
/// It holds all of a marking that the fields cannot.
constexpr std::string_view kSentence = "SECURITY_MARKING";

void set_entry(Metadata& metadata, std::string_view name, const std::string& value) {
  const auto found = std::ranges::find(metadata, name, &Metadata::value_type::first);
  if (found == metadata.end()) {
    metadata.emplace_back(name, value);
  } else {
    found->second = value;
  }
}

/// What would be false of a window, a reduction or another format.
bool goes_stale(std::string_view name) {
  return name.starts_with("STATISTICS_") || name.starts_with(kNitf) ||
         is_one_of(name, "NBITS|AREA_OR_POINT|OVR_RESAMPLING_ALG|COMPRESSION|INTERLEAVE|LAYOUT");
}

double finite_or(std::string_view text, double fallback) {
  const double value = support::parse_number<double>(text).value_or(fallback);
  return std::isfinite(value) ? value : fallback;
}

void add_band_items(const Band& band, size_t index, Role implied, Items& items) {
  const auto add = [&](std::string_view name, std::string_view value) {
    if (!value.empty()) items.push_back({std::string(name), std::string(value), index});
  };
  const RoleNames& names = names_of(band.role);
  if (band.role != implied && value_in(band.metadata, "COLORINTERP").empty())
    add("COLORINTERP", names.gdal.empty() ? "Undefined" : names.gdal);
  add("NITF_IREPBAND", band.palette.empty() ? names.irepband : "LU");
  if (band.role != Role::alpha) add(kSubcategory, subcategory_of(band));
  add("DESCRIPTION", band.name);
  if (band.wavelength > 0) add("CENTRAL_WAVELENGTH_UM", fmt::format("{:.9g}", band.wavelength / 1000));
  if (band.scale != 1 || band.offset != 0) {
    add("OFFSET", fmt::format("{}", band.offset));
    add("SCALE", fmt::format("{}", band.scale));
  }
  add("UNITTYPE", band.unit);
  for (const auto& [name, value] : band.metadata) {
    if (name != kSubcategory) add(name, value);
  }
}

void apply_colour_interpretation(const std::string& value, Band& band) {
  const Role role = role_named(&RoleNames::gdal, value);
  if (support::equal_ignoring_case(value, "Palette")) return;
  if ((is_alpha(role) && is_alpha(band.role)) || (role == Role::none && is_complex_part(band.role))) return;
  band.role = role;
  // Newer ones, such as NIR, have no role here.
  if (role == Role::none && !support::equal_ignoring_case(value, "Undefined"))
    set_entry(band.metadata, "COLORINTERP", value);
}

void apply_band_item(const Item& item, Band& band) {
  if (item.name == "COLORINTERP") {
    apply_colour_interpretation(item.value, band);
  } else if (item.name == kSubcategory) {
    apply_subcategory(item.value, band);
  } else if (item.name == "DESCRIPTION") {
    band.name = item.value;
  } else if (item.name == "CENTRAL_WAVELENGTH_UM") {
    band.wavelength = 1000 * finite_or(item.value, 0);
  } else if (item.name == "SCALE") {
    band.scale = finite_or(item.value, 1);
  } else if (item.name == "OFFSET") {
    band.offset = finite_or(item.value, 0);
  } else if (item.name == "UNITTYPE") {
    band.unit = item.value;
  } else if (!goes_stale(item.name)) {
    set_entry(band.metadata, item.name, item.value);
  }
}

/// ENVI's items, which GDAL passes on.
void apply_envi_wavelength(Band& band) {
  const double value = finite_or(value_in(band.metadata, "wavelength"), 0);
  const std::string unit = support::to_lower(value_in(band.metadata, "wavelength_units"));
  if (band.wavelength > 0 || value <= 0) return;
  if (unit == "nm" || unit.starts_with("nano")) band.wavelength = value;
  if (unit == "um" || unit.starts_with("micro")) band.wavelength = 1000 * value;
}

Marking marking_in(const Items& items, HeaderKind kind) {
  const std::string prefix = kind == HeaderKind::file ? "NITF_FS" : "NITF_IS";
  std::map<std::string, std::string> fields;
  bool legacy = false;
  for (const Item& item : items) {
    if (item.name == "NITF_FHDR") legacy = item.value == "NITF02.00" || item.value == "NITF01.10";
    if (item.name.starts_with(prefix)) fields[item.name.substr(prefix.size())] = support::trim(item.value);
  }
  return Marking::from_fields(fields, kind, legacy);
}

/// The first that is given and is a time counts.
std::string time_in(const Items& items) {
  for (const std::string_view name : {"NITF_IDATIM", "ACQUISITIONDATETIME", "TIFFTAG_DATETIME", "Creation Time"}) {
    const auto item = std::ranges::find(items, name, &Item::name);
    if (std::string time = item == items.end() ? "" : parse_time(item->value); !time.empty()) return time;
  }
  return {};
}

}  // namespace

Items items_of(const Description& image, const Roles& implied) {
  Items items;
  for (const auto& [name, value] : image.metadata) {
    if (name != "NITF_FHDR") items.push_back({name, value});
  }
  // It tells a reader which version's security fields follow.
  const std::string version = value_in(image.metadata, "NITF_FHDR");
  const bool legacy = image.marking.is_legacy() || image.file_marking.is_legacy();
  if (legacy || !version.empty()) items.push_back({"NITF_FHDR", version.empty() ? "NITF02.00" : version});
  for (const auto& [suffix, value] : image.file_marking.fields()) items.push_back({"NITF_FS" + suffix, value});
  for (const auto& [suffix, value] : image.marking.fields()) items.push_back({"NITF_IS" + suffix, value});
  if (const std::string sentence = security::sentence(image.marking, image.file_marking); !sentence.empty())
    items.push_back({std::string(kSentence), sentence});
  if (!image.time.empty()) items.push_back({"NITF_IDATIM", image.time});
  for (size_t band = 0; band < image.bands.size(); ++band)
    add_band_items(image.bands[band], band, band < implied.size() ? implied[band] : Role::none, items);
  return items;
}

void add_depth_items(const j2k::RasterInfo& raster, int stored_bits, Items& items) {
  for (size_t band = 0; band < raster.bands.size(); ++band) {
    if (raster.bands[band].bits < stored_bits)
      items.push_back({"NBITS", std::to_string(raster.bands[band].bits), band});
  }
}

void add_no_data_item(const Description& image, Items& items) {
  if (image.no_data) items.push_back({"NODATA", fmt::format("{}", *image.no_data)});
}

void apply_items(const Items& items, Description& image) {
  image.file_marking = image.file_marking.merged(marking_in(items, HeaderKind::file));
  image.marking = image.marking.merged(marking_in(items, HeaderKind::image));
  if (const std::string time = time_in(items); !time.empty()) image.time = time;
  for (const Item& item : items) {
    const std::string_view name = item.name;
    if (name == "NODATA") {
      if (const auto value = support::parse_number<double>(item.value)) image.no_data = value;
    } else if (item.band) {
      if (*item.band < image.bands.size()) apply_band_item(item, image.bands[*item.band]);
    } else if (name.starts_with(kNitf)) {
      if (is_identity_field(name.substr(kNitf.size())) && !item.value.empty())
        set_entry(image.metadata, name, item.value);
    } else if (!goes_stale(name)) {
      // People write markings in titles, descriptions and comments of any name.
      const std::string before = security::sentence(image.marking, image.file_marking);
      security::read_remark(item.value, image.marking, image.file_marking);
      const bool is_sentence =
          !item.value.empty() && (item.value == before || name == kSentence ||
                                  item.value == security::sentence(image.marking, image.file_marking));
      const bool is_time = is_one_of(name, "TIFFTAG_DATETIME|Creation Time") && !parse_time(item.value).empty();
      if (!is_sentence && !is_time && name != "Warning") set_entry(image.metadata, name, item.value);
    }
  }
  for (Band& band : image.bands) apply_envi_wavelength(band);
}

int claimed_depth(const Items& items) {
  int bits = 0;
  for (const Item& item : items) {
    if (item.name == "NBITS") bits = std::max(bits, support::parse_number<int>(item.value).value_or(0));
  }
  return bits;
}

Items flattened(Items items) {
  for (Item& item : items) {
    if (item.band) item.name = fmt::format("{}{}_{}", kBandPrefix, *item.band + 1, item.name);
    item.band.reset();
  }
  return items;
}

Items unflattened(Items items) {
  for (Item& item : items) {
    if (item.band || !item.name.starts_with(kBandPrefix)) continue;
    std::string_view rest = std::string_view(item.name).substr(kBandPrefix.size());
    const std::optional<size_t> number = support::take_number<size_t>(rest);
    if (!number || *number == 0 || !rest.starts_with('_')) continue;
    item.band = *number - 1;
    item.name = std::string(rest.substr(1));
  }
  return items;
}

bool is_identity_field(std::string_view name) {
  return is_one_of(name, "FHDR|OSTAID|FTITLE|FSCOP|FSCPYS|ONAME|OPHONE|IID|IID1|IID2|ITITLE|TGTID|ISORCE|ICAT");
}

void apply_subcategory(const std::string& text, Band& band) {
  if (text.empty()) return;
  const Role role = role_named(&RoleNames::isubcat, text);
  if (role != Role::none && (band.role == Role::none || is_alpha(role))) {
    band.role = role;
    return;
  }
  if (const double nanometres = finite_or(text, 0); nanometres > 0 && band.wavelength == 0)
    band.wavelength = nanometres;
  set_entry(band.metadata, kSubcategory, text);
}

std::string subcategory_of(const Band& band) {
  constexpr size_t kWidth = 6;
  if (!names_of(band.role).isubcat.empty()) return std::string(names_of(band.role).isubcat);
  if (std::string given = value_in(band.metadata, kSubcategory); !given.empty()) return given;
  if (!(band.wavelength > 0 && band.wavelength < 1e6)) return {};
  std::string text = fmt::format("{:.4f}", band.wavelength).substr(0, kWidth);
  if (text.find('.') == std::string::npos) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string value_in(const Metadata& metadata, std::string_view name) {
  const auto found = std::ranges::find(metadata, name, &Metadata::value_type::first);
  return found == metadata.end() ? "" : found->second;
}

}  // namespace nitf::formats
