#include "repack/recode_tile.hpp"

#include <numeric>

#include "decode/pipeline.hpp"
#include "encode/tile_encoder.hpp"
#include "layout/packet_order.hpp"
#include "layout/part2/capabilities.hpp"
#include "repack/cut_blocks.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

// New edges cost a little more than the coefficients they replace.
constexpr double kEdgeAllowance = 1.04;
// A sliver's share of its blocks is next to nothing, but its few coefficients still need all their bit-planes.
constexpr int64_t kSliverBytes = 256;
// High-throughput blocks need about this much more for the same quality.
constexpr double kHighThroughputAllowance = 1.15;
// A packet's header and pointer take about this much for each piece of a block, and this much when it is empty.
constexpr double kHeaderBytesPerPiece = 2, kEmptyPacketBytes = 2;

// For each component and layer, the bytes of its blocks, each in the share that lies inside `area`.
std::vector<std::vector<double>> bytes_inside(TileReader& reader, const Area& area) {
  const TileLayout& layout = reader.index().layout;
  std::vector<std::vector<double>> bytes(layout.components.size());
  const LoadedRanges nothing;
  for (const PacketPlace& packet : reader.index().packets) {
    if (packet.id.layer > 0 || !reader.wanted().includes(layout, packet.id)) continue;
    const ComponentLayout& component = layout.components[packet.id.component];
    const ResolutionLayout& resolution = component.resolutions[packet.id.resolution];
    const Area kept = area.subsampled(component.dx, component.dy).reduced(resolution.x_shift);
    const auto precinct = reader.read_precinct(packet.id, nothing);
    std::vector<double>& by_layer = bytes[packet.id.component];
    uint32_t block = 0;
    for (size_t index = 0; index < resolution.bands.size(); ++index) {
      const BandLayout& band = resolution.bands[index];
      const int orientation = static_cast<int>(band.orientation);
      const Area kept_band = orientation ? kept.subband(orientation & 1, orientation >> 1) : kept,
                 blocks = precinct->layout.blocks[index];
      for (uint32_t row = blocks.y0; row < blocks.y1; ++row) {
        for (uint32_t column = blocks.x0; column < blocks.x1; ++column) {
          const Area whole = band.block_area(column, row);
          const double share = double(whole.within(kept_band).size()) / whole.size();
          for (const BlockPiece& piece : precinct->pieces_of(block++)) {
            if (by_layer.size() <= piece.layer) by_layer.resize(piece.layer + 1);
            if (share > 0) by_layer[piece.layer] += piece.length * share * kEdgeAllowance + kHeaderBytesPerPiece;
          }
        }
      }
    }
  }
  return bytes;
}

// How much of each input component's bytes the output needs. A colour taken out of its transform needs the bytes of
// the luminance, and some of each colour difference.
std::vector<double> component_weights(const TileCoding& input, const TileCoding& output,
                                      const std::vector<uint32_t>& bands) {
  std::vector<double> weights(input.siz().components.size());
  for (size_t band = 0; band < bands.size(); ++band) {
    if (input.cod().mct == 1 && weights.size() >= 3 && bands[band] < 3 && (output.cod().mct == 0 || band >= 3)) {
      weights[0] += 1;
      weights[1] += 0.5;
      weights[2] += 0.5;
    } else {
      weights[bands[band]] += 1;
    }
  }
  return weights;
}

RepackedTile encoded_tile(const RepackPlan& plan, uint32_t tile, HeaderSegments header, const Raster& samples,
                          std::span<const int64_t> budgets, int threads) {
  // A region's shape is not in the codestream, so it cannot be coded again.
  header.rgn.clear();
  for (const auto& [component, shift] : plan.header.rgn) header.rgn[component] = 0;
  RepackedTile result;
  try {
    result.tile = encode_tile({plan.header, header}, tile, samples, budgets, threads);
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::request) throw;
    add_guard_bits(plan.header, header);
    result.tile = encode_tile({plan.header, header}, tile, samples, budgets, threads);
  }
  for (const PacketToWrite& packet : result.tile.packets)
    result.recoded_bytes += packet.header.range.length + packet.body.range.length;
  return result;
}

RepackedTile encode_again(const RepackPlan& plan, uint32_t tile, const Raster& samples, int threads) {
  RecodeBudget budget = recode_budget(plan, tile);
  if (budget.empty) return {};
  if (budget.exact) budget.layers.back() = kUnlimitedBytes;
  const uint32_t layers = TileCoding(plan.header, budget.header).cod().layers;
  budget.layers.resize(std::max<size_t>(budget.layers.size(), layers), budget.layers.back());
  std::vector<int64_t> merged(layers);  // as `merge_layers` spreads them
  for (size_t layer = 0; layer < budget.layers.size(); ++layer)
    merged[layer * layers / budget.layers.size()] = budget.layers[layer];
  RepackedTile result = encoded_tile(plan, tile, budget.header, samples, merged, threads);
  result.lost_quality = !budget.exact;
  return result;
}

}  // namespace

void add_guard_bits(const MainHeader& main, HeaderSegments& header) {
  std::map<uint16_t, Quantization> wider;
  for (uint32_t component = 0; component < main.siz.components.size(); ++component)
    wider[component] = with_more_guard_bits(TileCoding(main, header).quantization(component));
  header.qcc = std::move(wider);
}

RepackedTile filled_tile(const RepackPlan& plan, uint32_t tile, int threads) {
  Selection selection = plan.selection;
  selection.area = plan.tiles[tile].area;
  Raster samples(selection.raster());
  for (size_t band = 0; band < selection.bands.size(); ++band)
    fill_samples(samples, band, {0, 0, UINT32_MAX, UINT32_MAX}, plan.fill.value_or(0));
  return encoded_tile(plan, tile, plan.for_new_packets({}), samples, {&kUnlimitedBytes, 1}, threads);
}

void fill_samples(Raster& samples, size_t band, const Area& part, int64_t value) {
  const BandInfo& info = samples.info().bands[band];
  const Area area = part.within({0, 0, info.width, info.height});
  if (area.empty()) return;
  const int64_t least = info.is_signed ? -(int64_t{1} << (info.bits - 1)) : 0;
  value = std::clamp(value, least, least + (int64_t{1} << info.bits) - 1);
  for (uint32_t x = area.x0; x < area.x1; ++x) samples.set(band, x, area.y0, value);
  const size_t size = sample_size(samples.info().type), stride = info.width * size;
  uint8_t* first = samples.band(band) + area.y0 * stride + area.x0 * size;
  for (uint32_t row = 1; row < area.height(); ++row) std::copy_n(first, area.width() * size, first + row * stride);
}

RecodeBudget recode_budget(const RepackPlan& plan, uint32_t tile) {
  const TilePlan& planned = plan.tiles[tile];
  TileReader reader(plan.input, planned.source, {plan.selection.reduce, planned.layers});
  const std::vector<uint32_t>& bands = plan.selection.bands;
  RecodeBudget budget{.header = plan.for_new_packets(reader.index().header), .empty = plan.stays_empty(reader.index())};
  const TileCoding input = reader.coding(), output(plan.header, budget.header);
  budget.exact = planned.layers >= input.cod().layers &&
                 std::all_of(bands.begin(), bands.end(), [&](uint32_t band) { return input.reversible(band); });
  const auto bytes = bytes_inside(reader, planned.area);
  const std::vector<double> weights = component_weights(input, output, bands);
  const double packet_bytes = kEmptyPacketBytes + 6 * output.cod().sop + 2 * output.cod().eph;
  const uint32_t precincts = TileLayout(tile_area(plan.header.siz, tile), output, plan.input.limits()).precinct_count;
  double total = 0;
  for (uint32_t layer = 0; layer < std::min<uint32_t>(planned.layers, input.cod().layers); ++layer) {
    if (layer < output.cod().layers) total += packet_bytes * precincts;
    for (size_t component = 0; component < bytes.size(); ++component)
      if (layer < bytes[component].size()) total += weights[component] * bytes[component][layer];
    budget.layers.push_back(int64_t(total));
  }
  if (plan.coder && !budget.layers.empty())
    budget.layers.assign(1,
                         int64_t(total * (plan.coder == BlockCoder::high_throughput ? kHighThroughputAllowance : 1)));
  if (!budget.layers.empty()) budget.layers.back() += kSliverBytes * bands.size();
  return budget;
}

std::vector<RepackedTile> recode_tiles(const RepackPlan& plan, std::span<const uint32_t> tiles, int threads,
                                       Warnings& warnings) {
  std::vector<Selection> selections(tiles.size(), part2::with_bands(plan.input.main_header(), plan.selection));
  for (size_t index = 0; index < tiles.size(); ++index) {
    selections[index].area = plan.tiles[tiles[index]].area;
    selections[index].layers = plan.tiles[tiles[index]].layers;
  }
  DecodeCache nothing_kept(0);
  const std::vector<Raster> samples = decode_to_memory(plan.input, selections, nothing_kept, {threads}, warnings);
  std::vector<RepackedTile> recoded(tiles.size());
  support::parallel_for(tiles.size(), threads, [&](size_t index) {
    recoded[index] = encode_again(plan, tiles[index], samples[index], tiles.size() == 1 ? threads : 1);
  });
  return recoded;
}

}  // namespace j2k
