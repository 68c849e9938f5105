#include "decode/part2/tile_decoder.hpp"

#include <cmath>

#include "transform/part2/trellis.hpp"
#include "transform/precision.hpp"

namespace j2k::part2 {
namespace {

int64_t coded_sample(const BlockSamples& block, size_t index) {
  if (block.sample_bytes == 2) return static_cast<const int16_t*>(block.samples)[index];
  if (block.sample_bytes == 4) return static_cast<const int32_t*>(block.samples)[index];
  return static_cast<const int64_t*>(block.samples)[index];
}

/// What the decoded passes say of an index's magnitude.
struct Index {
  Index(int64_t sample, int shift) {
    const uint64_t magnitude = std::abs(sample), last_plane = magnitude & (~magnitude + 1);
    least = (magnitude - last_plane) / 2 >> shift;
    choices = std::max<uint64_t>(last_plane >> shift, 1);
  }
  uint64_t least, choices;
};

/// One subband's way from what block/decode.hpp gives to coefficients.
class Dequantizer {
 public:
  Dequantizer(const ComponentTools& tools, size_t resolution, size_t band)
      : tools_(tools),
        band_(tools.layout.resolutions[resolution].bands[band]),
        shifts_(tools.shifts(resolution, band)),
        deadzone_(tools.deadzone(resolution, band)) {}

  Plane read(const BandBlocks& blocks, const Area& area) const {
    Plane plane(area);
    const Area cells = area.cells(band_.xcb, band_.ycb);
    for (uint32_t row = cells.y0; row < cells.y1; ++row)
      for (uint32_t column = cells.x0; column < cells.x1; ++column)
        read_block(blocks.samples[blocks.blocks.index_of(column, row)], band_.block_area(column, row), plane);
    return plane;
  }

 private:
  void read_block(const BlockSamples& block, const Area& whole, Plane& plane) const {
    if (!block.samples) return;
    const Area part = whole.within(plane.area);
    // A block's planes are counted from its most scaled coefficient's (L.1).
    const ShiftRange range = shifts_in(shifts_, whole);
    const int spare_planes = tools_.greatest_shift - range.most;
    if (tools_.quantization.trellis && block.planes_left <= spare_planes + range.least)
      return follow_trellis(block, whole, spare_planes, plane);
    for (uint32_t y = part.y0; y < part.y1; ++y) {
      for (uint32_t x = part.x0; x < part.x1; ++x) {
        const int64_t sample = coded_sample(block, whole.index_of(x, y));
        if (sample == 0) continue;
        const double value = magnitude(Index(sample, spare_planes + int(shifts_.at(x, y))));
        plane(x, y) = sample < 0 ? -value : value;
      }
    }
  }

  void follow_trellis(const BlockSamples& block, const Area& whole, int spare_planes, Plane& plane) const {
    Plane values(whole);
    for (uint32_t y = whole.y0; y < whole.y1; ++y) {
      for (uint32_t x = whole.x0; x < whole.x1; ++x) {
        const int64_t sample = coded_sample(block, whole.index_of(x, y));
        const auto index = double(Index(sample, spare_planes + int(shifts_.at(x, y))).least);
        values(x, y) = sample < 0 ? -index : index;
      }
    }
    trellis_dequantize(values);
    const Area part = whole.within(plane.area);
    for (uint32_t y = part.y0; y < part.y1; ++y)
      for (uint32_t x = part.x0; x < part.x1; ++x) plane(x, y) = values(x, y) * band_.step;
  }

  double magnitude(Index index) const {
    double offset = deadzone_;
    if (tools_.quantization
            .trellis) {  // Without the last bit-plane the path is unknown, so the index is approximate (T.801 D.4.2).
      index.least &= ~uint64_t{1};
      index.choices = std::max<uint64_t>(index.choices, 2);
      offset = 0.5 + kTrellisBias;
    }
    if (index.least == 0) return 0;
    if (tools_.reversible()) return double(index.least + (index.choices >> 1));
    // The middle of the interval that the decoded passes leave, less the deadzone (T.801 equation C-3).
    return (double(index.least) + double(index.choices) / 2 - offset) * band_.step;
  }

  const ComponentTools& tools_;
  const BandLayout& band_;
  const Plane& shifts_;
  double deadzone_;
};

/// Gives a component's rows from the top.
using RowReader = std::function<void(double*)>;

template <class T>
RowReader fast_rows(const ComponentTools& tools, const RegionComponent& component, const Area& area) {
  const std::shared_ptr<RowSource<T>> source = synthesize<T>(tools.layout, component.top, area, component.blocks);
  return [source, width = area.width()](double* row) { std::copy_n(source->next(), width, row); };
}

RowReader rows_of(const ComponentTools& tools, const RegionComponent& component, const Area& area) {
  if (tools.is_part1) {
    return with_synthesis_type(tools.reversible(), tools.working_bits(), tools.layout.most_planes(),
                               [&]<class T>(T) { return fast_rows<T>(tools, component, area); });
  }
  const auto subband = [&](size_t resolution, size_t index, const Area& part) {
    const BandLayout& band = tools.layout.resolutions[resolution].bands[index];
    const Dequantizer dequantizer(tools, resolution, index);
    const BandBlocks& blocks = component.blocks[resolution][index];
    if (!tools.masks(resolution)) return dequantizer.read(blocks, part);
    Plane plane = dequantizer.read(blocks, tools.masking->support(band, part));
    tools.masking->apply(Direction::inverse, band, tools.planes(band), tools.bits, plane);
    return plane.in(part);
  };
  return [plane = tools.wavelet.synthesize(component.top, area, subband), y = area.y0](double* row) mutable {
    std::copy_n(plane.row(y++), plane.area.width(), row);
  };
}

}  // namespace

TileDecoder::TileDecoder(const TileReader& tile, const Selection& selection, const Limits& limits) : limits_(limits) {
  const TileCoding coding = tile.coding();
  for (size_t output = 0; output < selection.bands.size(); ++output) {
    const BandGroup members = group_of_band(coding, selection.bands[output]);
    auto found = groups_.find(members.first);
    if (found == groups_.end())
      found = groups_.emplace(members.first, Group{members, BandPath(coding, members, Direction::inverse)}).first;
    Group& group = found->second;
    group.outputs.push_back(output);
    group.bands.push_back(selection.bands[output] - members.first);
    if (group.path.band(group.bands.back()) != selection.components[output])
      support::fail(ErrorKind::unsupported, "tile {} has an NLT marker that changes a band's depth", tile.index().tile);
  }
  for (auto& [first, group] : groups_) {
    std::sort(group.bands.begin(), group.bands.end());
    group.bands.erase(std::unique(group.bands.begin(), group.bands.end()), group.bands.end());
    group.components = group.path.needs(group.bands);
    for (const uint32_t member : group.components)
      tools_.try_emplace(first + member, coding, first + member, tile.index().layout.components[first + member],
                         limits);
  }
}

std::vector<uint32_t> TileDecoder::components() const {
  std::vector<uint32_t> indexes;
  for (const auto& entry : tools_) indexes.push_back(entry.first);
  return indexes;
}

BySubband<Area> TileDecoder::support(uint32_t component, int top, const Area& area) const {
  const ComponentTools& tools = tools_.at(component);
  if (tools.is_part1) return synthesis_support(tools.layout, top, area, tools.reversible());
  BySubband<Area> areas = tools.wavelet.support(top, area);
  for (size_t resolution = 0; resolution < areas.size(); ++resolution) {
    for (size_t band = 0; band < areas[resolution].size() && tools.masks(resolution); ++band) {
      Area& needed = areas[resolution][band];
      needed = tools.masking->support(tools.layout.resolutions[resolution].bands[band], needed);
      if (!tools.masking->within_blocks) check_plane(needed, limits_);
    }
  }
  return areas;
}

void TileDecoder::reconstruct(const TileRegion& region, const Area& area, const Selection& selection,
                              std::span<const BandTarget> targets) const {
  const auto before = [](const RegionComponent& component, uint32_t index) { return component.index < index; };
  for (const auto& [first, group] : groups_) {
    const Area samples = selection.band_area(group.outputs[0], area);
    if (samples.empty()) continue;
    std::vector<RowReader> readers;
    for (const uint32_t member : group.components) {
      const auto component =
          std::lower_bound(region.components.begin(), region.components.end(), first + member, before);
      const ComponentTools& tools = tools_.at(first + member);
      if (!tools.is_part1)
        check_plane({0, 0, samples.width(), uint32_t(samples.height() * (readers.size() / 4 + 1))}, limits_);
      readers.push_back(rows_of(tools, *component, samples));
    }
    for (uint32_t y = samples.y0; y < samples.y1; ++y) {
      Plane row({0, 0, samples.width(), group.members.components});
      for (size_t index = 0; index < readers.size(); ++index) readers[index](row.row(group.components[index]));
      row = group.path.decode(std::move(row), group.bands);
      for (const size_t output : group.outputs) {
        const BandTarget& target = targets[output];
        store_row(selection.type, {row.row(selection.bands[output] - first), samples.width()},
                  target.data + (y - target.area.y0) * target.stride +
                      (samples.x0 - target.area.x0) * sample_size(selection.type));
      }
    }
  }
}

}  // namespace j2k::part2
