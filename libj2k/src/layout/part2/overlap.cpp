#include "layout/part2/overlap.hpp"

#include "support/fail.hpp"

namespace j2k::part2 {
namespace {

constexpr uint16_t kInCells = 0x8000, kInTiles = 0x4000, kOverlapsDown = 0x2000, kOverlapsRight = 0x1000;
constexpr uint16_t kReservedOverlap = 0x0F00;

[[noreturn]] void refuse_overlap(uint32_t component, std::string_view what) {
  support::fail(ErrorKind::unsupported, "component {}: JPEG 2000 Part 2 single-sample overlap {} is not supported",
                component, what);
}

}  // namespace

Overlap Overlap::of(const ComponentStyle& style) {
  const uint16_t field = style.overlap.value_or(0);
  return {bool(field & kInCells),
          bool(field & kInTiles),
          bool(field & kOverlapsRight),
          bool(field & kOverlapsDown),
          field & 15,
          field >> 4 & 15};
}

uint16_t Overlap::field() const {
  return in_cells * kInCells | in_tiles * kInTiles | right * kOverlapsRight | down * kOverlapsDown | y_exponent << 4 |
         x_exponent;
}

void check_overlap(const TileCoding& coding, uint32_t component, const Kernel& kernel, bool usual_splits) {
  const ComponentStyle& style = coding.style(component);
  const Overlap own = Overlap::of(style), all = Overlap::of(coding.main().cod->style);
  if (style.overlap.value_or(0) & kReservedOverlap) refuse_overlap(component, "with reserved bits in COD or COC");
  if (own.in_tiles && (!all.in_tiles || own.right != all.right || own.down != all.down))
    support::fail(ErrorKind::malformed, "component {} overlaps its tiles otherwise than the main COD does", component);
  if (!own.in_cells || style.levels == 0) return;
  if (!kernel.is_symmetric())
    support::fail(ErrorKind::malformed,
                  "component {} has single-sample overlap, which needs a symmetric kernel (T.801 I.3)", component);
  if (std::min(own.x_exponent, own.y_exponent) < style.levels)
    support::fail(ErrorKind::malformed, "component {} has single-sample overlap in cells too small for {} levels",
                  component, style.levels);
  // Figure I.3 would say how cells shrink.
  if (!usual_splits) refuse_overlap(component, "over an arbitrary decomposition");
  // For a second step that changes a cell's edge, I-16 gives another gain than the example of I-38 and I-45 does.
  const size_t even_steps = (kernel.steps.size() + (kernel.last_parity == 0)) / 2;
  if (!kernel.reversible && even_steps > 1) refuse_overlap(component, "in cells under the 9-7 or a like kernel");
}

Area coded_area(const MainHeader& main, const Area& tile) {
  const Overlap overlap = Overlap::of(main.cod->style);
  if (!overlap.in_tiles) return tile;
  const Area image = image_area(main.siz);
  return {tile.x0 - (!overlap.right && tile.x0 > image.x0), tile.y0 - (!overlap.down && tile.y0 > image.y0),
          tile.x1 + (overlap.right && tile.x1 < image.x1), tile.y1 + (overlap.down && tile.y1 < image.y1)};
}

}  // namespace j2k::part2
