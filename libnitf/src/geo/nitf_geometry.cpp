// A Geometry from the subheaders, TREs and DESs of a NITF.
#include <algorithm>
#include <cmath>

#include "geo/geometry_state.hpp"
#include "geo/rpf_coverage.hpp"
#include "geo/sar/models.hpp"
#include "geo/support_data.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace geo {
namespace {

using State = Geometry::State;

void take_best_surface(State& state, const Surfaces& surfaces) {
  state.surface = surfaces.grid ? surfaces.grid : surfaces.blocka ? surfaces.blocka : surfaces.igeolo;
  state.surface_name = surfaces.grid ? surfaces.grid_tag : surfaces.blocka ? "BLOCKA" : "IGEOLO";
  state.basis = surfaces.grid ? State::Basis::map : State::Basis::corners;
}

// Corners lie on the terrain, whose height is not known, so they are allowed all that the model's heights can explain.
void compare_corners(const State& state, const Sensor& sensor, const Surface& surface, j2k::Warnings& warnings) {
  const HeightRange heights = sensor.model->heights();
  const double rounding = surface.rounding * (surface.plane.is_geographic() ? kMetresInDegree : 1);
  double worst = 0, worst_pixels = 0;
  for (const Point pixel : corner_pixels(state.width, state.height, 0.5)) {
    const LonLat ground = sensor.to_ground(pixel, heights.usual);
    const double relief = std::max(metres_between(ground, sensor.to_ground(pixel, heights.lowest)),
                                   metres_between(ground, sensor.to_ground(pixel, heights.highest)));
    const double diagonal = metres_between(ground, sensor.to_ground({pixel.x + 1, pixel.y + 1}, heights.usual));
    const double gap = metres_between(ground, surface.to_ground(pixel));
    if (gap > relief + 2 * rounding + diagonal && gap > worst) {
      worst = gap;
      worst_pixels = gap / diagonal * std::sqrt(2.0);
    }
  }
  if (worst == 0) return;
  support::warn(warnings, "{0} and {1} disagree by {2} ({3:.0f} pixels) at a corner; {0} is used", sensor.model->name(),
                state.surface_name, distance_text(worst), worst_pixels);
}

bool places_corners(const State& state, const Sensor& sensor) {
  return std::ranges::all_of(corner_pixels(state.width, state.height, 0), [&](Point pixel) {
    return std::abs(sensor.to_ground(pixel, sensor.model->heights().usual).lat) <= 90;
  });
}

std::optional<Geometry> finish(State state, j2k::Warnings& warnings) {
  if (!state.sensor && !state.surface) return std::nullopt;
  if (state.sensor && state.surface) {
    if (!places_corners(state, *state.sensor)) {
      support::warn(warnings, "{} puts this image's corners nowhere on the Earth, so {} is used",
                    state.sensor->model->name(), state.surface_name);
      state.surface_first = true;
    } else {
      compare_corners(state, *state.sensor, *state.surface, warnings);
      // The corners of an image that is not rectified make no map.
      if (state.basis == State::Basis::corners) state.surface.reset();
    }
  }
  return state.geometry();
}

void take_coverage(State& state, const rpf::Coverage& coverage) {
  std::optional<Plane> plane = Plane{};
  if (coverage.zone != rpf::Zone::geographic) {
    plane = Plane::find(0, fmt::format("+proj=aeqd +lat_0={} +lon_0=0 +R={}",
                                       coverage.zone == rpf::Zone::north_polar ? 90 : -90, rpf::kArcSphereRadius));
  }
  if (!plane) return;
  state.surface = Surface::of(coverage.affine, *plane, state.width, state.height);
  state.surface_name = "RPF coverage";
  state.basis = State::Basis::map;
}

State state_of(const File& file, const Header& subheader, j2k::Warnings& warnings) {
  State state;
  state.width = width_of(subheader);
  state.height = height_of(subheader);
  take_best_surface(state, read_surfaces(subheader, file.header, warnings));
  if (const auto coverage = rpf::read_coverage(subheader, file.header, warnings)) take_coverage(state, *coverage);
  return state;
}

/// A SICD's or a SIDD's own account counts before any other.
void take_models(State& state, const File& file, size_t image, const Header& subheader, j2k::Warnings& warnings) {
  const sar::RadarLocation radar = sar::locate_product(file, image, subheader, warnings);
  state.sensor = radar.sensor ? radar.sensor : find_sensor(subheader, warnings);
  if (!radar.geographic) return;
  state.surface = Surface::of(*radar.geographic, {}, state.width, state.height);
  state.surface_name = "SIDD";
  state.basis = State::Basis::map;
}

void check_image_index(const File& file, size_t image) {
  if (image >= file.images.size()) {
    support::fail(j2k::ErrorKind::request, "there is no image {}: the file has {}", image + 1, file.images.size());
  }
}

// The top corners of a stack's first segment, and the bottom corners of its last.
std::optional<Surface> joined(const std::optional<Surface>& top, const std::optional<Surface>& bottom, uint32_t width,
                              const StackMember& last) {
  if (!top || !bottom) return std::nullopt;
  const Quad pixels = corner_pixels(width, last.height, 0.5);
  const uint32_t height = last.row + last.height;
  if (top->plane.epsg == bottom->plane.epsg && !top->plane.is_geographic()) {
    return Surface::of_quad(
        {top->to_map(pixels[0]), top->to_map(pixels[1]), bottom->to_map(pixels[2]), bottom->to_map(pixels[3])},
        top->plane, top->rounding, width, height);
  }
  return Surface::of({top->to_ground(pixels[0]), top->to_ground(pixels[1]), bottom->to_ground(pixels[2]),
                      bottom->to_ground(pixels[3])},
                     top->plane, top->rounding, width, height);
}

}  // namespace

std::optional<Geometry> subheader_geometry(const File& file, size_t image, const Header& subheader,
                                           j2k::Warnings& warnings) {
  State state = state_of(file, subheader, warnings);
  take_models(state, file, image, subheader, warnings);
  return finish(std::move(state), warnings);
}

std::optional<Geometry> surface_geometry(const Header& subheader, const Header& file_header) {
  j2k::Warnings unused;
  State state{.width = width_of(subheader), .height = height_of(subheader)};
  take_best_surface(state, read_surfaces(subheader, file_header, unused));
  return finish(std::move(state), unused);
}

bool has_earthly_corners(const Geometry& geometry) {
  return geometry.is_on_earth() &&
         std::ranges::all_of(corner_pixels(geometry.width(), geometry.height(), 0.5), [&](Point pixel) {
           const LonLat place = geometry.to_ground(pixel);
           if (!std::isfinite(place.lon) || !(std::abs(place.lat) <= 90 + 1e-9)) return false;
           const std::optional<MapTransform> map = geometry.map();
           return !map || map->epsg == kGeographic || length(geometry.to_pixel(place) - pixel) < 0.5;
         });
}

std::optional<Geometry> without_sensor(const Geometry& geometry) {
  State state = State::of(geometry);
  state.sensor.reset();
  return state.surface ? std::optional(state.geometry()) : std::nullopt;
}

std::optional<Geometry> segment_geometry(const File& file, size_t image, const Stack& stack, j2k::Warnings& warnings) {
  const Header& subheader = file.images[image].subheader;
  const size_t top = stack.front().index;
  if (top == image || !shares_support_data(subheader, file.images[top].subheader)) {
    return subheader_geometry(file, image, subheader, warnings);
  }
  State state = state_of(file, subheader, warnings);
  take_models(state, file, top, file.images[top].subheader, warnings);
  const double row = std::ranges::find(stack, image, &StackMember::index)->row;
  if (state.surface && state.surface_name == "SIDD") state.surface = state.surface->transformed({.y0 = row});
  if (state.sensor) state.sensor->from_pixel = compose(state.sensor->from_pixel, {.y0 = row});
  return finish(std::move(state), warnings);
}

}  // namespace geo

std::optional<Geometry> Geometry::of(const File& file, size_t image, j2k::Warnings* warnings) {
  geo::check_image_index(file, image);
  j2k::Warnings unused;
  return geo::segment_geometry(file, image, geo::stack_of(file, image), warnings ? *warnings : unused);
}

std::optional<Geometry> Geometry::of_stack(const File& file, size_t image, j2k::Warnings* warnings) {
  geo::check_image_index(file, image);
  j2k::Warnings unused;
  j2k::Warnings& notes = warnings ? *warnings : unused;
  const geo::Stack stack = geo::stack_of(file, image);
  const Header& top = file.images[stack.front().index].subheader;
  if (stack.size() == 1) return geo::subheader_geometry(file, image, top, notes);
  State state;
  state.width = geo::width_of(top);
  state.height = stack.back().row + stack.back().height;
  geo::Surfaces surfaces = geo::read_surfaces(top, file.header, notes);
  const geo::Surfaces last = geo::read_surfaces(file.images[stack.back().index].subheader, file.header, unused);
  surfaces.blocka = geo::joined(surfaces.blocka, last.blocka, state.width, stack.back());
  surfaces.igeolo = geo::joined(surfaces.igeolo, last.igeolo, state.width, stack.back());
  geo::take_best_surface(state, surfaces);
  geo::take_models(state, file, stack.front().index, top, notes);
  return geo::finish(std::move(state), notes);
}

}  // namespace nitf
