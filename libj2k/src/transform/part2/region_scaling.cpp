#include "transform/part2/region_scaling.hpp"

#include <algorithm>

namespace j2k::part2 {
namespace {

Area bounds_of(const ScaledRegion& region) {
  const auto cut = [](int64_t value) { return uint32_t(std::clamp<int64_t>(value, 0, UINT32_MAX)); };
  const int64_t x = region.x, y = region.y;
  if (!region.ellipse) return {region.x, region.y, cut(x + region.width), cut(y + region.height)};
  return {cut(x - region.width), cut(y - region.height), cut(x + region.width + 1), cut(y + region.height + 1)};
}

// L-10, for a point inside the bounds.
bool in_ellipse(const ScaledRegion& region, int64_t x, int64_t y) {
  const auto squared = [](int64_t value) { return __uint128_t(std::abs(value)) * std::abs(value); };
  return squared(region.height) * squared(x - region.x) <=
         squared(region.width) * (squared(region.height) - squared(y - region.y));
}

}  // namespace

BySubband<Plane> region_shifts(std::span<const ScaledRegion> regions, const Wavelet& wavelet, const Limits& limits) {
  const ComponentLayout& component = wavelet.component();
  const auto samples_of = [&](const ScaledRegion& region) {
    return bounds_of(region).subsampled(component.dx, component.dy).within(component.area);
  };
  Area all;
  for (const ScaledRegion& region : regions) all = all.joined(samples_of(region));
  check_plane(all, limits);
  Plane mask(all);
  for (const ScaledRegion& region : regions) {
    const Area area = samples_of(region);
    for (uint32_t y = area.y0; y < area.y1 && !area.empty(); ++y)
      for (uint32_t x = area.x0; x < area.x1; ++x)
        if (!region.ellipse || in_ellipse(region, int64_t{x} * component.dx, int64_t{y} * component.dy))
          mask(x, y) = std::max<double>(mask(x, y), region.shift);
  }
  return wavelet.analyse(Direction::trace, std::move(mask));
}

ShiftRange shifts_in(const Plane& shifts, const Area& block) {
  if (block.within(shifts.area).empty()) return {};
  const Plane own = shifts.in(block);
  const auto [least, most] = std::minmax_element(own.samples.begin(), own.samples.end());
  return {int(*least), int(*most)};
}

}  // namespace j2k::part2
