// The packet index: where each packet of a tile is. Decoding, repackaging and inspection all use it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "layout/tile_layout.hpp"
#include "packet/codestream.hpp"

namespace j2k {

struct PacketPlace {
  uint64_t offset = 0;  ///< In the codestream.
  uint32_t length = 0;  ///< As PLT counts it: with SOP, and without a packed header.
  PacketId id;
  // Known only when the headers were walked:
  uint32_t header_length = 0;  ///< With EPH.
  uint32_t packed_offset = 0;  ///< Of the header, in `TileIndex::packed_headers`.
  uint8_t sop_length = 0, eph_length = 0;
  bool cut = false;  ///< The data ends inside its body, and `length` is what is left.

  ByteRange range() const { return {offset, length}; }
};

/// The packets that a caller needs. Indexing may stop once it has them.
struct Wanted {
  int reduce = 0;
  uint32_t layers = 65535;

  bool includes(const TileLayout& layout, const PacketId& packet) const {
    return packet.layer < layers &&
           size_t{packet.resolution} + reduce < layout.components[packet.component].resolutions.size();
  }
  uint64_t count(const TileLayout& layout) const;
  auto operator<=>(const Wanted&) const = default;
};

struct TileIndex {
  uint32_t tile = 0;
  HeaderSegments header;
  TileLayout layout;
  /// In the order of the file. A precinct's packets are its first layers, with no gap. None for an empty or missing
  /// tile.
  std::vector<PacketPlace> packets;
  bool walked = false;  ///< From the packet headers themselves; else from PLT or PLM, whose sums were right.
  std::optional<Bytes> packed_headers;
  uint32_t part_count = 0;
  bool has_plt = false, has_ppt = false;
  Warnings warnings;     ///< With those of the tile-part directory that was used.
  bool damaged = false;  ///< Packets were lost.
  /// All its packets were walked, and they leave nothing of its tile-parts but padding. Then PLT cannot know better.
  bool accounted_for = false;

  /// Of a packet that was walked.
  ByteRange body(const PacketPlace& packet) const {
    const uint32_t before = packet.sop_length + (packed_headers ? 0 : packet.header_length);
    return {packet.offset + before, packet.length - before};
  }
};

/// The wanted packets of an index, by precinct.
class PacketsByPrecinct {
 public:
  PacketsByPrecinct(const TileIndex& index, Wanted wanted);
  bool empty() const { return packets_.empty(); }
  /// Indexes into `TileIndex::packets`, by layer.
  std::span<const uint32_t> of(uint32_t precinct) const;

 private:
  std::vector<uint32_t> packets_, precincts_;
};

enum class Indexing : uint8_t { pointers_first, walk };

/// Damage does not throw: it gives the packets that can be saved, and warnings.
TileIndex index_tile(const Codestream& codestream, uint32_t tile, Wanted wanted = {},
                     Indexing how = Indexing::pointers_first);

/// Most tile-part headers and packet headers are shorter than this.
constexpr uint64_t kUsualHeaderBytes = 512;

/// Tells a remote source which tile-parts `index_tile` and its callers are about to read.
void prefetch_tiles(const Codestream& codestream, std::span<const uint32_t> tiles, Wanted wanted);

/// Likewise, that all of these tiles will be read.
void prefetch_whole_tiles(const Codestream& codestream, std::span<const uint32_t> tiles);

/// Collects the warnings of many tiles without repeats, and names the damaged tiles in one.
class TileWarnings {
 public:
  void add(const TileIndex& index) { add(index.tile, index.warnings); }
  void add(uint32_t tile, const Warnings& warnings);
  /// Those of an earlier `finish`.
  void add(const Warnings& finished);
  Warnings finish();

 private:
  Warnings warnings_;
  std::vector<uint32_t> damaged_;
};

}  // namespace j2k
