#include "geo/support_data.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "geo/corners.hpp"
#include "support/fail.hpp"
#include "tre/padded.hpp"

namespace nitf::geo {
namespace {

uint32_t size_field(const Header& image, std::string_view name) {
  return static_cast<uint32_t>(std::clamp<int64_t>(image.integer_or(name, 1), 1, UINT32_MAX));
}

// GEOPSB and PRJPSB belong in the file header, but are also found with the image.
std::optional<tre::Record> find_shared(const Header& image, const Header& file, std::string_view tag) {
  j2k::Warnings unused;
  return find_record(image.find_tre(tag) ? image : file, tag, unused);
}

// The transform that takes (0, 0), (1, 0) and (0, 1) to ICHIPB's corners 11, 12 and 21.
Affine corner_frame(const tre::Record& chip, std::string_view prefix) {
  const auto corner = [&](int name) {
    return Point{chip.real(fmt::format("{}_COL_{}", prefix, name)).value_or(NAN),
                 chip.real(fmt::format("{}_ROW_{}", prefix, name)).value_or(NAN)};
  };
  const Point start = corner(11), right = corner(12), below = corner(21);
  return {start.x, right.x - start.x, below.x - start.x, start.y, right.y - start.y, below.y - start.y};
}

std::optional<FullImage> from_ichipb(const tre::Record& chip) {
  if (chip.integer("XFRM_FLAG").value_or(0) != 0) return std::nullopt;
  Affine output = corner_frame(chip, "OP"), full = corner_frame(chip, "FI");
  double scale = chip.real("SCALE_FACTOR").value_or(1);
  if (!(scale > 0)) scale = 1;
  // In a chip of one column or one row, corners coincide and only the scale factor tells the spacing.
  if (output.xx == 0 && output.yx == 0 && output.x0 != 0) {
    output.xx = 1;
    full.xx = scale;
  }
  if (output.xy == 0 && output.yy == 0 && output.y0 != 0) {
    output.yy = 1;
    full.yy = scale;
  }
  const Affine from_pixel = compose(full, inverse(output));
  if (!is_invertible(from_pixel)) return std::nullopt;
  const auto size = [&](std::string_view name) {
    return static_cast<uint64_t>(std::max<int64_t>(chip.integer(name).value_or(0), 0));
  };
  return FullImage{from_pixel, scale, size("FI_COL"), size("FI_ROW")};
}

// The EPSG code of the UTM zone or UPS cap that GEOPSB or PRJPSB names, or 0.
int map_epsg(const std::optional<tre::Record>& system, const std::optional<tre::Record>& projection) {
  const int64_t zone = system ? system->integer("ZNA").value_or(0) : 0;
  const double false_northing = projection ? projection->real("YOR").value_or(0) : 0;
  if (system && system->text("GRD") == "UT" && zone != 0 && std::abs(zone) <= 60) {
    return Plane::of_zone(static_cast<int>(std::abs(zone)), zone > 0 && false_northing == 0).epsg;
  }
  if (!projection || projection->text("PCO") != "TC" || projection->real("XOR") != 500000) return 0;
  std::vector<double> parameters;  // The central meridian, the scale there, and the latitude of the origin.
  for (const tre::Group& entry : projection->entries("PARAMETERS"))
    parameters.push_back(entry.real("PRJ").value_or(NAN));
  parameters.resize(3);
  const double number = (parameters[0] + 183) / 6;
  const bool is_utm = number >= 1 && number <= 60 && number == std::round(number) &&
                      std::abs(parameters[1] - 0.9996) < 1e-9 && parameters[2] == 0 &&
                      (false_northing == 0 || false_northing == 1e7);
  return is_utm ? Plane::of_zone(static_cast<int>(number), false_northing == 0).epsg : 0;
}

void read_grid(const Header& image, const Header& file, Surfaces& surfaces, j2k::Warnings& warnings) {
  const std::string_view tag = image.find_tre("GEOLOB") ? "GEOLOB" : "MAPLOB";
  const auto grid = find_record(image, tag, warnings);
  if (!grid) return;
  const auto system = find_shared(image, file, "GEOPSB");
  const auto value = [&](std::string_view name) { return grid->real(name).value_or(NAN); };
  const double units = origin_units(image, file);
  MapTransform map{kGeographic, {value("LSO") / units, 0, 0, value("PSO") / units, 0, 0}};
  if (tag == "GEOLOB") {
    map.affine.xx = 360 / value("ARV");
    map.affine.yy = -360 / value("BRV");
  } else {
    map.epsg = map_epsg(system, find_shared(image, file, "PRJPSB"));
    map.affine.xx = value("LOD") * metres_in(grid->text("UNILOA"));
    map.affine.yy = -value("LAD") * metres_in(grid->text("UNILOA"));
  }
  const std::string datum = system ? system->text("DCD") : "";
  if (map.epsg == 0 || !(datum.empty() || datum == "WGE") || !is_invertible(map.affine)) {
    support::warn(warnings, "{} is not a geographic or UTM grid on WGS 84, so it is not used for locations", tag);
    return;
  }
  surfaces.grid = Surface::of(map.affine, {map.epsg}, width_of(image), height_of(image));
  surfaces.grid_tag = tag;
}

std::optional<Surface> read_blocka(const Header& image, j2k::Warnings& warnings) {
  const auto& tres = image.tres();
  if (std::count_if(tres.begin(), tres.end(), [](const Tre& tre) { return tre.tag == "BLOCKA"; }) != 1)
    return std::nullopt;
  const auto block = find_record(image, "BLOCKA", warnings);
  if (!block) return std::nullopt;
  // Other tools leave the full image's BLOCKA in a chip.
  if (image.find_tre("ICHIPB") && block->integer("L_LINES") != std::min<int64_t>(height_of(image), 99999))
    return std::nullopt;
  Corners centres;
  for (size_t i = 0; i < 4; ++i) {
    const auto corner = parse_location(block->text(kBlockaCorners[i]));
    if (!corner) return std::nullopt;
    centres[i] = *corner;
  }
  if (centres[0].lon == centres[2].lon && centres[0].lat == centres[2].lat && centres[0].lat == 0) return std::nullopt;
  return Surface::of(centres, {}, 0.01 / 3600, width_of(image), height_of(image));
}

std::optional<Surface> read_igeolo(const Header& image) {
  const std::string_view icords = image.raw("ICORDS");
  const auto parsed = parse_corners({icords.empty() ? ' ' : icords[0], std::string(image.raw("IGEOLO"))});
  if (!parsed) return std::nullopt;
  if (parsed->on_plane) {
    return Surface::of_quad(*parsed->on_plane, parsed->plane, parsed->rounding, width_of(image), height_of(image));
  }
  return Surface::of(parsed->centres, parsed->plane, parsed->rounding, width_of(image), height_of(image));
}

}  // namespace

std::optional<tre::Record> find_record(const Header& header, std::string_view tag, j2k::Warnings& warnings) {
  const Tre* found = header.find_tre(tag);
  return found ? tre::decode_padded(tag, text_of(*found), warnings) : std::nullopt;
}

uint32_t width_of(const Header& image) { return size_field(image, "NCOLS"); }
uint32_t height_of(const Header& image) { return size_field(image, "NROWS"); }

double magnification(const Header& image) {
  const std::string text = image.text("IMAG");
  const size_t start = std::min(text.find_first_not_of("/ "), text.size());
  double value = 0;
  std::from_chars(text.data() + start, text.data() + text.size(), value, std::chars_format::fixed);
  if (!(value > 0) || !std::isfinite(value)) return 1;
  if (text.starts_with('/')) return 1 / value;
  // Four characters hold only the first digits of 1/8 and smaller powers of two.
  const double power = std::exp2(std::round(std::log2(value)));
  return value < 1 && std::abs(value - power) <= (value > 0.1 ? 0.0051 : 0.001) ? power : value;
}

std::optional<FullImage> full_image(const Header& image, j2k::Warnings& warnings) {
  if (image.find_tre("ICHIPB")) {
    const auto chip = find_record(image, "ICHIPB", warnings);
    return chip ? from_ichipb(*chip) : std::nullopt;
  }
  // IMAG is only approximate, so nothing but a reduction by a power of two is believed.
  double step = 1 / magnification(image);
  if (step < 1 || step != std::exp2(std::round(std::log2(step)))) step = 1;
  const auto factor = static_cast<uint64_t>(step);
  return FullImage{to_affine({0, 0, {0.5, 0.5}, step}), step, width_of(image) * factor, height_of(image) * factor};
}

double metres_in(std::string_view unit) {
  constexpr std::pair<std::string_view, double> kUnits[] = {{"KM", 1e3},  {"M", 1},     {"DM", 0.1},
                                                            {"CM", 0.01}, {"MM", 1e-3}, {"UM", 1e-6}};
  for (const auto& [name, metres] : kUnits) {
    if (name == unit) return metres;
  }
  return 0;
}

double origin_units(const Header& image, const Header& file) {
  const auto system = find_shared(image, file, "GEOPSB");
  return system && system->text("UNI") == "SEC" && image.find_tre("GEOLOB") ? 3600 : 1;
}

Surfaces read_surfaces(const Header& image, const Header& file, j2k::Warnings& warnings) {
  Surfaces surfaces;
  read_grid(image, file, surfaces, warnings);
  surfaces.blocka = read_blocka(image, warnings);
  surfaces.igeolo = read_igeolo(image);
  return surfaces;
}

}  // namespace nitf::geo
