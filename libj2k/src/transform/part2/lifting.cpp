#include "transform/part2/lifting.hpp"

#include <cmath>
#include <numeric>

namespace j2k::part2 {
namespace {

// H.2.4.
uint32_t extended_row(const Kernel& kernel, int64_t y, const Area& area) {
  const int64_t first = area.y0, last = int64_t{area.y1} - 1, period = 2 * (last - first);
  if (y >= first && y <= last) return y;
  if (!kernel.mirrors) return y < first ? first + (first - y) % 2 : last - (y - last) % 2;
  const int64_t phase = std::abs(y - first) % period;
  return first + std::min(phase, period - phase);
}

// The rows from the multiple of `cell` before `y` to the one after it, both included (I-10).
Area cell_around(int64_t y, uint32_t cell, const Area& area) {
  if (cell == 0) return area;
  const int64_t first = y - y % cell;
  return {area.x0, uint32_t(std::max<int64_t>(first, area.y0)), area.x1,
          uint32_t(std::min<int64_t>(first + cell + 1, area.y1))};
}

// A row that two cells share has no neighbours: it is only given the gain that they would give it (I-13, I-16).
void lift_shared_row(const Kernel& kernel, size_t index, Direction direction, std::span<double> row) {
  if (kernel.reversible || direction == Direction::trace) return;
  const double gain = kernel.low_pass_gain(index + 1);
  for (double& value : row) value = direction == Direction::inverse ? value / gain : value * gain;
}

// H-3, H-4 and L-11.
void lift_step(const Kernel& kernel, size_t index, Direction direction, Plane& plane, uint32_t cell) {
  const LiftingStep& step = kernel.steps[index];
  const size_t width = plane.area.width();
  const double sign = direction == Direction::inverse ? -1 : 1, scale = std::ldexp(1, -step.shift);
  std::vector<double> sum(width);
  for (int64_t y = int64_t{plane.area.y0} + (plane.area.y0 % 2 != uint32_t(kernel.parity(index))); y < plane.area.y1;
       y += 2) {
    double* own = plane.row(y);
    if (cell != 0 && y % cell == 0) {
      lift_shared_row(kernel, index, direction, {own, width});
      continue;
    }
    const Area rows = cell_around(y, cell, plane.area);
    std::fill(sum.begin(), sum.end(), step.residue);
    for (size_t tap = 0; tap < step.taps.size(); ++tap) {
      double* other = plane.row(extended_row(kernel, y + step.first + 2 * int64_t(tap), rows));
      if (direction != Direction::trace) {
        add_scaled(sum.data(), other, step.taps[tap], width);
      } else {
        for (size_t x = 0; x < width; ++x) other[x] = std::max(other[x], own[x]);
      }
    }
    if (direction == Direction::trace) continue;
    if (kernel.reversible)
      for (double& value : sum) value = std::floor(value * scale);
    add_scaled(own, sum.data(), sign, width);
  }
}

void scale_rows(Plane& plane, double even, double odd) {
  for (uint32_t y = plane.area.y0; y < plane.area.y1; ++y)
    std::for_each_n(plane.row(y), plane.area.width(),
                    [factor = y % 2 ? odd : even](double& value) { value *= factor; });
}

}  // namespace

void lift(const Kernel& kernel, Direction direction, Plane& plane, uint32_t cell) {
  if (plane.area.empty()) return;
  if (plane.area.height() == 1) {  // H.2.1
    if (direction != Direction::trace) scale_rows(plane, 1, direction == Direction::inverse ? 0.5 : 2);
    if (kernel.reversible)
      for (double& value : plane.samples) value = std::trunc(value);
  } else if (direction == Direction::inverse) {
    if (!kernel.reversible) scale_rows(plane, kernel.gain, 1 / kernel.gain);
    for (size_t step = kernel.steps.size(); step-- > 0;) lift_step(kernel, step, direction, plane, cell);
  } else {
    for (size_t step = 0; step < kernel.steps.size(); ++step) lift_step(kernel, step, direction, plane, cell);
    if (!kernel.reversible && direction == Direction::forward) scale_rows(plane, 1 / kernel.gain, kernel.gain);
  }
}

double kernel_energy(const Kernel& kernel, Filterings filterings) {
  const auto [depth, high] = filterings;
  constexpr int kMeasuredDepth = 5;     // each level beyond doubles it
  constexpr double kImpulse = 1 << 24;  // so large that rounding does not count
  constexpr uint32_t kLength = 32;
  if (depth == 0) return 1;
  Plane signal({0, 0, 1, kLength});
  signal(0, kLength / 2) = kImpulse;
  for (int level = 0; level < std::min(depth, kMeasuredDepth); ++level) {
    Plane finer({0, 0, 1, 2 * signal.area.y1});
    for (uint32_t y = 0; y < signal.area.y1; ++y) finer(0, 2 * y + (high >> level & 1)) = signal(0, y);
    lift(kernel, Direction::inverse, finer);
    signal = std::move(finer);
  }
  const double energy = std::inner_product(signal.samples.begin(), signal.samples.end(), signal.samples.begin(), 0.0);
  return std::ldexp(energy / (kImpulse * kImpulse), std::max(depth - kMeasuredDepth, 0));
}

}  // namespace j2k::part2
