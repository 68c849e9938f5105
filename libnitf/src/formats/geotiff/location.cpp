#include "formats/geotiff/location.hpp"

#include <cmath>

#include "formats/geotiff/projections.hpp"
#include "geo/plane.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

constexpr size_t kTiePointSize = 6, kMatrixSize = 16;

GeoKeys read_keys(const TiffHandle& tiff) {
  const auto directory = tiff.shorts(kGeoKeyDirectoryTag);
  const auto doubles = tiff.doubles(kGeoDoubleParamsTag);
  return unpack_keys(
      {{directory.begin(), directory.end()}, {doubles.begin(), doubles.end()}, tiff.text(kGeoAsciiParamsTag)});
}

std::optional<Affine> read_affine(const TiffHandle& tiff, j2k::Warnings& warnings) {
  const auto scale = tiff.doubles(kModelPixelScaleTag), tie = tiff.doubles(kModelTiepointTag);
  if (scale.size() >= 2 && scale[0] != 0 && scale[1] != 0 && tie.size() >= kTiePointSize) {
    if (scale[1] < 0)
      support::warn(warnings, "the GeoTIFF's ScaleY is negative; it is read as north-up, as its producers mean it");
    const double down = std::abs(scale[1]);
    return Affine{tie[3] - tie[0] * scale[0], scale[0], 0, tie[4] + tie[1] * down, 0, -down};
  }
  const auto matrix = tiff.doubles(kModelTransformationTag);
  if (matrix.size() != kMatrixSize) return std::nullopt;
  return Affine{matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]};
}

}  // namespace

Georeference read_geotiff(const TiffHandle& tiff, j2k::Warnings& warnings) {
  Georeference location;
  const std::span<const double> rpc = tiff.doubles(TIFFTAG_RPCCOEFFICIENT);
  location.rpc = rpc_from(rpc);
  if (!rpc.empty() && !location.rpc)
    support::warn(warnings, "the TIFF's RPC tag does not hold {} finite numbers, and is not kept", kRpcValues);

  const GeoKeys keys = read_keys(tiff);
  const double shift = keys.code(GTRasterTypeGeoKey) == RasterPixelIsPoint ? 0.5 : 0;
  if (const std::optional<Affine> affine = read_affine(tiff, warnings)) {
    location.affine = geo::compose(*affine, {.x0 = -shift, .y0 = -shift});
  } else {
    const std::span<const double> ties = tiff.doubles(kModelTiepointTag);
    for (size_t at = 0; at + kTiePointSize <= ties.size(); at += kTiePointSize)
      location.points.push_back({{ties[at] + shift, ties[at + 1] + shift}, {ties[at + 3], ties[at + 4]}, ties[at + 5]});
  }
  try {
    location.system = system_of(keys, warnings);
  } catch (const j2k::Error& error) {
    support::warn(warnings, "the coordinate system is not read: {}", error.what());
  }
  return location;
}

int read_vertical_system(const TiffHandle& tiff) { return read_keys(tiff).code(VerticalCSTypeGeoKey); }

GeoTiffTags::GeoTiffTags(const Georeference& location) : keys(pack_keys(keys_of(location.system))) {
  if (location.rpc) rpc = values_of(*location.rpc);
  for (const ControlPoint& point : location.points)
    tie_points.insert(tie_points.end(), {point.pixel.x, point.pixel.y, 0, point.map.x, point.map.y, point.height});
  if (!location.affine) return;
  const Affine& a = *location.affine;
  if (a.xy == 0 && a.yx == 0 && a.xx > 0 && a.yy < 0) {
    scale = {a.xx, -a.yy, 0};
    tie_points = {0, 0, 0, a.x0, a.y0, 0};
  } else {
    matrix = {a.xx, a.xy, 0, a.x0, a.yx, a.yy, 0, a.y0, 0, 0, 0, 0, 0, 0, 0, 1};
  }
}

size_t GeoTiffTags::bytes() const {
  return sizeof(double) * (scale.size() + tie_points.size() + matrix.size() + rpc.size() + keys.doubles.size()) +
         sizeof(uint16_t) * keys.directory.size() + keys.ascii.size();
}

void GeoTiffTags::write(MemoryTiff& tiff) const {
  tiff.set_doubles(kModelPixelScaleTag, scale);
  tiff.set_doubles(kModelTiepointTag, tie_points);
  tiff.set_doubles(kModelTransformationTag, matrix);
  tiff.set_shorts(kGeoKeyDirectoryTag, keys.directory);
  tiff.set_doubles(kGeoDoubleParamsTag, keys.doubles);
  tiff.set_text(kGeoAsciiParamsTag, keys.ascii);
  tiff.set_doubles(TIFFTAG_RPCCOEFFICIENT, rpc);
}

}  // namespace nitf::formats
