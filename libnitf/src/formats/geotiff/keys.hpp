// GeoTIFF's keys (OGC 19-008r4), and the coordinate systems that they spell.
#pragma once

#include <map>

#include "formats/georeference.hpp"

namespace nitf::formats {

/// Keys by their numbers.
struct GeoKeys {
  std::map<uint16_t, uint16_t> codes;
  std::map<uint16_t, std::vector<double>> numbers;
  std::map<uint16_t, std::string> texts;

  int code(uint16_t key, int fallback = 0) const;
};

/// The three tags that hold the keys.
struct GeoKeyTags {
  std::vector<uint16_t> directory;
  std::vector<double> doubles;
  std::string ascii;
};

GeoKeys unpack_keys(const GeoKeyTags& tags);
GeoKeyTags pack_keys(const GeoKeys& keys);

/// Plain codes of WGS 84 are settled at once; for the rest, PROJ and perhaps libgeotiff are loaded.
System system_of(const GeoKeys& keys, j2k::Warnings& warnings);
GeoKeys keys_of(const System& system);

}  // namespace nitf::formats
