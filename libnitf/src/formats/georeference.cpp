#include "formats/georeference.hpp"

#include <algorithm>
#include <cmath>

#include "geo/plane.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

template <class AnyRpc, class Visitor>
void for_each_value(AnyRpc& rpc, Visitor visit) {
  for (auto* value :
       {&rpc.error_bias, &rpc.error_random, &rpc.line_offset, &rpc.sample_offset, &rpc.lat_offset, &rpc.lon_offset,
        &rpc.height_offset, &rpc.line_scale, &rpc.sample_scale, &rpc.lat_scale, &rpc.lon_scale, &rpc.height_scale}) {
    visit(*value);
  }
  for (auto* terms : {&rpc.line_numerator, &rpc.line_denominator, &rpc.sample_numerator, &rpc.sample_denominator}) {
    for (auto& term : *terms) visit(term);
  }
}

/// What writers store when they have no transform.
bool is_placeholder(const Affine& a) {
  return a.x0 == 0 && a.y0 == 0 && a.xx == 1 && std::abs(a.yy) == 1 && a.xy == 0 && a.yx == 0;
}

std::optional<Geometry> surface_of(const Georeference& parts, uint32_t width, uint32_t height,
                                   j2k::Warnings& warnings) {
  if (!parts.places_pixels() || (parts.affine && is_placeholder(*parts.affine) && !parts.system.is_known())) return {};
  System system = parts.system;
  if (!geo::Plane::find(system.epsg, system.wkt)) {
    support::warn(warnings, "the coordinate system {} is not known to PROJ, so the map position is no place on Earth",
                  system.epsg != 0 ? fmt::format("EPSG:{}", system.epsg) : system.wkt.substr(0, 60));
    system = {};
  }
  auto surface = parts.affine ? Geometry::of(MapTransform{system.epsg, *parts.affine, system.wkt}, width, height)
                              : Geometry::of_points({system.epsg, parts.points, system.wkt}, width, height);
  if (!surface) {
    support::warn(warnings, "the map position is not kept: {}",
                  parts.affine ? "its transform has no inverse" : "the tie points do not fix the corners");
  }
  return surface;
}

}  // namespace

void Georeference::fill_from(const Georeference& lower) {
  if (!places_pixels()) {
    affine = lower.affine;
    points = lower.points;
  }
  if (!system.is_known()) system = lower.system;
  if (!rpc) rpc = lower.rpc;
}

std::optional<Geometry> geometry_of(const Georeference& parts, uint32_t width, uint32_t height,
                                    j2k::Warnings& warnings) {
  std::optional<Geometry> surface;
  try {
    surface = surface_of(parts, width, height, warnings);
  } catch (const j2k::Error& error) {
    support::warn(warnings, "the map position is not kept: {}", error.what());
  }
  if (!parts.rpc) return surface;
  const Geometry sensor = Geometry::of(*parts.rpc, width, height);
  if (!surface) return sensor;
  // A transform says that the image was rectified. Tie points only approximate what the RPCs give.
  return parts.affine && surface->is_on_earth() ? surface->with(sensor) : sensor.with(*surface);
}

Georeference georeference_of(const Geometry& geometry, j2k::Warnings& warnings, std::vector<std::string>& notes) {
  Georeference parts;
  if (const auto map = geometry.map()) {
    parts.affine = map->affine;
    parts.system = {map->epsg, map->wkt};
  } else if (const auto control = geometry.control_points()) {
    parts.points = control->points;
    parts.system = {control->epsg, control->wkt};
  }
  const std::optional<FittedRpc> fit = geometry.fitted_rpc();
  if (fit) parts.rpc = fit->rpc;
  if (fit && fit->error > kLocationTolerance) {
    support::warn(warnings, "the RPCs that were fitted to {} are out by up to {:.2f} pixels", geometry.model(),
                  fit->error);
  } else if (fit && fit->error > 0) {
    notes.push_back(fmt::format("RPCs were fitted to {}, within {:.2g} pixels", geometry.model(), fit->error));
  } else if (!fit && geometry.kind() == Geometry::Kind::sensor) {
    support::warn(warnings, "the location is not kept: {} does not place the whole image, so no RPCs fit it",
                  geometry.model());
  }
  return parts;
}

Affine from_world_file(std::span<const double> numbers) {
  return geo::compose({numbers[4], numbers[0], numbers[2], numbers[5], numbers[1], numbers[3]},
                      {.x0 = -0.5, .y0 = -0.5});
}

std::optional<Rpc> rpc_from(std::span<const double> values) {
  if (values.size() != kRpcValues || !std::ranges::all_of(values, [](double v) { return std::isfinite(v); })) return {};
  Rpc rpc;
  for_each_value(rpc, [next = values.begin()](double& value) mutable { value = *next++; });
  if (rpc.line_scale * rpc.sample_scale * rpc.lat_scale * rpc.lon_scale * rpc.height_scale == 0) return {};
  return rpc;
}

std::vector<double> values_of(const Rpc& rpc) {
  std::vector<double> values;
  for_each_value(rpc, [&](double value) { values.push_back(value); });
  return values;
}

}  // namespace nitf::formats
