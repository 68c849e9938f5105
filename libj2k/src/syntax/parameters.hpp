// What the marker segments say (T.800 Annex A), as values.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "j2k/image.hpp"

namespace j2k {

constexpr int kMaxLevels = 32, kMaxBits = 38;
constexpr uint32_t kMaxComponents = 16384, kMaxTiles = 65535;
constexpr uint16_t kRsizPart2 = 0x8000, kRsizPart15 = 0x4000;

struct Siz {
  uint16_t rsiz = 0;
  uint32_t x0 = 0, y0 = 0, x1 = 0, y1 = 0;  ///< XOsiz, YOsiz, Xsiz, Ysiz.
  uint32_t tile_x0 = 0, tile_y0 = 0, tile_width = 0, tile_height = 0;
  std::vector<Component> components;

  uint32_t tiles_across() const { return (x1 - tile_x0 - 1) / tile_width + 1; }
  uint32_t tiles_down() const { return (y1 - tile_y0 - 1) / tile_height + 1; }
  uint64_t tile_count() const { return uint64_t{tiles_across()} * tiles_down(); }
  /// The bytes that a component's index takes in COC, QCC, RGN and POC.
  int component_index_bytes() const { return components.size() < 257 ? 1 : 2; }
  bool operator==(const Siz&) const = default;
};

constexpr uint8_t kWavelet97 = 0, kWavelet53 = 1;

/// SPcod or SPcoc.
struct ComponentStyle {
  uint8_t levels = 5;
  uint8_t xcb = 6, ycb = 6;  ///< Exponents of the code-block size.
  uint8_t block_style = 0;   ///< See block/block.hpp.
  uint8_t wavelet = kWavelet53;
  std::vector<uint8_t> precincts;  ///< PPy * 16 + PPx for each resolution from the lowest; empty for maximal ones.
  uint8_t dfs = 0;                 ///< Part 2: the index of a DFS marker. Then `levels` is that of the main COD.
  uint8_t ads = 0;  ///< Part 2, in a tile: the index of an ADS marker. Then `levels` is that of the main header.
  std::optional<uint16_t> overlap{};  ///< Part 2: see part2/overlap.hpp.

  bool reversible() const { return wavelet == kWavelet53; }
  int ppx(int resolution) const { return precincts.empty() ? 15 : precincts[resolution] & 15; }
  int ppy(int resolution) const { return precincts.empty() ? 15 : precincts[resolution] >> 4; }
  bool operator==(const ComponentStyle&) const = default;
};

/// Throws `request` for PRCL, which we do not write afresh: CAP would have to declare it.
void check_writable(std::optional<Progression> progression);

struct Cod {
  bool sop = false, eph = false;
  uint8_t other_flags = 0;  ///< The bits of Scod that Part 1 reserves, in place.
  Progression progression = Progression::LRCP;
  uint16_t layers = 1;
  uint8_t mct = 0;
  ComponentStyle style;
  bool operator==(const Cod&) const = default;
};

enum class QuantizationStyle : uint8_t { none, derived, expounded };

struct StepSize {
  uint8_t exponent = 0;
  uint16_t mantissa = 0;
  int16_t deadzone = 0;  ///< Part 2: num_nz (C-1).
  bool operator==(const StepSize&) const = default;
};

/// QCD or QCC.
struct Quantization {
  QuantizationStyle style = QuantizationStyle::none;
  uint8_t guard_bits = 2;
  std::vector<StepSize> steps;  ///< LL, then HL, LH and HH of each resolution; only LL if derived.
  bool trellis = false;         ///< Part 2: the indexes are trellis-coded.

  bool has_deadzones() const;
  bool operator==(const Quantization&) const = default;
};

/// One progression of a POC. The ends are exclusive.
struct ProgressionChange {
  uint8_t first_resolution = 0, end_resolution = kMaxLevels + 1;
  uint16_t first_component = 0, end_component = kMaxComponents;
  uint16_t end_layer = 65535;
  Progression progression = Progression::LRCP;
  bool operator==(const ProgressionChange&) const = default;
};

struct Comment {
  uint16_t registration = 1;  ///< 1 for Latin text, 0 for binary.
  Bytes bytes;
  bool operator==(const Comment&) const = default;
};

/// A marker and its parameters, uninterpreted.
struct MarkerSegment {
  uint16_t code = 0;
  Bytes body;           ///< After the length.
  uint64_t offset = 0;  ///< Of the marker, in the outermost source.
  bool operator==(const MarkerSegment& other) const { return code == other.code && body == other.body; }
};

/// The segments that the main header and a tile's headers have in common. Maps are by component.
struct HeaderSegments {
  std::optional<Cod> cod;
  std::map<uint16_t, ComponentStyle> coc;
  std::optional<Quantization> qcd;
  std::map<uint16_t, Quantization> qcc;
  std::map<uint16_t, uint8_t> rgn;  ///< The max-shift.
  std::vector<ProgressionChange> poc;
  std::vector<Comment> comments;
  std::vector<MarkerSegment> others;  ///< Extensions and unknown segments.
  bool operator==(const HeaderSegments&) const = default;
};

struct Registration {
  uint16_t x = 0, y = 0;
  bool operator==(const Registration&) const = default;
};

/// The main header without its pointers and packed packet headers. It always has a COD and a QCD.
struct MainHeader : HeaderSegments {
  Siz siz;
  std::vector<Registration> crg;  ///< One for each component, or none.
  bool operator==(const MainHeader&) const = default;
};

/// What holds for one tile: a view of two headers that applies the precedence of A.6.
class TileCoding {
 public:
  TileCoding(const MainHeader& main, const HeaderSegments& tile) : main_(&main), tile_(&tile) {}
  /// For a tile that overrides nothing.
  explicit TileCoding(const MainHeader& main) : main_(&main), tile_(&main) {}

  const MainHeader& main() const { return *main_; }
  const HeaderSegments& tile() const { return *tile_; }
  const Siz& siz() const { return main_->siz; }
  const Cod& cod() const { return tile_->cod ? *tile_->cod : *main_->cod; }
  const ComponentStyle& style(uint32_t component) const;
  const Quantization& quantization(uint32_t component) const;
  int roi_shift(uint32_t component) const;
  /// Whether its wavelet is, be that of Part 1 or from an ATK marker.
  bool reversible(uint32_t component) const;
  /// The ATK marker of this index, if there is one.
  const MarkerSegment* atk(uint8_t index) const;
  bool uses_part2() const { return siz().rsiz & kRsizPart2; }
  /// The POC that applies, or one progression of everything in the COD's order.
  std::vector<ProgressionChange> progressions() const;
  /// The fewest decomposition levels of any component.
  int least_levels() const;

 private:
  const MainHeader* main_;
  const HeaderSegments* tile_;
};

}  // namespace j2k
