#include "decode/tile_region.hpp"

#include <optional>

#include "decode/part2/tile_decoder.hpp"
#include "transform/precision.hpp"

namespace j2k {
namespace {

bool uses_colour_transform(const TileCoding& coding, const Selection& selection) {
  const std::vector<Component>& all = coding.siz().components;
  if (coding.cod().mct != 1 || all.size() < 3 || *std::min_element(selection.bands.begin(), selection.bands.end()) > 2)
    return false;
  for (const uint32_t index : {1, 2}) {
    if (all[index].dx != all[0].dx || all[index].dy != all[0].dy ||
        coding.style(index).wavelet != coding.style(0).wavelet)
      support::fail(ErrorKind::malformed,
                    "COD asks for a colour transform, but components 0 and {} differ in size or wavelet", index);
  }
  return true;
}

BandBlocks zero_blocks(const BandLayout& band, const Area& needed) {
  BandBlocks blocks{needed.cells(band.xcb, band.ycb)};
  blocks.samples.reserve(blocks.blocks.size());
  for (uint32_t row = blocks.blocks.y0; row < blocks.blocks.y1; ++row)
    for (uint32_t column = blocks.blocks.x0; column < blocks.blocks.x1; ++column)
      blocks.samples.push_back({.width = uint16_t(band.block_area(column, row).width())});
  return blocks;
}

// One component, or the three of a colour transform, with the output bands that come from them.
struct Group {
  const TileRegion& region;
  std::span<const RegionComponent> components;
  Area area;  // in the components' samples
  struct Output {
    size_t member;
    BandTarget target;
    OutputFormat format;
  };
  std::vector<Output> outputs;
};

template <class T>
void reconstruct_as(const Group& group) {
  const InverseKernels<T> kernels = inverse_kernels<T>();
  const size_t count = group.components.size(), width = group.area.width();
  std::unique_ptr<RowSource<T>> sources[3];
  for (size_t member = 0; member < count; ++member) {
    const RegionComponent& component = group.components[member];
    sources[member] = synthesize<T>(group.region.tile->index().layout.components[component.index], component.top,
                                    group.area, component.blocks);
  }
  const Rows<T> colours(count == 3 ? 3 : 0, width);
  for (uint32_t y = group.area.y0; y < group.area.y1; ++y) {
    const T* rows[3] = {};
    for (size_t member = 0; member < count; ++member) rows[member] = sources[member]->next();
    if (count == 3) {
      T* const out[3] = {colours[0], colours[1], colours[2]};
      kernels.colour(out, rows, width);
      std::copy_n(out, 3, rows);
    }
    for (const auto& [member, target, format] : group.outputs) {
      uint8_t* start =
          target.data + (y - target.area.y0) * target.stride + (group.area.x0 - target.area.x0) * format.sample_bytes;
      kernels.store(start, rows[member], width, format);
    }
  }
}

void reconstruct_group(const Group& group) {
  const TileCoding coding = group.region.tile->coding();
  const int colour_bit = group.components.size() == 3;  // RCT widens the differences
  int bits = 0, planes = 0;
  for (const RegionComponent& component : group.components) {
    bits = std::max(bits, coding.siz().components[component.index].bits + colour_bit);
    planes = std::max(planes, group.region.tile->index().layout.components[component.index].most_planes());
  }
  with_synthesis_type(coding.style(group.components[0].index).reversible(), bits, planes,
                      [&]<class T>(T) { reconstruct_as<T>(group); });
}

OutputFormat output_format(const Component& component, size_t sample_bytes) {  // G.1.2
  const int64_t half = int64_t{1} << (component.bits - 1);
  return {component.is_signed ? 0 : half, -half, half - 1, sample_bytes};
}

}  // namespace

TileRegion::TileRegion(std::shared_ptr<TileReader> reader, const Selection& selection, const Area& part,
                       const Limits& limits)
    : tile(std::move(reader)), area(part), colour_transform(uses_colour_transform(tile->coding(), selection)) {
  std::vector<uint32_t> indexes = selection.bands;
  if (colour_transform) indexes.insert(indexes.end(), {0, 1, 2});
  std::sort(indexes.begin(), indexes.end());
  indexes.erase(std::unique(indexes.begin(), indexes.end()), indexes.end());
  if (tile->coding().uses_part2()) {
    extended = std::make_shared<part2::TileDecoder>(*tile, selection, limits);
    indexes = extended->components();
  }
  check_reduction(tile->coding(), indexes, selection.reduce);

  for (const uint32_t index : indexes) {
    const ComponentLayout& layout = tile->index().layout.components[index];
    RegionComponent component{index, int(layout.resolutions.size()) - 1 - selection.reduce};
    const Area samples = area.subsampled(layout.dx, layout.dy).reduced(selection.reduce);
    const auto support =
        extended ? extended->support(index, component.top, samples)
                 : synthesis_support(layout, component.top, samples, tile->coding().style(index).reversible());
    component.blocks.resize(support.size());
    for (size_t resolution = 0; resolution < support.size(); ++resolution)
      for (size_t band = 0; band < support[resolution].size(); ++band)
        component.blocks[resolution].push_back(
            zero_blocks(layout.resolutions[resolution].bands[band], support[resolution][band]));
    components.push_back(std::move(component));
  }
}

void reconstruct(const TileRegion& region, const Area& area, const Selection& selection,
                 std::span<const BandTarget> targets) {
  if (region.extended) return region.extended->reconstruct(region, area, selection, targets);
  const size_t sample_bytes = sample_size(common_type(selection.components));
  const auto group_of = [&](size_t band, size_t first, size_t count) {
    return Group{region, std::span(region.components).subspan(first, count), selection.band_area(band, area)};
  };
  std::optional<Group> colours;
  for (size_t band = 0; band < selection.bands.size(); ++band) {
    if (selection.band_area(band, area).empty()) continue;
    const uint32_t index = selection.bands[band];
    const OutputFormat format = output_format(selection.components[band], sample_bytes);
    if (region.colour_transform && index < 3) {
      if (!colours) colours.emplace(group_of(band, 0, 3));
      colours->outputs.push_back({index, targets[band], format});
      continue;
    }
    const auto found =
        std::lower_bound(region.components.begin(), region.components.end(), index,
                         [](const RegionComponent& component, uint32_t value) { return component.index < value; });
    Group single = group_of(band, found - region.components.begin(), 1);
    single.outputs.push_back({0, targets[band], format});
    reconstruct_group(single);
  }
  if (colours) reconstruct_group(*colours);
}

}  // namespace j2k
