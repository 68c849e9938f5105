#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <mutex>

#include "dataset/access.hpp"
#include "formats/items.hpp"
#include "geo/crs.hpp"
#include "j2k/detail/sample_type.hpp"
#include "nitf/ground.hpp"
#include "support/text.hpp"

namespace nitf {

/// One file of a model. It is opened again for each patch, since a folder may hold more files than can be open.
struct TerrainSheet {
  std::string path;
  Geometry place;
  double scale = 1, offset = 0;
  std::optional<double> hole;
  bool above_geoid = false;
};

namespace {

using j2k::ErrorKind;

constexpr uint32_t kPatchSide = 256;
constexpr size_t kMostPatches = 256;

double metres_in(const std::string& unit) {
  const std::string name = support::to_lower(unit);
  if (name.find("survey") != std::string::npos) return 1200.0 / 3937;
  return name == "ft" || name == "foot" || name == "feet" ? 0.3048 : 1;
}

std::vector<std::string> files_of(const std::string& path) {
  std::error_code status;
  if (!std::filesystem::is_directory(path, status)) return {path};
  std::vector<std::string> files;
  for (std::filesystem::recursive_directory_iterator entry(path, status), end; !status && entry != end;
       entry.increment(status)) {
    const std::string extension = support::extension_of(entry->path().string());
    if (extension == ".tif" || extension == ".tiff" || extension.starts_with(".dt")) files.push_back(entry->path());
  }
  if (status) support::fail(ErrorKind::io, "cannot list the terrain folder {}: {}", path, status.message());
  if (files.empty()) support::fail(ErrorKind::request, "the terrain folder {} has no GeoTIFF or DTED file", path);
  std::ranges::sort(files);
  return files;
}

}  // namespace

struct Terrain::State {
  void add_sheet(const std::string& path, Datum datum) {
    const Description model = Dataset::open(path).description();
    if (!model.location || !model.location->is_on_earth() || model.location->kind() == Geometry::Kind::sensor)
      support::fail(ErrorKind::request, "it has no map position on the Earth");
    const std::string system = formats::value_in(model.metadata, formats::kVerticalSystem);
    // GeoTIFF 1.0 numbers its ellipsoids from 5001 to 5033. Every other system follows the sea, as the geoid does.
    const bool ellipsoidal = system.empty() || system == "EPSG:4979" || system.starts_with("EPSG:50");
    const bool above_geoid = datum == Datum::stated ? !ellipsoidal : datum == Datum::geoid;
    const double unit = metres_in(model.bands[0].unit);
    sheets.push_back(
        {path, *model.location, model.bands[0].scale * unit, model.bands[0].offset * unit, model.no_data, above_geoid});
    const std::string own = fmt::format("heights above the {} {}", above_geoid ? "EGM96 geoid" : "ellipsoid",
                                        datum != Datum::stated ? "as was stated"
                                        : system.empty()       ? "since the file does not say"
                                                               : "since the file says " + system);
    if (assumption.find(own) == std::string::npos) assumption += (assumption.empty() ? "" : ", or ") + own;
  }

  double post(size_t sheet, uint32_t x, uint32_t y) {
    const TerrainSheet& own = sheets[sheet];
    const uint32_t left = x / kPatchSide * kPatchSide, top = y / kPatchSide * kPatchSide;
    const std::lock_guard lock(mutex);
    auto found = patches.find({sheet, left, top});
    if (found == patches.end()) {
      if (patches.size() == kMostPatches) patches.clear();
      const j2k::Rect window{left, top, std::min(kPatchSide, own.place.width() - left),
                             std::min(kPatchSide, own.place.height() - top)};
      found = patches
                  .emplace(std::tuple{sheet, left, top},
                           Dataset::open(own.path).image().read({.window = window, .bands = {0}}, {1}))
                  .first;
    }
    const j2k::Raster& patch = found->second;
    double value = 0;
    support::with_real_type(patch.info().type, [&]<class Sample>(Sample) {
      const Sample sample = reinterpret_cast<const Sample*>(patch.band(0))[(y - top) * patch.info().width + x - left];
      // A Float32 model's no-data value may be written with more digits than its samples have.
      const bool is_hole =
          own.hole && (std::is_same_v<Sample, float> ? float(*own.hole) == float(sample) : *own.hole == double(sample));
      value = is_hole ? NAN : double(sample) * own.scale + own.offset;
    });
    return value;
  }

  /// Between the four posts around the place. Beside a hole, those that have a height count.
  double height_in(size_t sheet, LonLat place) {
    const Geometry& geometry = sheets[sheet].place;
    const Point at = geometry.to_pixel(place);
    if (!(at.x >= 0 && at.y >= 0 && at.x <= geometry.width() && at.y <= geometry.height())) return NAN;
    const double x = std::clamp(at.x - 0.5, 0.0, geometry.width() - 1.0),
                 y = std::clamp(at.y - 0.5, 0.0, geometry.height() - 1.0);
    if (std::isnan(post(sheet, static_cast<uint32_t>(std::round(x)), static_cast<uint32_t>(std::round(y))))) return NAN;
    double sum = 0, weights = 0;
    for (const double row : {std::floor(y), std::floor(y) + 1}) {
      for (const double column : {std::floor(x), std::floor(x) + 1}) {
        const double weight = (1 - std::abs(column - x)) * (1 - std::abs(row - y));
        const double height = weight > 0 ? post(sheet, static_cast<uint32_t>(column), static_cast<uint32_t>(row)) : NAN;
        if (std::isnan(height)) continue;
        sum += weight * height;
        weights += weight;
      }
    }
    return sum / weights + (sheets[sheet].above_geoid ? geo::geoid_height(place) : 0);
  }

  std::vector<TerrainSheet> sheets;
  std::string assumption;
  std::mutex mutex;
  std::map<std::tuple<size_t, uint32_t, uint32_t>, j2k::Raster> patches;
};

Terrain::Terrain(const std::string& path, Datum datum) : state_(std::make_shared<State>()) {
  for (const std::string& file : files_of(path)) {
    try {
      state_->add_sheet(file, datum);
    } catch (const j2k::Error& error) {
      support::fail(error.kind(), "the terrain model {}: {}", file, error.what());
    }
  }
}

double Terrain::height(LonLat place) const {
  for (size_t sheet = 0; sheet < state_->sheets.size(); ++sheet) {
    if (const double height = state_->height_in(sheet, place); std::isfinite(height)) return height;
  }
  return NAN;
}

const std::string& Terrain::assumption() const { return state_->assumption; }

}  // namespace nitf
