#include "layout/tile_layout.hpp"

#include <cmath>

#include "layout/part2/decomposition.hpp"
#include "layout/part2/overlap.hpp"
#include "syntax/part2/region_markers.hpp"

namespace j2k {
namespace {

// `index` counts subbands from LL.
StepSize step_size(const Quantization& quantization, size_t index, int resolution) {
  if (quantization.style == QuantizationStyle::derived) {  // E-5
    const StepSize first = quantization.steps[0];
    return {uint8_t(std::max(first.exponent - std::max(resolution - 1, 0), 0)), first.mantissa};
  }
  if (index >= quantization.steps.size()) {
    support::fail(ErrorKind::malformed, "QCD or QCC has {} step sizes, too few for resolution {}",
                  quantization.steps.size(), resolution);
  }
  return quantization.steps[index];
}

BandLayout make_band(const ResolutionLayout& parent, int resolution, size_t index, const SubbandPath& path,
                     const TileCoding& coding, uint32_t component) {
  const ComponentStyle& style = coding.style(component);
  BandLayout band{.area = parent.area,
                  .path = path,
                  .orientation = Orientation(path[0].high_x + 2 * path[0].high_y),
                  .ppx = parent.ppx,
                  .ppy = parent.ppy};
  for (const Branch& step : path) {
    if (!step.is_step()) break;
    if (band.ppx < step.split_x || band.ppy < step.split_y)
      support::fail(ErrorKind::malformed, "COD or COC gives resolution {} precincts too small for its subbands",
                    resolution);
    band.area = step.of(band.area);
    band.ppx -= step.split_x;
    band.ppy -= step.split_y;
    band.gain_bits += step.high_x + step.high_y;
  }
  band.xcb = std::min(style.xcb, band.ppx);
  band.ycb = std::min(style.ycb, band.ppy);

  const Quantization& quantization = coding.quantization(component);
  const StepSize step = step_size(quantization, index, resolution);
  band.planes = quantization.guard_bits + step.exponent - 1;
  if (!coding.reversible(component)) {
    const int range = coding.siz().components[component].bits + band.gain_bits;
    band.step = std::ldexp(1 + step.mantissa / 2048.0, range - step.exponent);
  }
  return band;
}

// `bands` counts the subbands made so far.
ResolutionLayout make_resolution(const Area& component_area, int resolution, const part2::Splits& splits, size_t& bands,
                                 const TileCoding& coding, uint32_t component) {
  const ComponentStyle& style = coding.style(component);
  ResolutionLayout layout;
  const int depth = style.levels - resolution;
  layout.x_shift = splits.x_depth(depth);
  layout.y_shift = splits.y_depth(depth);
  layout.split_x = splits.splits_x(depth + 1);
  layout.split_y = splits.splits_y(depth + 1);
  layout.area = component_area.subsampled(uint64_t{1} << layout.x_shift, uint64_t{1} << layout.y_shift);
  layout.ppx = style.ppx(resolution);
  layout.ppy = style.ppy(resolution);
  layout.precincts = layout.area.cells(layout.ppx, layout.ppy);
  const auto add = [&](const SubbandPath& path) {
    layout.bands.push_back(make_band(layout, resolution, bands++, path, coding, component));
  };
  if (resolution == 0) {
    add({});
  } else if (!splits.subbands.empty()) {
    for (const SubbandPath& path : splits.subbands[depth]) add(path);
  } else {
    layout.bands.reserve(3);
    if (layout.split_x) add({Branch{true, layout.split_y, true, false}});
    if (layout.split_y) add({Branch{layout.split_x, true, false, true}});
    if (layout.split_x && layout.split_y) add({Branch{true, true, true, true}});
  }
  return layout;
}

}  // namespace

int ComponentLayout::most_planes() const {
  int most = 0;
  for (const ResolutionLayout& resolution : resolutions)
    for (const BandLayout& band : resolution.bands) most = std::max(most, band.planes);
  return most;
}

uint64_t PrecinctLayout::block_count() const {
  uint64_t count = 0;
  for (const Area& band : blocks) count += band.size();
  return count;
}

TileLayout::TileLayout(const Area& tile, const TileCoding& coding, const Limits& limits)
    : area(coding.uses_part2() ? part2::coded_area(coding.main(), tile) : tile),
      layers(coding.cod().layers),
      components(coding.siz().components.size()) {
  uint64_t precincts = 0, blocks = 0;
  for (uint32_t index = 0; index < components.size(); ++index) {
    ComponentLayout& component = components[index];
    component.dx = coding.siz().components[index].dx;
    component.dy = coding.siz().components[index].dy;
    component.area = area.subsampled(component.dx, component.dy);
    component.block_style = coding.style(index).block_style;
    const part2::Splits splits = coding.uses_part2() ? part2::splits_of(coding, index) : part2::Splits{};
    const int region_shift = coding.uses_part2() ? part2::greatest_region_shift(coding, index) : 0;
    size_t bands = 0;
    for (int resolution = 0; resolution <= coding.style(index).levels; ++resolution) {
      ResolutionLayout layout = make_resolution(component.area, resolution, splits, bands, coding, index);
      for (BandLayout& band : layout.bands) band.planes += region_shift;
      layout.first_precinct = precincts;
      precincts = support::checked_sum(precincts, layout.precincts.size());
      for (const BandLayout& band : layout.bands) blocks = support::checked_sum(blocks, band.blocks().size());
      component.resolutions.push_back(std::move(layout));
    }
  }
  const uint64_t most = std::min<uint64_t>(limits.packets, INT32_MAX);
  support::check_limit(support::checked_product(precincts, layers), most, "packets", "the number of packets in a tile");
  support::check_limit(blocks, most, "packets", "the number of code-blocks in a tile");
  precinct_count = precincts;
}

PrecinctLayout TileLayout::precinct(const PacketId& packet) const {
  const ComponentLayout& component = components[packet.component];
  const ResolutionLayout& resolution = component.resolutions[packet.resolution];
  const uint32_t index = packet.precinct - resolution.first_precinct, across = resolution.precincts.width();
  const uint32_t column = resolution.precincts.x0 + index % across, row = resolution.precincts.y0 + index / across;
  PrecinctLayout layout{.block_style = component.block_style};
  layout.blocks.reserve(resolution.bands.size());
  for (const BandLayout& band : resolution.bands)
    layout.blocks.push_back(band.area.cell(column, row, band.ppx, band.ppy).cells(band.xcb, band.ycb));
  return layout;
}

}  // namespace j2k
