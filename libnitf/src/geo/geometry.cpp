#include <algorithm>
#include <cmath>

#include "geo/geometry_state.hpp"
#include "geo/rpc.hpp"
#include "geo/rpc_fit.hpp"
#include "support/checked.hpp"

namespace nitf {
namespace {

using geo::Bounds;
using Basis = Geometry::State::Basis;

// Edges are sampled at this many intervals, since straight lines on the ground are curved in the image.
constexpr int kIntervals = 16;

Corners corners_of(const Geometry& geometry, double inset) {
  Corners corners;
  const auto pixels = geo::corner_pixels(geometry.width(), geometry.height(), inset);
  for (size_t i = 0; i < 4; ++i) {
    corners[i] = geometry.to_ground(pixels[i]);
    corners[i].lat = std::clamp(corners[i].lat, -90.0, 90.0);
  }
  return corners;
}

// Longitudes and latitudes a little beyond the image. Models give nonsense far outside it.
Bounds ground_reach(const Geometry& geometry, const Bounds& image) {
  const LonLat centre = geometry.to_ground({image.right / 2, image.bottom / 2});
  Bounds reach;
  for (const Point pixel : image.lattice(kIntervals)) {
    const LonLat ground = geometry.to_ground(pixel);
    reach.add({geo::longitude_near(ground.lon, centre.lon), ground.lat});
  }
  const double across = (reach.right - reach.left) / kIntervals, down = (reach.bottom - reach.top) / kIntervals;
  return {std::max(reach.left - across, centre.lon - 180), std::max(reach.top - down, -90.0),
          std::min(reach.right + across, centre.lon + 180), std::min(reach.bottom + down, 90.0)};
}

Geometry::State surface_state(const geo::Surface& surface, Basis basis, std::string_view name, uint32_t width,
                              uint32_t height) {
  Geometry::State state;
  state.width = width;
  state.height = height;
  state.surface = surface;
  state.basis = basis;
  state.surface_name = name;
  return state;
}

}  // namespace

Sampling wavelet_sampling(const j2k::Rect& window, int reduce, uint32_t origin_x, uint32_t origin_y) {
  const uint64_t step = uint64_t{1} << std::clamp(reduce, 0, 32);
  const auto axis = [&](uint64_t origin, uint64_t start, uint64_t length) {
    const uint64_t first = support::ceil_div(origin + start, step),
                   end = support::ceil_div(origin + start + length, step);
    return std::pair{static_cast<uint32_t>(end - first), static_cast<double>(first * step - origin) + 0.5};
  };
  const auto across = axis(origin_x, window.x, window.width), down = axis(origin_y, window.y, window.height);
  return {across.first, down.first, {across.second, down.second}, static_cast<double>(step)};
}

std::optional<Geometry> Geometry::of(const MapTransform& map, uint32_t width, uint32_t height) {
  const auto plane = geo::is_invertible(map.affine) ? geo::Plane::find(map.epsg, map.wkt) : std::nullopt;
  if (!plane) return std::nullopt;
  return surface_state(geo::Surface::of(map.affine, *plane, width, height), Basis::map, "map", width, height)
      .geometry();
}

Geometry Geometry::of(const Rpc& rpc, uint32_t width, uint32_t height) {
  State state;
  state.width = width;
  state.height = height;
  state.sensor = geo::sensor_of(rpc);
  return state.geometry();
}

std::optional<Geometry> Geometry::of_points(const ControlPoints& control, uint32_t width, uint32_t height) {
  const auto plane = geo::Plane::find(control.epsg, control.wkt);
  const auto surface = plane ? geo::Surface::fit(control.points, *plane) : std::nullopt;
  if (!surface) return std::nullopt;
  State state = surface_state(*surface, Basis::points, "control points", width, height);
  state.points = control.points;
  return state.geometry();
}

Geometry Geometry::of_corners(const Corners& centres, uint32_t width, uint32_t height) {
  return surface_state(geo::Surface::of(centres, {}, 0, width, height), Basis::corners, "corners", width, height)
      .geometry();
}

uint32_t Geometry::width() const { return state_->width; }
uint32_t Geometry::height() const { return state_->height; }

Geometry::Kind Geometry::kind() const {
  return state_->uses_sensor() ? Kind::sensor : map() ? Kind::map : Kind::control_points;
}

std::string_view Geometry::model() const {
  return state_->uses_sensor() ? state_->sensor->model->name() : state_->surface_name;
}

bool Geometry::is_on_earth() const { return std::abs(to_ground({width() / 2.0, height() / 2.0}).lat) <= 90; }

LonLat Geometry::to_ground(Point pixel, std::optional<double> height) const {
  if (!state_->uses_sensor()) return state_->surface->to_ground(pixel);
  if (!height && state_->terrain) return state_->sensor->to_ground(pixel, state_->terrain);
  return state_->sensor->to_ground(pixel, height.value_or(state_->sensor->model->heights().usual));
}

Point Geometry::to_pixel(LonLat ground, std::optional<double> height) const {
  if (!state_->uses_sensor()) return state_->surface->to_pixel(ground);
  if (!height && state_->terrain) height = state_->terrain(ground);
  return state_->sensor->to_pixel(ground, height.value_or(state_->sensor->model->heights().usual));
}

Corners Geometry::corners() const { return corners_of(*this, 0.5); }
Corners Geometry::footprint() const { return corners_of(*this, 0); }

std::optional<j2k::Rect> Geometry::window(double west, double south, double east, double north) const {
  if (east < west) east += 360;
  const Bounds image{0, 0, static_cast<double>(state_->width), static_cast<double>(state_->height)};
  const Bounds reach = ground_reach(*this, image);
  Bounds pixels;
  for (const double turn : {-720.0, -360.0, 0.0, 360.0}) {
    const Bounds box = Bounds{west + turn, south, east + turn, north}.within(reach);
    if (box.empty() || (box.left == box.right && west != east)) continue;
    for (const Point ground : box.lattice(kIntervals)) pixels.add(to_pixel({ground.x, ground.y}));
  }
  return geo::whole_pixels(pixels, image);
}

Geometry Geometry::resampled(const Sampling& sampling) const {
  return transformed(geo::to_affine(sampling), sampling.width, sampling.height);
}

Geometry Geometry::transformed(const Affine& to_old, uint32_t width, uint32_t height) const {
  State state = *state_;
  state.width = width;
  state.height = height;
  if (state.sensor) state.sensor->from_pixel = geo::compose(state.sensor->from_pixel, to_old);
  if (state.surface) state.surface = state.surface->transformed(to_old);
  const Affine to_new = geo::inverse(to_old);
  for (ControlPoint& point : state.points) point.pixel = to_new(point.pixel);
  return state.geometry();
}

Geometry Geometry::with(const Geometry& other) const {
  State state = state_->surface ? *state_ : *other.state_;
  state.width = width();
  state.height = height();
  state.sensor = state_->sensor ? state_->sensor : other.state_->sensor;
  state.surface_first = !state_->uses_sensor();
  state.terrain = state_->terrain;
  return state.geometry();
}

Geometry Geometry::on_terrain(Heights terrain) const {
  State state = *state_;
  state.terrain = std::move(terrain);
  return state.geometry();
}

std::optional<HeightRange> Geometry::heights() const {
  return state_->uses_sensor() ? std::optional(state_->sensor->model->heights()) : std::nullopt;
}

std::optional<FittedRpc> Geometry::fitted_rpc() const {
  const std::optional<geo::Sensor>& sensor = state_->sensor;
  if (!sensor) return std::nullopt;
  const Rpc* own = sensor->model->rpc();
  if (const auto exact = own ? geo::transformed(*own, geo::inverse(sensor->from_pixel)) : std::nullopt) {
    return FittedRpc{*exact, 0};
  }
  std::optional<FittedRpc> fit = geo::fit_rpc(*sensor, width(), height());
  if (fit && own) {
    fit->rpc.error_bias = own->error_bias;
    fit->rpc.error_random = own->error_random;
  }
  return fit;
}

std::optional<Rpc> Geometry::rpc() const {
  const std::optional<FittedRpc> fit = fitted_rpc();
  return fit && fit->error <= kLocationTolerance ? std::optional(fit->rpc) : std::nullopt;
}

std::optional<MapTransform> Geometry::map() const {
  const std::optional<geo::Surface>& surface = state_->surface;
  const auto affine = surface && state_->basis != Basis::points ? surface->affine(width(), height()) : std::nullopt;
  if (!affine) return std::nullopt;
  return MapTransform{surface->plane.epsg, *affine, surface->plane.wkt()};
}

std::optional<ControlPoints> Geometry::control_points() const {
  const std::optional<geo::Surface>& surface = state_->surface;
  if (!surface || map()) return std::nullopt;
  ControlPoints control{surface->plane.epsg, state_->points, surface->plane.wkt()};
  if (state_->basis == Basis::points) return control;
  for (const Point pixel : geo::corner_pixels(width(), height(), 0)) {
    control.points.push_back({pixel, surface->to_map(pixel)});
  }
  return control;
}

double Geometry::distance_to(const Geometry& other) const {
  constexpr int kCheckIntervals = 4;
  const Bounds centres{0.5, 0.5, width() - 0.5, height() - 0.5};
  const std::optional<HeightRange> range = heights();
  const std::optional<double> level = range ? std::optional(range->usual) : std::nullopt;
  std::vector<std::pair<Point, LonLat>> places;
  for (const Point pixel : centres.lattice(kCheckIntervals)) places.emplace_back(pixel, to_ground(pixel, level));
  for (const ControlPoint& point : state_->points) {
    const bool inside =
        point.pixel.x >= 0 && point.pixel.x <= width() && point.pixel.y >= 0 && point.pixel.y <= height();
    if (inside && !range) places.emplace_back(point.pixel, state_->surface->plane.unproject(point.map));
  }
  double worst = 0;
  for (const auto& [pixel, ground] : places) {
    if (!std::isfinite(ground.lon + ground.lat)) continue;
    const Point there = other.to_pixel(ground, level);
    const double miss = std::hypot(there.x - pixel.x, there.y - pixel.y);
    worst = std::isfinite(miss) ? std::max(worst, miss) : INFINITY;
  }
  return worst;
}

}  // namespace nitf
