// The wavelet coefficients that change when a tile-component is cut down to a window.
//
// The transform mirrors the samples at an edge, so a new edge changes the coefficients that its filter reaches from
// there: a frame a few coefficients wide. The frame's low-pass part changes the next level's frame, which is no wider.
// So each level needs only narrow strips. They are synthesized from the old coefficients, with no rounding or clipping,
// given the changed low-pass samples of the level above, and analysed by one level.
#pragma once

#include <functional>
#include <vector>

#include "transform/inverse_wavelet.hpp"

namespace j2k {

/// A rectangle of values, row by row.
template <class T>
struct Patch {
  Area area;
  std::vector<T> values;

  /// Takes the values of `other` where the two overlap.
  void overlay(const Patch& other) {
    const Area both = other.area.within(area);
    for (uint32_t y = both.y0; y < both.y1 && !both.empty(); ++y)
      std::copy_n(&other.values[other.index(both.x0, y)], both.width(), &values[index(both.x0, y)]);
  }
  size_t index(uint32_t x, uint32_t y) const { return size_t{y - area.y0} * area.width() + x - area.x0; }
};

class CutEdges {
 public:
  /// The bits below the quantization step that an irreversible index carries, to measure distortion by.
  static constexpr int kFractionBits = 6;
  /// By resolution and subband, the quantization indices that changed.
  using Changes = std::vector<std::vector<std::vector<Patch<int64_t>>>>;
  /// Gives the decoded blocks that an area of a resolution depends on.
  using BlockFinder = std::function<ComponentBlocks(int resolution, const Area& area)>;

  /// `kept` is the window in the samples of resolution `top`. `whole` must outlive this.
  CutEdges(const ComponentLayout& whole, int top, const Area& kept, bool reversible);

  /// The coefficients of a subband that the window has.
  Area kept(int resolution, size_t band) const;
  /// Those of them that the cut does not change.
  Area unchanged(int resolution, size_t band) const;
  /// The areas of a resolution that `changes` synthesizes.
  std::vector<Area> strips(int resolution) const;
  Changes changes(const BlockFinder& find_blocks) const;

 private:
  /// In a resolution's own coordinates, where its subbands' coefficients are interleaved.
  struct LevelCut {
    Area kept, unchanged;
  };
  std::vector<Area> frame(int resolution) const;
  Area with_reach(int resolution, const Area& area) const;
  template <class T>
  Changes changes_as(const BlockFinder& find_blocks) const;

  const ComponentLayout& whole_;
  bool reversible_;
  uint32_t reach_;  // of the longer analysis filter, to each side
  std::vector<LevelCut> levels_;
};

}  // namespace j2k
