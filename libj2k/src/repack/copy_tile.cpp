#include "repack/copy_tile.hpp"

#include "layout/packet_order.hpp"
#include "packet/tile_reader.hpp"
#include "repack/rebuild_tile.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

// A whole tile in its own order can be copied as it is, right or wrong. Anything else cuts between packets, and so must
// be sure of where they are.
bool cuts_between_packets(const RepackPlan& plan, const TilePlan& tile, const TileIndex& index) {
  return plan.progression || plan.selection.reduce > 0 || tile.layers < index.layout.layers ||
         !plan.selection.has_all_bands_of(plan.input.main_header().siz);
}

TileIndex find_packets(const RepackPlan& plan, const TilePlan& tile) {
  const Wanted wanted{plan.selection.reduce, tile.layers};
  TileIndex index = index_tile(plan.input, tile.source, wanted);
  if (index.walked) return index;
  // SOP is renumbered and EPH may go, which needs the length of each header.
  const Cod& cod = TileCoding(plan.input.main_header(), index.header).cod();
  if (cod.sop || (cod.eph && plan.packaging.eph == false))
    return index_tile(plan.input, tile.source, wanted, Indexing::walk);
  if (!plan.checks_packets && !cuts_between_packets(plan, tile, index)) return index;
  return TileReader(plan.input, std::move(index), wanted).checked_index();
}

PacketToWrite take_packet(const RepackPlan& plan, const TileIndex& index, const PacketPlace& place,
                          const PacketId& id) {
  const Source* source = &plan.input.source();
  if (!index.walked) return {id, {}, {nullptr, source, place.range()}};
  const uint32_t header_length = place.header_length - (plan.packaging.eph == false ? place.eph_length : 0);
  const Extent header = index.packed_headers
                            ? Extent{index.packed_headers->data(), nullptr, {place.packed_offset, header_length}}
                            : Extent{nullptr, source, {place.offset + place.sop_length, header_length}};
  return {id, header, {nullptr, source, index.body(place)}};
}

PacketToWrite empty_packet(const PacketId& id, bool eph) {
  static constexpr uint8_t kBytes[] = {0, marker::EPH >> 8, marker::EPH & 0xFF};
  return {id, {kBytes, nullptr, {0, eph ? 3U : 1U}}};
}

}  // namespace

RepackedTile copy_tile(const RepackPlan& plan, uint32_t tile) {
  const TilePlan& planned = plan.tiles[tile];
  if (planned.layers == 0) return {};
  const auto index = std::make_shared<const TileIndex>(find_packets(plan, planned));
  if (std::ranges::any_of(index->packets, &PacketPlace::cut)) return rebuild_tile(plan, tile, 1);
  RepackedTile result{.lost_quality = planned.layers < index->layout.layers, .warnings = index->warnings};
  const PacketsByPrecinct sorted(*index, {plan.selection.reduce, planned.layers});
  if (plan.stays_empty(*index)) return result;

  result.tile.header = plan.converted(index->header);
  if (index->packed_headers) result.tile.owner = index;
  const TileCoding coding(plan.header, result.tile.header);
  const TileLayout layout(tile_area(plan.header.siz, tile), coding, plan.input.limits());
  const std::vector<PacketId> order = packet_order(layout, coding.progressions());
  result.tile.packets.reserve(order.size());
  for (const PacketId& id : order) {
    const uint32_t within = id.precinct - layout.components[id.component].resolutions[id.resolution].first_precinct;
    const ComponentLayout& component = index->layout.components[plan.selection.bands[id.component]];
    const auto layers = sorted.of(component.resolutions[id.resolution].first_precinct + within);
    result.tile.packets.push_back(id.layer < layers.size()
                                      ? take_packet(plan, *index, index->packets[layers[id.layer]], id)
                                      : empty_packet(id, coding.cod().eph));
  }
  return result;
}

}  // namespace j2k
