// The list of chips that --windows names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "j2k/io.hpp"
#include "j2k/raster.hpp"
#include "nitf/ground.hpp"

namespace nitf::formats {

struct Chip {
  j2k::Rect window;
  std::string file_name;  ///< With no folder in it, and unlike every other chip's in any letter case.
  size_t line = 0;
  /// One of these stands for `window` in a list of places. A spot's size is 0 if the list gives none.
  std::optional<GroundSpot> spot{};
  std::optional<GroundBox> box{};
};

/// Reads a list whose header has lon and lat, or west, south, east and north. Empty if it has no such header.
std::vector<Chip> read_place_list(std::string_view text, std::string_view list_name);

/// Reads such a list, or columns x, y, width, height and optionally name. `extension` is given to names that lack one
/// of their own.
std::vector<Chip> read_window_list(const j2k::Bytes& bytes, std::string_view list_name, std::string_view extension);

}  // namespace nitf::formats
