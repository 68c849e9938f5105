// The list of chips that --windows names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "j2k/io.hpp"
#include "j2k/raster.hpp"

namespace nitf::formats {

struct Chip {
  j2k::Rect window;
  std::string file_name;  ///< With no folder in it, and unlike every other chip's in any letter case.
  size_t line = 0;
};

/// Reads columns x, y, width, height and optionally name. `extension` is given to names that lack one of their own.
std::vector<Chip> read_window_list(const j2k::Bytes& bytes, std::string_view list_name, std::string_view extension);

}  // namespace nitf::formats
