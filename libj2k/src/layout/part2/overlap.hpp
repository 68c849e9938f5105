// Single-sample overlap, of wavelet cells (SSO) and of tiles (TSSO) (T.801 I.3, I.4).
#pragma once

#include "layout/area.hpp"
#include "syntax/part2/kernel.hpp"

namespace j2k::part2 {

/// The field that COD and COC gain when Rsiz names the extension (Table A.11).
struct Overlap {
  bool in_cells = false, in_tiles = false;
  bool right = false, down = false;    ///< Hovlp and Vovlp: a tile takes the extra samples after it, not those before.
  int x_exponent = 0, y_exponent = 0;  ///< Of XC and YC.

  /// All false if the style has no such field.
  static Overlap of(const ComponentStyle& style);
  uint16_t field() const;
};

/// Throws for a component whose overlap cannot be decoded.
void check_overlap(const TileCoding& coding, uint32_t component, const Kernel& kernel, bool usual_splits);

/// The samples that a tile codes (I-46 to I-49). Those that it gives the image are still `tile` (I.4.3).
Area coded_area(const MainHeader& main, const Area& tile);

}  // namespace j2k::part2
