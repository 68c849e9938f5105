// Finished packets into a codestream: tile-parts, SOP, pointers and packed headers. The encoder and the repackager
// share it.
#pragma once

#include <memory>
#include <vector>

#include "j2k/io.hpp"
#include "layout/tile_layout.hpp"

namespace j2k {

/// Bytes in memory, or else in a source.
struct Extent {
  const uint8_t* data = nullptr;
  const Source* source = nullptr;
  ByteRange range;  ///< Counted from `data`, or in `source`.
};

void append(Bytes& out, const Extent& extent);

struct PacketToWrite {
  PacketId id;
  Extent header;  ///< With its EPH. It may be left inside `body` unless headers are to be packed.
  Extent body;    ///< SOP is not included; the writer adds it.
};

struct TileToWrite {
  HeaderSegments header;
  std::vector<PacketToWrite> packets;  ///< In the tile's order. None makes an empty tile.
  std::shared_ptr<const void> owner;   ///< Keeps the extents alive.
};

/// How packets are laid out; none of it changes a decoded sample.
struct StreamForm {
  enum class Division : uint8_t { none, resolution, layer, component };
  enum class Tlm : uint8_t { none, shortest, indexed };  ///< `shortest` leaves tile indexes out where one TLM can.
  enum class Plt : uint8_t { none, per_tile_part, per_layer };
  enum class Packing : uint8_t { none, ppm, ppt };

  Division division = Division::none;  ///< A new tile-part starts where this changes, up to 255 of them.
  bool across_tiles = false;           ///< Every tile's first part, then every second part, and so on.
  Tlm tlm = Tlm::shortest;
  Plt plt = Plt::per_tile_part;
  bool plm = false;
  Packing packing = Packing::none;
};

constexpr size_t kMostTileParts = 255;

/// Whether `form` puts two neighbouring packets in different tile-parts.
inline bool starts_tile_part(const StreamForm& form, const PacketId& before, const PacketId& packet) {
  using Division = StreamForm::Division;
  return (form.division == Division::resolution && before.resolution != packet.resolution) ||
         (form.division == Division::layer && before.layer != packet.layer) ||
         (form.division == Division::component && before.component != packet.component);
}

/// Whether a resolution with no packets still gets its tile-part, as EPJE asks (BPJ2K01.10 E.4.1).
bool has_part_for_every_resolution(const StreamForm& form, const TileCoding& coding);

class CodestreamWriter {
 public:
  /// Appends to `sink`.
  CodestreamWriter(const MainHeader& header, const StreamForm& form, Sink& sink);
  ~CodestreamWriter();

  /// Whether `add` writes a tile at once. If not, tiles and their owners are held until `finish`.
  bool streams() const;
  /// Every tile, in the order of their indexes.
  void add(TileToWrite tile);
  /// Returns the codestream's length.
  uint64_t finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace j2k
