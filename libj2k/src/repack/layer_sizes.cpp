#include "repack/layer_sizes.hpp"

#include <bit>
#include <numeric>

#include "repack/rebuild_tile.hpp"
#include "repack/recode_tile.hpp"
#include "syntax/markers.hpp"
#include "syntax/write_segments.hpp"

namespace j2k {
namespace {

constexpr uint64_t kPltStart = 5, kTlmStart = 6, kMarkerBytes = 2;

}  // namespace

void LayerSizes::add_to_layer(size_t layer, uint64_t bytes) {
  if (by_layer_.size() <= layer) by_layer_.resize(layer + 1);
  by_layer_[layer] += bytes;
}

uint64_t LayerSizes::tile_part_bytes() const {
  const bool indexed = plan_.form.tlm == StreamForm::Tlm::indexed || plan_.form.division != StreamForm::Division::none;
  return marker::kSotBytes + kMarkerBytes + (indexed ? 6 : 4);
}

bool LayerSizes::has_plt_for_each_layer() const {
  return plan_.form.plt == StreamForm::Plt::per_layer && plan_.header.cod->progression == Progression::LRCP;
}

void LayerSizes::add(const TileToWrite& tile) {
  Bytes header;
  write_header_segments(header, tile.header, plan_.header.siz);
  add_to_layer(0, header.size() + tile_part_bytes() + (tile.packets.empty() ? 0 : kPltStart));
  const TileCoding coding(plan_.header, tile.header);
  if (has_part_for_every_resolution(plan_.form, coding)) {
    const size_t empty_parts = tile.packets.empty() ? coding.cod().style.levels : tile.packets[0].id.resolution;
    add_to_layer(0, empty_parts * tile_part_bytes());
  }
  const uint64_t sop = coding.cod().sop ? marker::kSopBytes : 0;
  const PacketId* before = nullptr;
  for (const PacketToWrite& packet : tile.packets) {
    const uint64_t length = sop + packet.header.range.length + packet.body.range.length;
    uint64_t bytes = length + (std::bit_width(length) + 6) / 7;
    if (before && starts_tile_part(plan_.form, *before, packet.id)) {
      bytes += tile_part_bytes() + kPltStart;
    } else if (before && before->layer != packet.id.layer && has_plt_for_each_layer()) {
      bytes += kPltStart;
    }
    add_to_layer(packet.id.layer, bytes);
    before = &packet.id;
  }
}

void LayerSizes::add(std::span<const int64_t> budgets) {
  const uint64_t parts = plan_.form.division == StreamForm::Division::none ? 1 : plan_.header.cod->style.levels + 1;
  add_to_layer(0, parts * (tile_part_bytes() + kPltStart));
  for (size_t layer = 0; layer < budgets.size(); ++layer)
    add_to_layer(
        layer, budgets[layer] - (layer ? budgets[layer - 1] : 0) + (layer && has_plt_for_each_layer() ? kPltStart : 0));
}

std::vector<uint64_t> LayerSizes::lengths() const {
  Bytes header;
  write_main_header(header, plan_.header);
  std::vector<uint64_t> lengths = by_layer_;
  lengths.resize(std::max<size_t>(lengths.size(), plan_.header.cod->layers));
  lengths[0] += header.size() + kTlmStart + kMarkerBytes;
  std::partial_sum(lengths.begin(), lengths.end(), lengths.begin());
  return lengths;
}

uint32_t layers_within_rate(const RepackPlan& plan, double rate, int threads) {
  LayerSizes sizes(plan);
  for (uint32_t tile = 0; tile < plan.tiles.size(); ++tile) {
    if (plan.tiles[tile].method == TilePlan::Method::recode) {
      sizes.add(recode_budget(plan, tile).layers);
    } else {
      sizes.add(repack_tile(plan, tile, threads).tile);
    }
  }
  double samples = 0;
  for (const BandInfo& band : plan.selection.raster().bands) samples += double(band.width) * band.height;
  const std::vector<uint64_t> lengths = sizes.lengths();
  return std::max<uint32_t>(
      std::count_if(lengths.begin(), lengths.end(), [&](uint64_t length) { return 8.0 * length <= rate * samples; }),
      1);
}

}  // namespace j2k
