#include "repack/cut_edges.hpp"

#include <array>
#include <cmath>

#include "transform/forward_wavelet.hpp"

namespace j2k {
namespace {

// `band` counts a resolution's subbands: LL alone, or HL, LH and HH.
Area part_in_band(const Area& area, int resolution, size_t band) {
  if (area.empty()) return {};
  return resolution == 0 ? area : area.subband(int(band + 1) & 1, int(band + 1) >> 1);
}

// One level of analysis of a strip. Keeps, of LL, HL, LH and HH, the coefficients that lie in `wanted`.
template <class T>
class StripAnalysis final : SubbandRows<T> {
 public:
  StripAnalysis(const Patch<T>& strip, const Area& wanted)
      : wavelet_({strip.area.x0, strip.area.y0, strip.area.width(), strip.area.height()}, 1, *this) {
    for (int band = 0; band < 4; ++band) {
      left_[band] = strip.area.subband(band & 1, band >> 1);
      bands[band].area = wanted.subband(band & 1, band >> 1);
      bands[band].values.reserve(bands[band].area.size());
    }
    const size_t width = strip.area.width();
    std::vector<T> row(width + 2 * kForwardOverrun / sizeof(T));
    for (size_t start = 0; start < strip.values.size(); start += width) {
      std::copy_n(&strip.values[start], width, row.begin());
      wavelet_.push(row.data());
    }
  }

  std::array<Patch<T>, 4> bands;

 private:
  void put(int band, const T* row) override {
    Patch<T>& patch = bands[band];
    const uint32_t y = left_[band].y0++;
    if (y < patch.area.y0 || y >= patch.area.y1) return;
    const auto scale = static_cast<T>(wavelet_.scale(band));
    for (uint32_t x = patch.area.x0; x < patch.area.x1; ++x) patch.values.push_back(row[x - left_[band].x0] * scale);
  }

  ForwardWavelet<T> wavelet_;
  std::array<Area, 4> left_;  // the rows of each subband that are still to come
};

template <class T>
Patch<T> synthesized(const ComponentLayout& component, int resolution, const Area& area,
                     const ComponentBlocks& blocks) {
  // Only damage gives more, and the analysis must not overflow.
  constexpr auto kMost = static_cast<T>(int64_t{1} << 52);
  Patch<T> patch{area, {}};
  patch.values.reserve(area.size());
  const auto rows = synthesize<T>(component, resolution, area, blocks);
  for (uint32_t y = area.y0; y < area.y1; ++y)
    for (const T value : std::span(rows->next(), area.width()))
      patch.values.push_back(std::clamp(value, -kMost, kMost));
  return patch;
}

Patch<int64_t> quantized(Patch<int64_t> patch, const BandLayout& /*band*/) { return patch; }

Patch<int64_t> quantized(const Patch<double>& patch, const BandLayout& band) {
  constexpr auto kMost = static_cast<double>(int64_t{1} << 60);
  const double scale = std::ldexp(1 / band.step, CutEdges::kFractionBits);
  Patch<int64_t> indices{patch.area, {}};
  indices.values.reserve(patch.values.size());
  for (const double value : patch.values)
    indices.values.push_back(std::llrint(std::clamp(value * scale, -kMost, kMost)));
  return indices;
}

}  // namespace

CutEdges::CutEdges(const ComponentLayout& whole, int top, const Area& kept, bool reversible)
    : whole_(whole), reversible_(reversible), reach_(reversible ? 2 : 4), levels_(top + 1) {
  const Area& all = whole.resolutions[top].area;
  const uint32_t left = kept.x0 > all.x0 ? reach_ : 0, right = kept.x1 < all.x1 ? reach_ : 0;
  const uint32_t above = kept.y0 > all.y0 ? reach_ : 0, below = kept.y1 < all.y1 ? reach_ : 0;
  LevelCut level{kept, kept};
  for (int resolution = top; resolution > 0; --resolution) {
    const Area same = level.unchanged;
    const bool any_left = same.width() > left + right && same.height() > above + below;
    level.unchanged = any_left ? Area{same.x0 + left, same.y0 + above, same.x1 - right, same.y1 - below} : Area{};
    levels_[resolution] = level;
    level = {level.kept.subband(0, 0), level.unchanged.subband(0, 0)};
  }
  levels_[0] = level;
}

Area CutEdges::kept(int resolution, size_t band) const {
  return part_in_band(levels_[resolution].kept, resolution, band);
}

Area CutEdges::unchanged(int resolution, size_t band) const {
  return part_in_band(levels_[resolution].unchanged, resolution, band);
}

std::vector<Area> CutEdges::frame(int resolution) const {
  const Area &outer = levels_[resolution].kept, &inner = levels_[resolution].unchanged;
  std::vector<Area> sides{outer};
  if (!inner.empty()) {
    sides = {{outer.x0, outer.y0, outer.x1, inner.y0},
             {outer.x0, inner.y1, outer.x1, outer.y1},
             {outer.x0, inner.y0, inner.x0, inner.y1},
             {inner.x1, inner.y0, outer.x1, inner.y1}};
  }
  std::erase_if(sides, [](const Area& side) { return side.empty(); });
  return sides;
}

Area CutEdges::with_reach(int resolution, const Area& area) const {
  const Area& bounds = levels_[resolution].kept;
  return {area.x0 - std::min(reach_, area.x0 - bounds.x0), area.y0 - std::min(reach_, area.y0 - bounds.y0),
          area.x1 + std::min(reach_, bounds.x1 - area.x1), area.y1 + std::min(reach_, bounds.y1 - area.y1)};
}

std::vector<Area> CutEdges::strips(int resolution) const {
  if (resolution == 0) return {};
  std::vector<Area> areas = frame(resolution);
  for (Area& area : areas) area = with_reach(resolution, area);
  return areas;
}

template <class T>
CutEdges::Changes CutEdges::changes_as(const BlockFinder& find_blocks) const {
  Changes changes(levels_.size());
  std::vector<Patch<T>> changed_samples;
  for (int resolution = int(levels_.size()) - 1; resolution > 0; --resolution) {
    const std::vector<BandLayout>& bands = whole_.resolutions[resolution].bands;
    changes[resolution].resize(bands.size());
    std::vector<Patch<T>> low_pass;
    for (const Area& side : frame(resolution)) {
      const Area area = with_reach(resolution, side);
      Patch<T> strip = synthesized<T>(whole_, resolution, area, find_blocks(resolution, area));
      for (const Patch<T>& changed : changed_samples) strip.overlay(changed);
      StripAnalysis<T> analysis(strip, side);
      low_pass.push_back(std::move(analysis.bands[0]));
      for (size_t band = 0; band < bands.size(); ++band)
        changes[resolution][band].push_back(quantized(std::move(analysis.bands[band + 1]), bands[band]));
    }
    changed_samples = std::move(low_pass);
  }
  changes[0].resize(1);
  for (Patch<T>& changed : changed_samples)
    changes[0][0].push_back(quantized(std::move(changed), whole_.resolutions[0].bands[0]));
  return changes;
}

CutEdges::Changes CutEdges::changes(const BlockFinder& find_blocks) const {
  return reversible_ ? changes_as<int64_t>(find_blocks) : changes_as<double>(find_blocks);
}

}  // namespace j2k
