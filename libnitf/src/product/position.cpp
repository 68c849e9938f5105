#include <algorithm>
#include <cmath>

#include <fmt/ranges.h>
#include "geo/corners.hpp"
#include "geo/geometry_state.hpp"
#include "geo/pixel_geometry.hpp"
#include "geo/support_data.hpp"
#include "product/locate.hpp"
#include "product/metadata.hpp"
#include "product/records.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using Tags = std::vector<std::string_view>;

void set_magnification(Header& image, double value) {
  const double divisor = 1 / value;
  if (divisor > 1.5 && divisor < 999.5 && std::abs(divisor - std::round(divisor)) < 1e-9) {
    image.set("IMAG", fmt::format("/{:.0f}", divisor));
  } else if (value < 0.9995) {
    image.set("IMAG", fmt::format("{:.3f}", std::max(value, 0.001)).substr(1));
  } else {
    image.set("IMAG", fmt::format("{:.2f}", value).substr(0, 4));
  }
}

bool write_ichipb(Header& image, const geo::FullImage& full, const Sampling& sampling) {
  j2k::Warnings unused;
  tre::Record chip = geo::find_record(image, "ICHIPB", unused).value_or(tre::create("ICHIPB"));
  const auto corners = geo::corner_pixels(sampling.width, sampling.height, 0.5);
  constexpr int kNames[] = {11, 12, 22, 21};
  for (size_t i = 0; i < 4; ++i) {
    const Point there = full.from_pixel(sampling(corners[i]));
    if (!(std::min(there.x, there.y) > -1e6 && std::max(there.x, there.y) < 99999999.5)) return false;
    chip.set(fmt::format("OP_ROW_{}", kNames[i]), corners[i].y).set(fmt::format("OP_COL_{}", kNames[i]), corners[i].x);
    chip.set(fmt::format("FI_ROW_{}", kNames[i]), there.y).set(fmt::format("FI_COL_{}", kNames[i]), there.x);
  }
  chip.set("SCALE_FACTOR", std::min(full.scale_factor * sampling.step, 9999.99999));
  chip.set("FI_ROW", std::min<uint64_t>(full.height, 99999999)).set("FI_COL", std::min<uint64_t>(full.width, 99999999));
  store(image, chip);
  return true;
}

void write_igeolo(Header& image, const Igeolo& fields) {
  image.set("ICORDS", std::string(1, fields.icords));
  image.set("IGEOLO", fields.text);
}

// IGEOLO is coarse, and a chip of a chip would add up its rounding: a finer source that agrees with it is used instead.
void follow_igeolo(Header& image, const geo::Surfaces& surfaces, const Sampling& sampling, j2k::Warnings& warnings) {
  if (!surfaces.igeolo) {
    if (image.text("IGEOLO").find_first_of("123456789") != std::string::npos) {
      support::warn(warnings, "IGEOLO cannot be read as ICORDS {}; it is kept, and still gives the old corners",
                    image.text("ICORDS"));
    }
    return;
  }
  const geo::Surface* best = &*surfaces.igeolo;
  for (const auto* finer : {&surfaces.blocka, &surfaces.grid}) {
    if (*finer && surfaces.igeolo->agrees_with(**finer, geo::width_of(image), geo::height_of(image))) best = &**finer;
  }
  const Corners corners = best->resampled(sampling).centres(sampling.width, sampling.height);
  write_igeolo(image, format_igeolo(corners, image.raw("ICORDS")[0], surfaces.igeolo->plane.zone()));
}

bool follow_blocka(Header& image, const geo::Surfaces& surfaces, const Sampling& sampling) {
  j2k::Warnings unused;
  auto block = geo::find_record(image, "BLOCKA", unused);
  if (!block || !surfaces.blocka) return false;
  const Corners corners = surfaces.blocka->resampled(sampling).centres(sampling.width, sampling.height);
  for (size_t i = 0; i < 4; ++i) {
    block->set(geo::kBlockaCorners[i], geo::format_location(corners[i], block->text(geo::kBlockaCorners[i])));
  }
  block->set("L_LINES", std::min<uint32_t>(sampling.height, 99999));
  if (const auto grey = block->integer("N_GRAY")) {
    const double share = 1.0 * sampling.height / geo::height_of(image);
    if (share != 1 && *grey > 0) block->set("N_GRAY", std::llround(static_cast<double>(*grey) * share));
  }
  store(image, *block);
  return true;
}

// ARV and BRV are the pixels in 360 degrees, in whole numbers.
bool follow_geolob(Header& image, const Header& file, const Sampling& sampling, j2k::Warnings& warnings) {
  auto grid = geo::find_record(image, "GEOLOB", warnings);
  if (!grid) return false;
  const double units = geo::origin_units(image, file);
  const Point corner = sampling({0, 0});
  double error = 0;
  const auto follow = [&](const char* density_name, const char* origin_name, double start, uint32_t extent,
                          double sign) {
    const double density = grid->real(density_name).value_or(0), origin = grid->real(origin_name).value_or(NAN) / units;
    const double exact = density / sampling.step, whole = std::max(std::round(exact), 2.0);
    const double drift = extent * (1 / exact - 1 / whole) / 2;  // Shared between the two edges.
    double moved = origin + sign * 360 * (start / density + drift);
    if (!(density > 0 && std::abs(moved) < 1e4)) return false;
    if (sign > 0 && moved >= 180 && origin < 180) moved -= 360;
    error = std::max(error, std::abs(drift) * whole);
    grid->set(density_name, std::llround(whole)).set(origin_name, origin_text(moved * units));
    return true;
  };
  if (!follow("ARV", "LSO", corner.x, sampling.width, 1) || !follow("BRV", "PSO", corner.y, sampling.height, -1))
    return false;
  if (error > kLocationTolerance)
    support::warn(warnings, "GEOLOB's ARV and BRV are whole numbers, so it is out by up to {:.2f} pixels", error);
  store(image, *grid);
  return true;
}

// LOD and LAD are five digits of a unit, so a large spacing moves on to a larger unit.
bool follow_maplob(Header& image, const Sampling& sampling, j2k::Warnings& warnings) {
  auto grid = geo::find_record(image, "MAPLOB", warnings);
  if (!grid) return false;
  const auto value = [&](std::string_view name) { return grid->real(name).value_or(NAN); };
  const double old_unit = geo::metres_in(grid->text("UNILOA"));
  const double across = value("LOD") * old_unit, down = value("LAD") * old_unit;
  const Point corner = sampling({0, 0});
  const Point origin{value("LSO") + corner.x * across, value("PSO") - corner.y * down};
  if (!(across > 0 && down > 0 && std::abs(origin.x) < 1e12 && std::abs(origin.y) < 1e12)) return false;
  for (const std::string_view name : {"UM", "MM", "CM", "DM", "M", "KM"}) {
    const double unit = geo::metres_in(name);
    const double lod = across * sampling.step / unit, lad = down * sampling.step / unit;
    if (unit < old_unit || std::max(lod, lad) > 99999.4 || std::min(lod, lad) < 0.5) continue;
    const double slip_x = (lod - std::round(lod)) * sampling.width / 2,
                 slip_y = (lad - std::round(lad)) * sampling.height / 2;
    const double error = std::max(std::abs(slip_x) / lod, std::abs(slip_y) / lad);
    if (error > kLocationTolerance)
      support::warn(warnings, "MAPLOB's LOD and LAD are whole numbers, so it is out by up to {:.2f} pixels", error);
    grid->set("UNILOA", name).set("LOD", std::llround(lod)).set("LAD", std::llround(lad));
    grid->set("LSO", origin_text(origin.x + slip_x * unit)).set("PSO", origin_text(origin.y - slip_y * unit));
    store(image, *grid);
    return true;
  }
  return false;
}

std::vector<std::string> stale_tags(const Header& header, const Tags& current) {
  std::vector<std::string> tags;
  for (const Tre& extension : header.tres()) {
    if (std::ranges::count(current, extension.tag) + std::ranges::count(tags, extension.tag) > 0) continue;
    const auto description = tre::describe(extension.tag);
    if (description && description->pixel_positions) tags.push_back(extension.tag);
  }
  return tags;
}

void warn_of_stale(const Header& image, const Header& file, const Tags& current, j2k::Warnings& warnings) {
  if (const auto tags = stale_tags(image, current); !tags.empty())
    support::warn(warnings, "kept with the pixel positions of the old image: {}; read them through ICHIPB",
                  fmt::join(tags, ", "));
  if (const auto tags = stale_tags(file, {}); !tags.empty())
    support::warn(warnings, "kept in the file header with the pixel positions of the old image: {}",
                  fmt::join(tags, ", "));
}

}  // namespace

void resample(Header& image, const Header& file, const Sampling& sampling, j2k::Warnings& warnings) {
  j2k::Warnings unused;
  const geo::Surfaces surfaces = geo::read_surfaces(image, file, unused);
  const auto full = geo::full_image(image, unused);
  Tags current{"ICHIPB", "RPC00A", "RPC00B"};
  if (!full || !write_ichipb(image, *full, sampling)) {
    // It must not go on placing these pixels where the old ones were. XFRM_FLAG 1 says that no transform is known.
    tre::Record unknown = tre::create("ICHIPB");
    unknown.set("XFRM_FLAG", 1).set("SCALE_FACTOR", 0.0);
    store(image, unknown);
    support::warn(warnings,
                  "ICHIPB gives no way back to the full image, so RPCs and other support data cannot be used");
  }
  follow_igeolo(image, surfaces, sampling, warnings);
  if (follow_blocka(image, surfaces, sampling)) current.emplace_back("BLOCKA");
  if (follow_geolob(image, file, sampling, warnings)) current.emplace_back("GEOLOB");
  if (follow_maplob(image, sampling, warnings)) current.emplace_back("MAPLOB");
  warn_of_stale(image, file, current, warnings);
  if (sampling.step != 1) set_magnification(image, geo::magnification(image) / sampling.step);
  image.set("NCOLS", int64_t{sampling.width});
  image.set("NROWS", int64_t{sampling.height});
}

void fit_to_pixels(Header& image, const Header& file, const Image& pixels) {
  const uint32_t width = pixels.info().width, height = pixels.info().height;
  const std::optional<Affine> on_grid = geo::pixels_on_grid(image, pixels);
  j2k::Warnings unused;
  if (on_grid && on_grid->xx == on_grid->yy)
    return resample(image, file, {width, height, (*on_grid)({0.5, 0.5}), on_grid->xx}, unused);
  const std::optional<Geometry> surface = on_grid ? geo::surface_geometry(image, file) : std::nullopt;
  std::optional<geo::FullImage> full = on_grid ? geo::full_image(image, unused) : std::nullopt;
  if (geo::width_of(image) != width) image.set("NCOLS", int64_t{width});
  if (geo::height_of(image) != height) image.set("NROWS", int64_t{height});
  // What is left has pixels that are not square, which only corners can follow.
  if (full) {
    full->from_pixel = geo::compose(full->from_pixel, *on_grid);
    write_ichipb(image, *full, {width, height});
    if (auto chip = geo::find_record(image, "ICHIPB", unused)) {
      chip->set("ANAMRPH_CORR", 1);
      store(image, *chip);
    }
  }
  if (!surface) return;
  const Geometry moved = surface->transformed(*on_grid, width, height);
  for (const char* tag : {"GEOLOB", "MAPLOB", "BLOCKA"}) image.remove_tres(tag);
  set_corners(image, moved, image.has("IGEOLO") ? image.raw("ICORDS")[0] : 'G');
  Header systems = file;
  sharpen_corners(image, systems, moved, unused);
  for (const char* tag : {"GEOPSB", "PRJPSB"}) {
    if (!file.find_tre(tag) && systems.find_tre(tag)) image.set_tre(tag, systems.find_tre(tag)->data);
  }
}

void set_identity_ichipb(Header& image) {
  const uint32_t width = geo::width_of(image), height = geo::height_of(image);
  write_ichipb(image, {{}, 1, width, height}, {width, height});
}

void set_corners(Header& image, const Geometry& geometry, char icords) {
  const auto map = geometry.map();
  const int zone = map ? geo::Plane{map->epsg}.zone() : 0;
  const bool utm = zone != 0 && zone != geo::kUpsZone;
  const Igeolo fields = format_igeolo(geometry.corners(), utm && icords != 'U' ? 'N' : icords, zone);
  // Across the equator, UTM needs negative northings, which the standard has no place for.
  const bool is_lawful = fields.icords != 'N' || fields.text.find('-') == std::string::npos;
  write_igeolo(image, is_lawful ? fields : format_igeolo(geometry.corners(), 'G'));
}

}  // namespace nitf::product
