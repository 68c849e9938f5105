#include "transform/part2/component_tools.hpp"

#include "layout/part2/decomposition.hpp"

namespace j2k::part2 {

ComponentTools::ComponentTools(const TileCoding& coding, uint32_t index, const ComponentLayout& component,
                               const Limits& limits)
    : layout(component),
      quantization(coding.quantization(index)),
      bits(coding.siz().components[index].bits),
      wavelet(find_kernel(coding, coding.style(index).wavelet), component, Overlap::of(coding.style(index))),
      masking(masking_of(coding, index)),
      greatest_shift(greatest_region_shift(coding, index)) {
  const bool requantized = quantization.trellis || quantization.has_deadzones();
  const Splits splits = splits_of(coding, index);
  const bool usual_splits = !splits.keeps_x && !splits.keeps_y && splits.subbands.empty();
  if (requantized && reversible())
    support::fail(ErrorKind::malformed, "component {} has a deadzone or trellis, and a reversible wavelet", index);
  if (greatest_shift > 0 && coding.roi_shift(index) > 0)
    support::fail(ErrorKind::malformed, "component {} has both kinds of region of interest (T.801 L.4.1)", index);
  if (!usual_splits && quantization.style == QuantizationStyle::derived)
    support::fail(ErrorKind::unsupported, "component {} derives its step sizes over an arbitrary decomposition", index);
  check_overlap(coding, index, wavelet.kernel(), usual_splits);
  is_part1 = coding.style(index).wavelet <= kWavelet53 && !masking && greatest_shift == 0 && !requantized &&
             usual_splits && !Overlap::of(coding.style(index)).in_cells;
  if (!is_part1) shifts_ = region_shifts(scaled_regions(coding, index), wavelet, limits);
}

double ComponentTools::deadzone(size_t resolution, size_t band) const {
  size_t index = band;
  for (size_t lower = 0; lower < resolution; ++lower) index += layout.resolutions[lower].bands.size();
  return quantization.steps[std::min(index, quantization.steps.size() - 1)].deadzone / 32768.0;
}

}  // namespace j2k::part2
