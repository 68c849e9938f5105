// A new codestream from the packets of an old one.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "j2k/encode.hpp"
#include "j2k/image.hpp"
#include "j2k/profile.hpp"

namespace j2k {

/// How a reduced image is signalled.
enum class Grid : uint8_t {
  keep,    ///< XRsiz and YRsiz grow, as the BIIF profile's B.1 says.
  shrink,  ///< The reference grid and the tile size are divided; more readers open it.
};

/// How code-blocks are coded: as in Part 1, or as in Part 15 (HTJ2K).
enum class BlockCoder : uint8_t { classic, high_throughput };

/// How code-blocks are put into packets and tile-parts (BIIF profile A.8). No block is decoded to change it, and what
/// is left unset stays as it is.
struct Packaging {
  /// Powers of two, from the highest resolution down; the last is repeated. Empty for maximal precincts. Sizes that
  /// would change the code-blocks are refused.
  std::optional<std::vector<EncodeOptions::Size>> precincts;
  std::optional<bool> sop, eph;
  std::optional<EncodeOptions::TileParts> tile_parts;
  int merged_layers = 0;  ///< Merge the layers that are kept, evenly, into this many. 0 merges none.
  bool operator==(const Packaging&) const = default;
};

struct RepackOptions {
  Request request;    ///< The window, reduction, layers and bands to keep.
  bool snap = false;  ///< Widen the window to whole tiles, so that none is recoded.
  Grid grid = Grid::keep;
  double rate = 0;  ///< Keep the most layers that fit these bits a pixel a band at the output's size; 0 for no limit.
  std::optional<Progression> progression;
  /// The encoding to lay the output out in. By default the input's order, tile-parts and pointers are followed.
  std::optional<Profile> profile;
  /// Given a tile's area in the input's pixels, the most layers it keeps; 0 empties it. Unset keeps all.
  std::function<int(const Rect&)> tile_layers;
  /// Codes each block again with this coder, unless all have it. No decoded sample changes, but the layers become one.
  std::optional<BlockCoder> coder;
  /// Check every packet header against PLT, even in tiles that could be copied whole.
  bool check_packets = false;
  Packaging packaging{};
  /// If set, no tile is left without packets, which some readers refuse: an empty one is coded with this value.
  std::optional<int64_t> fill{};
};

struct RepackResult {
  Rect window;                                   ///< What was cut, after snapping, in the input's pixels.
  int layers = 0;                                ///< In the output.
  Grid grid = Grid::keep;                        ///< As written: XRsiz stops at 255, so a deep reduction shrinks.
  uint32_t tiles_copied = 0, tiles_recoded = 0;  ///< Of a cut tile, only the blocks along the cut are recoded.
  bool transcoded = false;                       ///< The blocks of the copied tiles went to the other coder.
  bool lost_quality = false;                     ///< Layers were dropped, or lossy tiles were recoded.
  std::vector<uint32_t> empty_tiles;             ///< The output's tiles that hold no packets.
  std::vector<uint64_t> layer_bytes;             ///< The output's length if it were cut after each layer.
  uint64_t bytes = 0;                            ///< The output's length.
  ImageInfo info;                                ///< Of the output.
  std::vector<Profile> profiles;  ///< The encodings that the output meets as a parsed file, strictest first.
  Warnings warnings;
  uint64_t recoded_bytes = 0;  ///< The share of `bytes` that was coded again; the rest was copied.
};

/// Appends a bare codestream to `sink`. Throws `ErrorKind::request` for a change that packets cannot make,
/// `unsupported` where a Part 2 marker would stop being true, and what the source or `sink` throws; `sink` may hold a
/// part by then. Damage is a warning, and the packets that were lost are written empty. The input's JP2 boxes are
/// discarded. No argument is kept.
RepackResult repack(const Image& image, const RepackOptions& options, Sink& sink, const Execution& execution = {});

}  // namespace j2k
