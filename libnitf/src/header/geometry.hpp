// What follows from the sizes and positions in a file's subheaders.
#pragma once

#include <optional>
#include <set>

#include "nitf/file.hpp"

namespace nitf {

/// The bytes of all blocks of an image when they are not compressed. Nothing if its fields give no such size.
std::optional<uint64_t> uncompressed_size(const Header& image);

struct Complexity {
  int level = 0;
  std::string reason;                ///< The feature that rules out any lower level; empty at the lowest.
  std::set<int64_t> alternatives{};  ///< What GDAL, NITRO or jbpy, which read the table differently, give such a file.

  /// Whether a file may say `stated` instead of `level`.
  bool tolerates(int64_t stated) const { return alternatives.contains(stated) || is_motion_level(stated); }
  /// The levels that the Joint BIIF Profile adds for motion imagery.
  static bool is_motion_level(int64_t stated) { return stated == 51 || stated == 54 || stated == 57; }
};
/// The lowest CLEVEL that the file meets (MIL-STD-2500C Table A-10), given its size when written.
Complexity lowest_complexity(const File& file, uint64_t file_size, uint64_t graphic_bytes);

}  // namespace nitf
