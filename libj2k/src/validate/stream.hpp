// A codestream that is being checked: what has been learnt of it so far, and the steps that learn more.
#pragma once

#include "j2k/validate.hpp"
#include "packet/tile_parts.hpp"
#include "validate/headers.hpp"

namespace j2k::validation {

struct Part {
  Sot sot;
  ByteRange range;   ///< As found, whatever Psot says.
  bool cut = false;  ///< The data ends before it does.
};

struct Stream {
  const Source& source;  ///< From SOC on.
  const Limits& limits;
  Segments segments{};  ///< Of the main header.
  Siz siz{};
  std::optional<MainHeader> main{};  ///< Unset if a value cannot be worked with.
  bool packets_readable = false;
  std::vector<Part> parts{};        ///< In the order of the file.
  std::vector<Bytes> plm{}, ppm{};  ///< For each of `parts`; none unless they pair up.

  uint64_t offset_of(const Part& part) const { return source.origin() + part.range.offset; }
};

/// What the encodings' rules need to know of one tile.
struct TileFacts {
  uint32_t tile = 0;
  uint64_t offset = 0;  ///< Of its first SOT, in the outermost source.
  HeaderSegments header;
  Segments places;  ///< The first of each marker in its headers, without bodies.
  size_t parts = 0;
  uint32_t stated_parts = 0;  ///< The least TNsot.
  bool has_data = false;
  bool by_resolution = true;            ///< Each part holds one resolution, and no other part holds it.
  bool lacks_plt = false;               ///< Some of its packets are in no PLT.
  size_t most_short_plts = 0;           ///< In one header, leaving out those that are full.
  size_t fewest_split_plts = SIZE_MAX;  ///< The same, of the headers that have more than one.
  bool parts_are_resolutions = true;    ///< Each packet's resolution is the TPsot of its part.
  // Offsets of the first of each, or 0:
  uint64_t part_without_plt = 0;  ///< A tile-part that has packets, and no PLT of its own.
  uint64_t running_zplt = 0;      ///< A Zplt that starts its header's PLTs, and is not 0.
  uint64_t later_segment = 0;     ///< A segment other than PLT and COM in a later tile-part.
  Losses losses;
  std::vector<uint64_t> coded_bytes_by_layer;
};

/// Follows Psot from `start` to EOC and fills in `parts`, then checks TLM and pairs up PLM and PPM.
void check_tile_parts(Stream& stream, uint64_t start, Report& report);

/// A tile's SOT numbers, headers and packets. `parts` are indexes into `Stream::parts`.
TileFacts check_tile(const Stream& stream, std::span<const uint32_t> parts, Report& report);

/// What NPJE, EPJE and TPJE ask of the tile-parts and their pointers. `tiles` are in the order of their indexes.
void check_layout(const Stream& stream, std::span<const TileFacts> tiles, Profile profile, bool parsed, Report& report);
/// The first tile-parts follow the raster, as `encoding` asks under the rule `order`.
void check_tile_order(std::span<const TileFacts> tiles, const Rule& order, std::string_view encoding, Report& report);

/// Reports on the encoding that was asked for, and returns the preferred encodings whose limits are met.
std::vector<Profile> check_encodings(const Stream& stream, std::span<const TileFacts> tiles,
                                     const ValidateOptions& options, Report& report);

}  // namespace j2k::validation
