#include "j2k/repack.hpp"

#include "encode/byte_store.hpp"
#include "packet/loaded_ranges.hpp"
#include "packet/tile_index.hpp"
#include "profile/breaches.hpp"
#include "repack/layer_sizes.hpp"
#include "repack/rebuild_tile.hpp"
#include "repack/recode_tile.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

// Tiles are taken in groups: enough to recode on all cores and to fetch together, few enough to hold.
constexpr uint64_t kGroupSamples = uint64_t{16} << 20, kHeldBytes = uint64_t{64} << 20;
constexpr size_t kGroupTiles = 64;

void check_profile(const RepackPlan& plan, Profile profile) {
  for (const Breach& breach : find_breaches(profile, {plan.header, plan.tile_headers, plan.form}, true)) {
    if (breach.severity == Breach::Severity::error)
      support::fail(ErrorKind::request, "{}; packets cannot make that change, so use nitf-encode",
                    describe(breach, profile));
  }
}

class Repacker {
  using Method = TilePlan::Method;

 public:
  Repacker(const RepackPlan& plan, Sink& sink, const Execution& execution)
      : plan_(plan),
        execution_(execution),
        store_(pool_, kHeldBytes, ""),
        writer_(plan.header, plan.form, sink),
        sizes_(plan) {}

  RepackResult run() {
    for (uint32_t first = 0, end = 0; first < plan_.tiles.size(); first = end) {
      for (uint64_t samples = 0; end < plan_.tiles.size() && end - first < kGroupTiles && samples < kGroupSamples;
           ++end) {
        if (plan_.tiles[end].method == Method::copy) continue;
        samples += plan_.selection.band_area(0, plan_.tiles[end].area).size() * plan_.selection.bands.size();
      }
      write_group(first, end);
      if (execution_.progress) execution_.progress(double(end) / plan_.tiles.size());
    }
    result_.bytes = writer_.finish();
    result_.layer_bytes = sizes_.lengths();
    result_.layer_bytes.back() = result_.bytes;
    result_.warnings = warnings_.finish();
    result_.profiles = profiles_met({plan_.header, tile_headers_, plan_.form}, true);
    return std::move(result_);
  }

 private:
  void write_group(uint32_t first, uint32_t end) {
    std::vector<uint32_t> to_copy, to_recode, by_block;
    for (uint32_t tile = first; tile < end; ++tile) {
      const Method method = plan_.tiles[tile].method;
      (method == Method::copy ? to_copy : method == Method::recode ? to_recode : by_block).push_back(tile);
    }
    std::vector<RepackedTile> tiles(end - first);
    if (!to_recode.empty()) {
      Warnings warnings;
      std::vector<RepackedTile> recoded = recode_tiles(plan_, to_recode, execution_.threads, warnings);
      for (size_t index = 0; index < recoded.size(); ++index)
        tiles[to_recode[index] - first] = std::move(recoded[index]);
      warnings_.add(warnings);
    }
    const int threads_each = by_block.size() == 1 ? execution_.threads : 1;
    support::parallel_for(by_block.size(), execution_.threads, [&](size_t index) {
      tiles[by_block[index] - first] = repack_tile(plan_, by_block[index], threads_each);
    });
    std::vector<ByteRange> needed;
    for (const uint32_t tile : to_copy) {
      tiles[tile - first] = copy_tile(plan_, tile);
      for (const PacketToWrite& packet : tiles[tile - first].tile.packets)
        for (const Extent& extent : {packet.header, packet.body})
          if (extent.source == &plan_.input.source()) needed.push_back(extent.range);
    }
    plan_.input.source().prefetch(joined_ranges(std::move(needed), 0));
    for (uint32_t tile = first; tile < end; ++tile) write_tile(tile, std::move(tiles[tile - first]));
  }

  void write_tile(uint32_t index, RepackedTile repacked) {
    const TilePlan& planned = plan_.tiles[index];
    warnings_.add(planned.source, repacked.warnings);
    result_.lost_quality |= repacked.lost_quality;
    if (repacked.tile.packets.empty()) {
      result_.empty_tiles.push_back(index);
    } else {
      ++(planned.is_recoded() || planned.method == Method::fill ? result_.tiles_recoded : result_.tiles_copied);
    }
    result_.recoded_bytes += repacked.recoded_bytes;
    if (planned.method != Method::copy && !writer_.streams() && plan_.tiles.size() > 1) set_aside(repacked.tile);
    if (repacked.tile.header != HeaderSegments{}) tile_headers_[index] = repacked.tile.header;
    sizes_.add(repacked.tile);
    writer_.add(std::move(repacked.tile));
  }

  // A tile that has to wait for all the others may wait in a file.
  void set_aside(TileToWrite& tile) {
    Bytes bytes;
    for (PacketToWrite& packet : tile.packets) {
      for (Extent* extent : {&packet.header, &packet.body}) {
        const uint64_t offset = bytes.size();
        append(bytes, *extent);
        extent->range.offset = offset;
      }
    }
    if (bytes.empty()) return;
    const std::shared_ptr<const Place> place = store_.put(bytes);
    for (PacketToWrite& packet : tile.packets)
      for (Extent* extent : {&packet.header, &packet.body})
        *extent = {place->memory,
                   place->memory ? nullptr : &store_,
                   {place->offset + extent->range.offset, extent->range.length}};
    tile.owner = place;
  }

  const RepackPlan& plan_;
  const Execution& execution_;
  BufferPool pool_;
  ByteStore store_;
  CodestreamWriter writer_;
  LayerSizes sizes_;
  TileWarnings warnings_;
  std::map<uint32_t, HeaderSegments> tile_headers_;  // as written: recoding may have added guard bits
  RepackResult result_;
};

}  // namespace

RepackResult repack(const Image& image, const RepackOptions& options, Sink& sink, const Execution& execution) {
  check_writable(options.progression);
  RepackPlan plan(image.codestream(), options);
  if (options.rate > 0) plan.limit_layers(layers_within_rate(plan, options.rate, execution.threads));
  if (options.profile && describe_header(plan.header).high_throughput)
    support::fail(ErrorKind::request,
                  "{} has no high-throughput blocks; use --classic with it, or leave the profile out",
                  to_string(*options.profile));
  if (options.profile) check_profile(plan, *options.profile);

  RepackResult result = Repacker(plan, sink, execution).run();
  result.window = to_window(plan.input.main_header().siz, plan.selection.area);
  result.layers = plan.header.cod->layers;
  result.grid = plan.grid;
  result.transcoded = plan.coder.has_value();
  const uint32_t merged = std::min<uint32_t>(plan.selection.layers, image.info().layers);
  if (plan.coder && merged > 1)
    support::warn(result.warnings, "the {} quality layers become one, so the output cannot be cut to a lower quality",
                  merged);
  result.info = describe_header(plan.header);
  result.info.codestream = {0, result.bytes};
  return result;
}

}  // namespace j2k
