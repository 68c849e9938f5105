#include "repack/plan.hpp"

#include "layout/part2/capabilities.hpp"
#include "packet/tile_index.hpp"
#include "profile/breaches.hpp"
#include "profile/observed.hpp"
#include "repack/cut_blocks.hpp"
#include "repack/grid.hpp"
#include "repack/packaging.hpp"
#include "syntax/capabilities.hpp"

namespace j2k {
namespace {

using support::fail;

Selection select(const Codestream& input, const RepackOptions& options) {
  check_supported(TileCoding(input.main_header()));
  Selection selection(input.main_header(), options.request);
  if (options.snap) selection.area = snapped(input.main_header().siz, selection.area);
  if (selection.bands.size() > kMaxComponents)
    fail(ErrorKind::request, "a codestream holds at most {} bands", kMaxComponents);
  check_expansion(input, selection);
  if (TileCoding(input.main_header()).uses_part2()) {
    if (options.profile)
      fail(ErrorKind::request, "the codestream uses JPEG 2000 Part 2, which no profile allows; encode it again");
    if (options.coder && part2::has_region_shapes(input.main_header().siz))
      fail(ErrorKind::unsupported, "the block coder cannot be changed under Part 2 regions of interest");
    part2::select_components(input.main_header(), selection);
  }
  return selection;
}

bool starts_with_colours(const std::vector<uint32_t>& bands, bool in_order) {
  constexpr uint32_t kColours[] = {0, 1, 2};
  return bands.size() >= 3 && (in_order ? std::equal(kColours, kColours + 3, bands.begin())
                                        : std::is_permutation(kColours, kColours + 3, bands.begin()));
}

bool splits_colours(const TileCoding& coding, const std::vector<uint32_t>& bands) {
  if (coding.cod().mct != 1 || coding.siz().components.size() < 3) return false;
  return std::any_of(bands.begin() + (starts_with_colours(bands, true) ? 3 : 0), bands.end(),
                     [](uint32_t band) { return band < 3; });
}

bool keeps_all_samples(const Selection& selection, const Area& kept, const Area& tile) {
  for (size_t band = 0; band < selection.bands.size(); ++band)
    if (selection.band_area(band, kept) != selection.band_area(band, tile)) return false;
  return true;
}

ComponentStyle reduced(ComponentStyle style, int reduce) {
  style.levels -= std::min<int>(style.levels, reduce);
  if (!style.precincts.empty()) style.precincts.resize(style.levels + 1);
  return style;
}

Quantization reduced(Quantization quantization, int reduce) {
  if (quantization.style != QuantizationStyle::derived)
    quantization.steps.resize(std::max(int(quantization.steps.size()) - 3 * reduce, 1));
  return quantization;
}

template <class Value, class Change>
std::map<uint16_t, Value> for_bands(const std::map<uint16_t, Value>& by_component, const std::vector<uint32_t>& bands,
                                    Change change) {
  std::map<uint16_t, Value> by_band;
  for (size_t band = 0; band < bands.size() && !by_component.empty(); ++band)
    if (const auto found = by_component.find(bands[band]); found != by_component.end())
      by_band[band] = change(found->second);
  return by_band;
}

// Causal contexts change which samples a significance pass visits, so that style is kept; the others are the coder's
// own.
void change_coder(HeaderSegments& header, BlockCoder coder) {
  const auto change = [coder](ComponentStyle& component) {
    component.block_style &= style::kCausal;
    if (coder == BlockCoder::high_throughput) component.block_style |= style::kHighThroughput;
  };
  if (header.cod) {
    change(header.cod->style);
    header.cod->layers = 1;
  }
  for (auto& entry : header.coc) change(entry.second);
  header.poc.clear();
}

// Tile-parts and PLTs are divided as the input's are, if that still suits the order. Pointers are always written.
StreamForm form_to_follow(const Codestream& input, Progression progression) {
  const StreamForm seen = ObservedHeaders(input).form;
  const bool divided = seen.division != StreamForm::Division::none;
  StreamForm form = profile_row(Profile::npje).defaults.form;
  if (!divided && seen.plt == StreamForm::Plt::per_tile_part) form.plt = seen.plt;
  if (!divided || (progression != Progression::RLCP && progression != Progression::RPCL)) return form;
  form = profile_row(Profile::epje).defaults.form;
  form.across_tiles = seen.across_tiles;
  return form;
}

// The tiles that would be partitioned otherwise on the grid of `moved`, among those that keep any blocks.
std::vector<uint32_t> tiles_upset_by(const RepackPlan& plan, const Siz& moved) {
  const HeaderSegments none;
  std::vector<uint32_t> upset;
  for (uint32_t tile = 0; tile < plan.tiles.size(); ++tile) {
    const TilePlan::Method method = plan.tiles[tile].method;
    if (method == TilePlan::Method::recode || method == TilePlan::Method::fill) continue;
    const auto own = plan.tile_headers.find(tile);
    const TileCoding coding(plan.header, own == plan.tile_headers.end() ? none : own->second);
    if (!same_partition({tile_area(plan.header.siz, tile), coding, plan.input.limits()},
                        {tile_area(moved, tile), coding, plan.input.limits()}))
      upset.push_back(tile);
  }
  return upset;
}

// The first tile goes to the origin, as B.2 wants, along each axis where that changes no tile's partition. A profile
// needs it there, which is worth recoding cut tiles whole.
void move_to_origin(RepackPlan& plan, bool for_profile) {
  const Siz& siz = plan.header.siz;
  if ((siz.tile_x0 == 0 && siz.tile_y0 == 0) || part2::is_anchored(siz)) return;
  const auto may_be_recoded = [&](uint32_t tile) { return for_profile && plan.tiles[tile].is_recoded(); };
  for (const auto& [along_x, along_y] : {std::pair{true, true}, {true, false}, {false, true}}) {
    const std::optional<Siz> moved = moved_to_origin(siz, along_x, along_y);
    if (!moved) continue;
    const std::vector<uint32_t> upset = tiles_upset_by(plan, *moved);
    if (!std::ranges::all_of(upset, may_be_recoded)) continue;
    for (const uint32_t tile : upset) plan.tiles[tile].method = TilePlan::Method::recode;
    plan.header.siz = *moved;
    return;
  }
}

void plan_tiles(RepackPlan& plan, const OutputGrid& grid, const RepackOptions& options) {
  const Siz& siz = plan.input.main_header().siz;
  const Selection& selection = plan.selection;
  prefetch_tiles(plan.input, tile_indexes(siz, selection.area), {selection.reduce, selection.layers});
  for (uint32_t tile = 0; tile < grid.siz.tile_count(); ++tile) {
    const uint32_t source = (grid.first_row + tile / grid.siz.tiles_across()) * siz.tiles_across() + grid.first_column +
                            tile % grid.siz.tiles_across();
    const Area whole = tile_area(siz, source);
    TilePlan& planned = plan.tiles.emplace_back(TilePlan{source, whole.within(selection.area), selection.layers});
    if (options.tile_layers)
      planned.layers = std::clamp<int>(options.tile_layers(to_window(siz, planned.area)), 0, planned.layers);
    if (planned.layers == 0 && plan.fill) planned.method = TilePlan::Method::fill;
    if (planned.layers == 0) continue;

    const HeaderSegments own = index_tile(plan.input, source, {.layers = 0}).header;
    const TileCoding coding(plan.input.main_header(), own);
    check_supported(coding);
    if (coding.uses_part2()) part2::check_repack(coding, own, selection);
    check_reduction(coding, selection.bands, selection.reduce);
    HeaderSegments header = plan.converted(own);
    const bool is_cut = !keeps_all_samples(selection, planned.area, whole);
    if (splits_colours(coding, selection.bands) || (is_cut && coding.uses_part2())) {
      planned.method = TilePlan::Method::recode;
    } else if (is_cut) {
      planned.method = TilePlan::Method::cut;
    } else if (plan.coder || needs_new_packets(plan.packaging, coding, {plan.header, header}, selection)) {
      planned.method = TilePlan::Method::rebuild;
    }
    if (header != HeaderSegments{}) plan.tile_headers[tile] = std::move(header);
  }
}

bool has_error(const Breaches& breaches) {
  return std::any_of(breaches.begin(), breaches.end(),
                     [](const Breach& breach) { return breach.severity == Breach::Severity::error; });
}

// Nothing if every block has the wanted coder already.
std::optional<BlockCoder> change_of_coder(const MainHeader& input, std::optional<BlockCoder> wanted) {
  const std::optional<HtCapabilities> declared = declared_ht_capabilities(input);
  const bool marked = describe_header(input).high_throughput;
  const bool has_other =
      wanted == BlockCoder::classic ? declared || marked : !declared || !marked || declared->classic_components;
  return has_other ? wanted : std::nullopt;
}

// What CAP said of the input holds for the blocks that are copied; the others need what their headers allow.
void settle_capabilities(RepackPlan& plan) {
  const std::optional<HtCapabilities> declared = declared_ht_capabilities(plan.input.main_header());
  if (plan.coder == BlockCoder::classic) {
    declare_ht_capabilities(plan.header, std::nullopt);
    if (plan.header.siz.rsiz == 0) plan.header.siz.rsiz = kRsizProfile1;  // if it is true
    return;
  }
  if (!plan.coder && !declared) return;
  HtCapabilities needs = needed_ht_capabilities(plan.header, plan.tile_headers);
  if (std::ranges::any_of(plan.tiles, &TilePlan::is_recoded)) {
    needs.magnitude_bits += kAddedGuardBits;
    needs.heterogeneous = true;
  } else if (!plan.coder && declared) {  // T.814 8.7.2
    needs.magnitude_bits =
        std::min(needs.magnitude_bits, declared->magnitude_bits + (declared->irreversible ? plan.selection.reduce : 0));
  }
  // A tile with new packets overrules the main header's POC with its own.
  const auto is_copied = [](const TilePlan& tile) { return tile.method == TilePlan::Method::copy; };
  needs.heterogeneous |= !plan.header.poc.empty() && !std::ranges::all_of(plan.tiles, is_copied);
  if (!plan.coder && declared) needs.include(*declared);
  declare_ht_capabilities(plan.header, needs);
}

// A claim to Profile-0 or Profile-1 is kept only while it is true, and is made once it is (BPJ2K01.10 G.1).
void settle_rsiz(RepackPlan& plan, std::optional<Profile> profile) {
  uint16_t& rsiz = plan.header.siz.rsiz;
  const CodestreamHeaders headers{plan.header, plan.tile_headers, plan.form};
  if (rsiz & (kRsizPart2 | kRsizPart15)) return;
  if (profile || rsiz == 0) rsiz = kRsizProfile1;
  if (rsiz == kRsizProfile0 && has_error(find_rsiz_breaches(rsiz, headers))) rsiz = kRsizProfile1;
  if (rsiz > kRsizProfile1 || (rsiz == kRsizProfile1 && has_error(find_rsiz_breaches(rsiz, headers)))) rsiz = 0;
}

}  // namespace

RepackPlan::RepackPlan(const Codestream& codestream, const RepackOptions& options)
    : input(codestream),
      selection(select(codestream, options)),
      grid(possible_grid(selection, options.grid)),
      progression(options.progression),
      packaging(packaging_for(options)),
      checks_packets(options.check_packets) {
  const MainHeader& main = input.main_header();
  if (options.coder) coder = change_of_coder(main, options.coder);
  if (coder && options.rate > 0)
    fail(ErrorKind::request,
         "a rate cannot be met while the block coder changes; cut to the rate first, then transcode");
  if (packaging.merged_layers > 0 && options.rate > 0)
    fail(ErrorKind::request, "a rate cannot be met while layers are merged; cut to the rate first, then merge");
  if (options.profile) progression = progression.value_or(profile_row(*options.profile).defaults.progression);
  fill = options.fill;
  static_cast<HeaderSegments&>(header) = converted(main);
  const OutputGrid output = crop_grid(main.siz, selection, grid);
  header.siz = output.siz;
  for (size_t band = 0; band < selection.bands.size() && !main.crg.empty(); ++band) {
    const Registration offset = main.crg[selection.bands[band]];  // a fraction of the distance between samples
    header.crg.push_back(
        {uint16_t(uint64_t{offset.x} >> selection.reduce), uint16_t(uint64_t{offset.y} >> selection.reduce)});
  }
  const bool usual_order = options.profile && progression == profile_row(*options.profile).defaults.progression;
  form = usual_order ? profile_row(*options.profile).defaults.form : form_to_follow(input, header.cod->progression);
  divide_tiles(packaging, form);

  plan_tiles(*this, output, options);
  move_to_origin(*this, options.profile.has_value());
  settle_capabilities(*this);
  settle_rsiz(*this, options.profile);
}

void RepackPlan::limit_layers(uint32_t layers) {
  selection.layers = std::min(selection.layers, layers);
  for (TilePlan& tile : tiles) tile.layers = std::min(tile.layers, layers);
  header.cod->layers = std::min<uint32_t>(header.cod->layers, layers);
  for (auto& [tile, own] : tile_headers)
    if (own.cod) own.cod->layers = std::min<uint32_t>(own.cod->layers, layers);
}

HeaderSegments RepackPlan::converted(const HeaderSegments& from) const {
  const int reduce = selection.reduce;
  const std::vector<uint32_t>& bands = selection.bands;
  HeaderSegments to = from;
  if (to.cod) {
    to.cod->style = reduced(to.cod->style, reduce);
    to.cod->layers = std::min<uint32_t>(to.cod->layers, selection.layers);
    to.cod->progression = progression.value_or(to.cod->progression);
    if (to.cod->mct == 1 && !starts_with_colours(bands, false)) to.cod->mct = 0;
  }
  if (to.qcd) to.qcd = reduced(*to.qcd, reduce);
  to.coc = for_bands(from.coc, bands, [reduce](const ComponentStyle& style) { return reduced(style, reduce); });
  to.qcc =
      for_bands(from.qcc, bands, [reduce](const Quantization& quantization) { return reduced(quantization, reduce); });
  to.rgn = for_bands(from.rgn, bands, [](uint8_t shift) { return shift; });
  if (progression || !selection.has_all_bands_of(input.main_header().siz)) to.poc.clear();
  repackage(packaging, to);
  if (coder) change_coder(to, *coder);
  return to;
}

HeaderSegments RepackPlan::for_new_packets(const HeaderSegments& from) const {
  HeaderSegments to = converted(from);
  // The input's POC may leave packets out, or go on in tile-parts that were not read.
  if (!to.poc.empty() || !header.poc.empty()) {
    const Cod& cod = TileCoding(header, to).cod();
    to.poc = {{.end_layer = cod.layers, .progression = cod.progression}};
  }
  return to;
}

// A tile lost to damage gets empty packets: more decoders take those than take an empty tile.
bool RepackPlan::stays_empty(const TileIndex& index) const { return index.packets.empty() && !index.damaged && !fill; }

}  // namespace j2k
