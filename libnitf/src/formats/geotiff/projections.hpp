// The projections that GeoTIFF can spell by their parameters, with the names that WKT 1 gives them.
#pragma once

#include <geo_normalize.h>
#include <geovalues.h>

#include <string_view>
#include <vector>

namespace nitf::formats {

struct ProjectionParameter {
  std::string_view name;
  geokey_t key;
};

struct Projection {
  int code;
  std::string_view name;
  std::vector<ProjectionParameter> parameters;  ///< Besides the false easting and northing.
};

const std::vector<Projection>& projections();

/// Several keys mean the same, and libgeotiff chooses among them. This gives one for each meaning.
geokey_t plain_key(int key);
inline bool is_scale(geokey_t key) { return plain_key(key) == ProjScaleAtNatOriginGeoKey; }

}  // namespace nitf::formats
