// Where a codestream's tile-parts are, and what their headers hold (T.800 A.4.2).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "syntax/read_segments.hpp"

namespace j2k {

struct Sot {
  uint32_t tile = 0, length = 0, part = 0, part_count = 0;  ///< Isot, Psot, TPsot and TNsot.
};

/// Reads the SOT segment at the cursor. One wrong bit in the marker or its length is forgiven.
std::optional<Sot> read_sot(Cursor& cursor);

/// Where the EOC is that ends the source, after `start`. Zeros may follow it: hardware pads to whole words or sectors.
std::optional<uint64_t> find_final_eoc(const Source& source, uint64_t start);

struct TilePartPlace {
  uint32_t tile = 0;
  ByteRange range;   ///< From SOT to the end of the data.
  bool cut = false;  ///< The codestream ends before Psot says this does.
};

class TilePartDirectory {
 public:
  /// From TLM; nothing if its lengths do not add up to the codestream's. Nothing else is read, so it may still be
  /// wrong.
  static std::optional<TilePartDirectory> from_pointers(const Source& source, uint64_t start, uint32_t tiles,
                                                        std::span<const TilePartLength> tlm);
  /// By following Psot from `start`, and searching for the next SOT where that fails.
  static TilePartDirectory by_walking(const Source& source, uint64_t start, uint32_t tiles);

  /// Indexes into `parts`, in the order of the file. TPsot is not trusted.
  std::span<const uint32_t> of_tile(uint32_t tile) const {
    if (tile + size_t{2} >= first_.size()) return {};  // a damaged Isot
    return std::span(by_tile_).subspan(first_[tile], first_[tile + 1] - first_[tile]);
  }

  std::vector<TilePartPlace> parts;  ///< In the order of the file.
  bool walked = false;
  bool has_eoc = true;
  Warnings warnings;

 private:
  void sort_by_tile(uint32_t tiles);

  std::vector<uint32_t> first_, by_tile_;
};

struct TilePartHeader {
  Sot sot;
  std::vector<MarkerSegment> segments;  ///< Between SOT and SOD.
  ByteRange body;
};

/// Throws `malformed` or `truncated`.
TilePartHeader read_tile_part_header(const Source& source, const TilePartPlace& place);

}  // namespace j2k
