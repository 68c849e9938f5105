#include "product/locate.hpp"

#include <cmath>

#include <algorithm>
#include <utility>
#include "geo/corners.hpp"
#include "geo/geometry_state.hpp"
#include "geo/support_data.hpp"
#include "header/tables.hpp"
#include "nitf/file.hpp"
#include "product/metadata.hpp"
#include "product/records.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::product {
namespace {

/// One way to place an image.
struct Placing {
  Header image, file;
};

/// A file has one coordinate system for all its images, so one that it has already must be this one.
bool share_system(Header& file, const tre::Record& record) {
  if (const Tre* held = file.find_tre(record.tag)) return held->data == bytes_of(record);
  store(file, record);
  return true;
}

/// The codes are DIGEST's (Part 3, clause 6).
tre::Record wgs84_system(const geo::Plane& plane) {
  tre::Record system = tre::create("GEOPSB");
  system.set("TYP", plane.is_geographic() ? "GEO" : "MAP").set("UNI", plane.is_geographic() ? "DEG" : "M");
  system.set("DAG", "World Geodetic System 1984").set("DCD", "WGE");
  system.set("ELL", "World Geodetic System 1984").set("ELC", "WE");
  system.set("DVR", "Geodetic").set("VDCDVR", "GEOD").set("SDA", "Mean Sea").set("VDCSDA", "MSL");
  system.set("ZOR", "000000000000000").set("ZNA", plane.north() ? plane.zone() : -plane.zone());
  if (!plane.is_geographic()) system.set("GRD", "UT").set("GRN", "Universal Transverse Mercator");
  return system;
}

tre::Record utm_projection(const geo::Plane& plane) {
  tre::Record projection = tre::create("PRJPSB");
  projection.set("PRN", "Transverse Mercator").set("PCO", "TC");
  // The central meridian, the scale there, and the latitude of the origin.
  for (const double parameter : {6.0 * plane.zone() - 183, 0.9996, 0.0})
    projection.append("PARAMETERS").set("PRJ", origin_text(parameter));
  projection.set("XOR", origin_text(500000)).set("YOR", origin_text(plane.north() ? 0 : 1e7));
  return projection;
}

/// The spacing is rounded, so the origin moves to keep the middle of the image where it is.
bool add_geolob(Placing& placing, const Affine& map, Point size) {
  const double across = std::round(360 / map.xx), down = std::round(-360 / map.yy);
  if (std::min(across, down) < 2 || std::max(across, down) > 999'999'999) return false;
  const double west = map.x0 + size.x / 2 * (map.xx - 360 / across);
  tre::Record grid = tre::create("GEOLOB");
  grid.set("ARV", std::llround(across)).set("BRV", std::llround(down));
  grid.set("LSO", origin_text(west >= 180 ? west - 360 : west));
  grid.set("PSO", origin_text(map.y0 + size.y / 2 * (map.yy + 360 / down)));
  store(placing.image, grid);
  return share_system(placing.file, wgs84_system({}));
}

/// It takes the largest unit that gives the spacing exactly, or else the finest that five digits can count.
bool add_maplob(Placing& placing, const Affine& map, Point size, const geo::Plane& plane) {
  std::optional<tre::Record> best;
  for (const std::string_view name : {"KM", "M", "DM", "CM", "MM", "UM"}) {
    const double unit = geo::metres_in(name), across = std::round(map.xx / unit), down = std::round(-map.yy / unit);
    if (std::max(across, down) > 99999) break;
    if (std::min(across, down) < 1) continue;
    const Point slip{map.xx - across * unit, map.yy + down * unit};
    best = tre::create("MAPLOB");
    best->set("UNILOA", name).set("LOD", std::llround(across)).set("LAD", std::llround(down));
    best->set("LSO", origin_text(map.x0 + size.x / 2 * slip.x)).set("PSO", origin_text(map.y0 + size.y / 2 * slip.y));
    if (geo::length(slip) < 1e-12 * map.xx) break;
  }
  if (!best) return false;
  store(placing.image, *best);
  return share_system(placing.file, wgs84_system(plane)) && share_system(placing.file, utm_projection(plane));
}

std::optional<Placing> with_grid(Placing placing, const Geometry& geometry) {
  const std::optional<MapTransform> map = geometry.map();
  if (!map || !(map->affine.xx > 0 && map->affine.yy < 0)) return std::nullopt;
  // A slight turn is left out, around the middle. Whether that is good enough is measured afterwards.
  const Point size{1.0 * geometry.width(), 1.0 * geometry.height()};
  Affine upright = map->affine;
  upright.x0 += upright.xy * size.y / 2;
  upright.y0 += upright.yx * size.x / 2;
  const geo::Plane plane{map->epsg};
  const bool is_utm = plane.zone() != 0 && plane.zone() != geo::kUpsZone;
  const bool added = map->epsg == geo::kGeographic ? add_geolob(placing, upright, size)
                                                   : is_utm && add_maplob(placing, upright, size, plane);
  return added ? std::optional(placing) : std::nullopt;
}

/// In decimal degrees, which are finer than BLOCKA's other form.
std::optional<Placing> with_blocka(Placing placing, const Geometry& geometry) {
  j2k::Warnings unused;
  const uint32_t rows = geometry.height();
  tre::Record block = geo::find_record(placing.image, "BLOCKA", unused).value_or(tre::create("BLOCKA"));
  if (rows > 99999) return std::nullopt;
  const Corners corners = geometry.corners();
  for (size_t i = 0; i < corners.size(); ++i)
    block.set(geo::kBlockaCorners[i], geo::format_location(corners[i], "+00.000000+000.000000"));
  block.set("L_LINES", rows);
  store(placing.image, block);
  return placing;
}

double error_of(const Placing& placing, const Geometry& wanted) {
  const std::optional<Geometry> read = geo::surface_geometry(placing.image, placing.file);
  return read ? wanted.distance_to(*read) : INFINITY;
}

/// GDAL and most others lay one affine transform through the corners' numbers. That fails near a pole and across the
/// antimeridian, where we do not.
double error_of_plain_reading(const Header& image, const Header& file, const Geometry& wanted) {
  j2k::Warnings unused;
  const geo::Surfaces surfaces = geo::read_surfaces(image, file, unused);
  const std::optional<geo::Surface>& corners = surfaces.blocka ? surfaces.blocka : surfaces.igeolo;
  if (surfaces.grid || !corners) return 0;
  const bool is_utm = !surfaces.blocka && is_one_of(image.raw("ICORDS"), "N|S|U");
  const geo::Plane plane = is_utm ? corners->plane : geo::Plane{};
  const geo::Quad pixels = geo::corner_pixels(wanted.width(), wanted.height(), 0.5);
  geo::Quad places;
  std::ranges::transform(pixels, places.begin(), [&](Point pixel) { return plane.project(corners->to_ground(pixel)); });
  using namespace geo;
  // The nearest parallelogram misses each corner by a quarter of their twist.
  const Point twist = (places[0] - places[1] + places[2] - places[3]) * 0.25;
  const Point middle{wanted.width() / 2.0, wanted.height() / 2.0};
  double error =
      length(wanted.to_pixel(plane.unproject((places[0] + places[1] + places[2] + places[3]) * 0.25)) - middle);
  for (size_t i = 0; i < places.size(); ++i)
    error =
        std::fmax(error, length(wanted.to_pixel(plane.unproject(places[i] - twist * (i % 2 ? -1 : 1))) - pixels[i]));
  return error;
}

/// Adds what places the image best, and warns if even that is too far out.
void add_finer_form(Header& image, Header& file, const Geometry& wanted, bool is_new, j2k::Warnings& warnings) {
  // A map that was only worked out from corners is not claimed to be one unless they need it.
  const bool always_grid = is_new && Geometry::State::of(wanted).basis == Geometry::State::Basis::map;
  const Placing corners{image, file};
  double error = error_of(corners, wanted);
  bool is_grid = true;
  for (const auto add : {with_grid, with_blocka}) {
    const bool is_due = std::exchange(is_grid, false) && always_grid;
    const std::optional<Placing> other = is_due || error > kLocationTolerance ? add(corners, wanted) : std::nullopt;
    const double other_error = other ? error_of(*other, wanted) : INFINITY;
    if (!other || !(other_error < std::max(error, kLocationTolerance))) continue;
    image = other->image;
    file = other->file;
    error = other_error;
  }
  // A chip's corners are no worse for such a reader than its input's were.
  const double plain_error = is_new ? error_of_plain_reading(image, file, wanted) : 0;
  if (plain_error > std::max(error, kLocationTolerance)) {
    return support::warn(warnings,
                         "NITF holds this location only by its corners, and software that joins them by straight "
                         "lines, as GDAL does, places the image up to {:.2f} pixels out",
                         plain_error);
  }
  if (error <= kLocationTolerance) return;

  const std::optional<Geometry> read = geo::surface_geometry(image, file);
  support::warn(warnings, "NITF cannot hold this location exactly: {} places the image up to {:.2f} pixels out",
                read ? read->model() : "IGEOLO", error);
}

void write_rpcs(Header& image, const Geometry& geometry, j2k::Warnings& warnings) {
  const std::optional<FittedRpc> fitted = geometry.fitted_rpc();
  if (!fitted) support::fail(j2k::ErrorKind::request, "no RPCs can be fitted to the {} model", geometry.model());
  const std::string data = format_rpc00b(fitted->rpc);
  image.remove_tres("RPC00A");
  image.set_tre("RPC00B", {data.begin(), data.end()});
  File alone(image.format());
  alone.images.emplace_back(image);
  alone.images[0].subheader.tres() = {*image.find_tre("RPC00B")};
  alone.images[0].subheader.set("IMAG", "1.0");
  alone.images[0].subheader.set("ICORDS", is_legacy(image.format()) ? "N" : "");
  const std::optional<Geometry> read = Geometry::of(alone, 0);
  const Geometry exact = Geometry::of(fitted->rpc, geometry.width(), geometry.height());
  const double error = read ? fitted->error + exact.distance_to(*read) : INFINITY;
  if (error > kLocationTolerance)
    support::warn(warnings, "RPC00B cannot hold this sensor model exactly: it is up to {:.2f} pixels out", error);
}

/// The same numbers on WGS 84's own UTM zone or graticule, if they mean the same place there, as NAD83's do.
Geometry on_wgs84_if_alike(const Geometry& surface) {
  const std::optional<MapTransform> map = surface.map();
  if (!map || geo::Plane{map->epsg}.is_built_in()) return surface;
  const LonLat centre = surface.to_ground({surface.width() / 2.0, surface.height() / 2.0});
  const int zone = static_cast<int>(std::floor((centre.lon + 180) / 6));
  std::vector<int> systems{geo::kGeographic};
  for (const int near : {0, 1, 59})
    systems.push_back(geo::Plane::of_zone((zone + near) % 60 + 1, centre.lat >= 0).epsg);
  for (const int epsg : systems) {
    const std::optional<Geometry> alike =
        Geometry::of(MapTransform{epsg, map->affine}, surface.width(), surface.height());
    if (alike && surface.distance_to(*alike) < kLocationTolerance / 10) return *alike;
  }
  return surface;
}

void warn_of_other_system(const Geometry& surface, j2k::Warnings& warnings) {
  const std::optional<MapTransform> map = surface.map();
  const std::optional<geo::Plane> plane = map ? geo::Plane::find(map->epsg, map->wkt) : std::nullopt;
  if (plane && !plane->is_built_in())
    support::warn(warnings, "NITF has no place for the coordinate system {}; the image is placed on WGS 84 instead",
                  plane->name());
  if (const auto control = surface.control_points(); control && control->points.size() > 4)
    support::warn(warnings, "NITF has no place for the {} control points; the image is placed by its corners",
                  control->points.size());
}

}  // namespace

void locate(Header& image, Header& file, const Geometry& geometry, j2k::Warnings& warnings) {
  const auto attempt = [&](std::string_view what, const auto& step) {
    const Placing before{image, file};
    try {
      step();
    } catch (const j2k::Error& error) {
      image = before.image;
      file = before.file;
      support::warn(warnings, "{} not kept: {}", what, error.what());
    }
  };
  const std::optional<Geometry> surface = geo::without_sensor(geometry);
  attempt("the location is", [&] {
    const Geometry& placed = surface ? *surface : geometry;
    if (!geo::has_earthly_corners(placed))

      support::fail(j2k::ErrorKind::request, "the image's corners are not places on the Earth");
    if (!surface) return set_corners(image, placed);
    const Geometry wanted = on_wgs84_if_alike(*surface);
    set_corners(image, wanted);
    warn_of_other_system(*surface, warnings);
    add_finer_form(image, file, wanted, true, warnings);
  });
  if (Geometry::State::of(geometry).sensor) attempt("the RPCs are", [&] { write_rpcs(image, geometry, warnings); });
}

void sharpen_corners(Header& image, Header& file, const Geometry& wanted, j2k::Warnings& warnings) {
  add_finer_form(image, file, wanted, false, warnings);
}

void rebase_rpcs(Header& image, const Geometry& geometry, j2k::Warnings& warnings) {
  write_rpcs(image, geometry, warnings);
  std::vector<std::string> dropped;
  std::erase_if(image.tres(), [&](const Tre& extension) {
    const bool is_model = extension.tag.starts_with("RSM");
    if (is_model && std::ranges::count(dropped, extension.tag) == 0) dropped.push_back(extension.tag);
    return is_model;
  });
  if (!dropped.empty())
    support::warn(warnings, "left out, as they place the full image and the RPCs now stand for them: {}",
                  support::listed(dropped, "and"));
  image.set("IMAG", "1.0");
  image.remove_tres("ICHIPB");
  set_identity_ichipb(image);
}

bool rpcs_need_chip_transform(const Header& image) {
  if (!image.find_tre("RPC00B") && !image.find_tre("RPC00A")) return false;
  j2k::Warnings unused;
  const std::optional<geo::FullImage> full = geo::full_image(image, unused);
  return full &&
         std::ranges::any_of(geo::corner_pixels(geo::width_of(image), geo::height_of(image), 0), [&](Point pixel) {
           const Point there = full->from_pixel(pixel);
           return std::hypot(there.x - pixel.x, there.y - pixel.y) > kLocationTolerance;
         });
}

}  // namespace nitf::product
