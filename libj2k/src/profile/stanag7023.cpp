#include "j2k/stanag7023.hpp"

#include <algorithm>
#include <array>

#include "packet/tile_index.hpp"
#include "profile/table.hpp"
#include "syntax/cursor.hpp"

namespace j2k {
namespace {

using support::fail;

uint8_t irep_code(std::string_view irep) {
  constexpr std::array<std::string_view, 11> kByCode = {"",        "MONO",  "RGB", "RGB/LUT", "MULTI",   "NODISPLAY",
                                                        "NVECTOR", "POLAR", "",    "VPH",     "YCbCr601"};
  const auto found = std::find(kByCode.begin(), kByCode.end(), irep == "NODISPLY" ? "NODISPLAY" : irep);
  if (found == kByCode.end())
    fail(ErrorKind::request, "IREP '{}' has no code in STANAG 7023 (BPJ2K01.10 Table H-4)", irep);
  return static_cast<uint8_t>(found - kByCode.begin());
}

// Where the position loops meet a packet's precinct (T.800 B.12.1.4).
uint64_t position(const TileLayout& layout, const PacketId& packet) {
  const ComponentLayout& component = layout.components[packet.component];
  const ResolutionLayout& resolution = component.resolutions[packet.resolution];
  const uint32_t index = packet.precinct - resolution.first_precinct, across = resolution.precincts.width();
  const uint64_t column = resolution.precincts.x0 + index % across, row = resolution.precincts.y0 + index / across;
  const uint64_t x =
      std::max<uint64_t>((column << (resolution.ppx + resolution.x_shift)) * component.dx, layout.area.x0);
  const uint64_t y = std::max<uint64_t>((row << (resolution.ppy + resolution.y_shift)) * component.dy, layout.area.y0);
  return y << 32 | x;
}

// The value of the progression's outermost loop.
uint64_t step_of(const TileLayout& layout, Progression progression, const PacketId& packet) {
  if (progression == Progression::LRCP) return packet.layer;
  if (progression == Progression::CPRL) return packet.component;
  const bool by_position = progression == Progression::PCRL || progression == Progression::PRCL;
  return by_position ? position(layout, packet) : packet.resolution;
}

Bytes index_table(const Codestream& codestream) {
  const TileIndex tile = index_tile(codestream, 0);
  if (tile.damaged) fail(ErrorKind::malformed, "the codestream is damaged, so its progression cannot be indexed");
  const TileCoding coding(codestream.main_header(), tile.header);
  if (!tile.header.poc.empty() || !coding.main().poc.empty())
    fail(ErrorKind::request, "POC is present, but STANAG 7023 needs one progression (BPJ2K01.10 Table H-1)");
  const auto step = [&](size_t packet) {
    return step_of(tile.layout, coding.cod().progression, tile.packets[packet].id);
  };
  Bytes table;
  for (size_t packet = 0; packet < tile.packets.size(); ++packet) {
    if (packet + 1 < tile.packets.size() && step(packet + 1) == step(packet)) continue;
    const uint64_t end = tile.packets[packet].range().end();
    if (end > UINT32_MAX)
      fail(ErrorKind::request, "the STANAG 7023 index cannot point past 4 GiB; use tiles, which need none");
    put(table, end, 4);
  }
  return table;
}

}  // namespace

Stanag7023Tables stanag7023_tables(const Image& image, std::string_view irep) {
  constexpr uint8_t kJpeg2000 = 3;
  const MainHeader& header = image.codestream().main_header();
  if (header.siz.rsiz != kRsizProfile0 && header.siz.rsiz != kRsizProfile1)
    fail(ErrorKind::request,
         "Rsiz is {:#06x}, but STANAG 7023 has a capability only for Profile-0 and Profile-1 (BPJ2K01.10 Table H-4); "
         "use one tile or square tiles of at most 1024, code-blocks of at most 64, and enough levels",
         header.siz.rsiz);
  const bool tiled = header.siz.tile_count() > 1;
  Stanag7023Tables tables = {.sensor_compression = {kJpeg2000}};
  put(tables.description, header.siz.rsiz, 1);
  put(tables.description, static_cast<int>(header.cod->progression), 1);
  put(tables.description, header.cod->style.levels, 1);
  put(tables.description, header.cod->layers, 2);
  put(tables.description, header.siz.components.size(), 2);
  put(tables.description, tiled, 1);
  put(tables.description, irep_code(irep), 1);
  if (!tiled) tables.index = index_table(image.codestream());
  return tables;
}

}  // namespace j2k
