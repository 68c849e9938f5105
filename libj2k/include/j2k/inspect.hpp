// The structure of a codestream, for people and tools to look at. Offsets are in the outermost source.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "j2k/image.hpp"

namespace j2k {

struct MarkerReport {
  std::string name;  ///< "SIZ", or "0xFF30" for one that is not known.
  uint64_t offset = 0, length = 0;
  std::vector<std::pair<std::string, std::string>> fields;  ///< By the standard's names. Text is as the file has it.
};

struct TilePartReport {
  uint32_t tile = 0, part = 0;
  uint64_t offset = 0, length = 0;
  std::vector<MarkerReport> markers;
};

struct CodestreamReport {
  std::vector<MarkerReport> main_header;
  std::vector<TilePartReport> tile_parts;
  std::vector<uint64_t> bytes_by_layer;       ///< Of packets; not cumulative.
  std::vector<uint64_t> bytes_by_resolution;  ///< From the lowest resolution.
  Warnings warnings;
};

/// Reads every tile-part header, and the packet headers of tiles that have no pointers. Damage goes in the
/// report's warnings. Throws `limit`, and what the source throws. The report refers to nothing in `image`.
CodestreamReport inspect(const Image& image);

/// The text of the main header's COM segments, as the file has it. Nothing more is read.
std::vector<std::string> comments(const Image& image);

/// A warning of damage if the codestream stops before its last packet. It reads two bytes of one that ends in EOC.
/// Throws as `inspect` does.
Warnings check_end(const Image& image);

}  // namespace j2k
