// What a GeoTIFF, a JP2 or a side file says of a location. Parts may come from several, so they are kept apart.
#pragma once

#include <span>

#include "j2k/error.hpp"
#include "nitf/geo.hpp"

namespace nitf::formats {

/// As `MapTransform` has it.
struct System {
  int epsg = 0;
  std::string wkt;

  bool is_known() const { return epsg != 0 || !wkt.empty(); }
};

struct Georeference {
  std::optional<Affine> affine;
  std::vector<ControlPoint> points;
  System system;
  std::optional<Rpc> rpc;

  bool places_pixels() const { return affine || !points.empty(); }
  /// Takes from a source of lower rank whatever this lacks.
  void fill_from(const Georeference& lower);
};

/// Nothing if the parts give no location; with a warning, if they were meant to.
std::optional<Geometry> geometry_of(const Georeference& parts, uint32_t width, uint32_t height,
                                    j2k::Warnings& warnings);
/// A sensor model of another kind is fitted with RPCs. Their error is a warning if it matters, else a note.
Georeference georeference_of(const Geometry& geometry, j2k::Warnings& warnings, std::vector<std::string>& notes);

/// From the six numbers of a world file, in its order. They place the centre of the first pixel.
Affine from_world_file(std::span<const double> numbers);

constexpr size_t kRpcValues = 92;
/// In the order of GeoTIFF's tag. Nothing unless there are 92 and they make a model.
std::optional<Rpc> rpc_from(std::span<const double> values);
std::vector<double> values_of(const Rpc& rpc);

}  // namespace nitf::formats
