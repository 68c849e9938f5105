#include "decode/announce.hpp"

#include <algorithm>

namespace j2k {
namespace {

/// The area that may be read beyond the selection, as a divisor of its own.
constexpr uint64_t kSurplusDivisor = 7;

std::vector<uint32_t> nearly_covered(const Siz& siz, const Area& area, std::vector<uint32_t> tiles) {
  const auto surplus = [&](uint32_t tile) {
    const Area whole = tile_area(siz, tile);
    return whole.size() - area.within(whole).size();
  };
  std::ranges::stable_sort(tiles, {}, surplus);
  size_t count = 0;
  for (uint64_t spare = area.size() / kSurplusDivisor; count < tiles.size() && surplus(tiles[count]) <= spare;)
    spare -= surplus(tiles[count++]);
  tiles.resize(count);
  std::ranges::sort(tiles);
  return tiles;
}

}  // namespace

std::vector<uint32_t> announce_tiles(const Codestream& codestream, const Selection& selection) {
  const MainHeader& header = codestream.main_header();
  const std::vector<uint32_t> tiles = tile_indexes(header.siz, selection.area);
  std::vector<uint32_t> covered = nearly_covered(header.siz, selection.area, tiles);
  if (selection.reduce == 0 && header.cod && selection.layers >= header.cod->layers &&
      selection.bands.size() >= header.siz.components.size())
    prefetch_whole_tiles(codestream, covered);
  prefetch_tiles(codestream, tiles, {selection.reduce, selection.layers});
  return covered;
}

void add_wanted_packets(const TileRegion& region, std::vector<ByteRange>& packets) {
  const TileIndex& index = region.tile->index();
  for (const PacketPlace& packet : index.packets) {
    if (region.tile->wanted().includes(index.layout, packet.id) &&
        std::ranges::binary_search(region.components, packet.id.component, {}, &RegionComponent::index))
      packets.push_back(packet.range());
  }
}

}  // namespace j2k
