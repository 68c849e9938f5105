// From a tile's decoded code-blocks to samples, in a codestream that uses Part 2.
#pragma once

#include <map>

#include "decode/tile_region.hpp"
#include "transform/part2/band_path.hpp"
#include "transform/part2/component_tools.hpp"

namespace j2k::part2 {

class TileDecoder {
 public:
  TileDecoder(const TileReader& tile, const Selection& selection, const Limits& limits);

  /// The components that the selected bands need, in order.
  std::vector<uint32_t> components() const;
  /// The samples of each subband that `area` of resolution `top` needs.
  BySubband<Area> support(uint32_t component, int top, const Area& area) const;
  void reconstruct(const TileRegion& region, const Area& area, const Selection& selection,
                   std::span<const BandTarget> targets) const;

 private:
  struct Group {
    BandGroup members;
    BandPath path;
    std::vector<size_t> outputs;              ///< Places in the selection.
    std::vector<uint32_t> bands, components;  ///< Those that are needed, counted from the group's first.
  };

  Limits limits_;
  std::map<uint32_t, Group> groups_;
  std::map<uint32_t, ComponentTools> tools_;
};

}  // namespace j2k::part2
