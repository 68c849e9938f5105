#include "transform/part2/trellis.hpp"

#include <array>
#include <cmath>
#include <limits>

namespace j2k::part2 {
namespace {

constexpr size_t kStates = 8;
constexpr uint8_t kNextState[kStates][2] = {{0, 4}, {4, 0}, {1, 5}, {5, 1}, {6, 2}, {2, 6}, {7, 3}, {3, 7}};  // D.5
constexpr double kInwardShift = 0.125;  // r of Table D.3
constexpr double kLargestValue = 0x1p60;

constexpr bool uses_a1(size_t state) { return state & 2; }  // Table D.4

// Figure D.2: A0 has 0, the negative even multiples of the trellis's step and the positive odd ones. A1 is its mirror
// image.
double level_of(bool a1, int64_t index) { return (2 * double(index) + (a1 ? index < 0 : -int(index > 0))) / 2; }

// Table D.2. It is its own inverse.
int64_t negated_in_a1(bool a1, int64_t index) { return a1 && std::abs(index) == 1 ? -index : index; }

// T.800 D.1.
std::vector<double*> in_scan_order(Plane& plane, const Area& block) {
  constexpr uint32_t kStripe = 4;
  std::vector<double*> samples;
  samples.reserve(block.size());
  for (uint32_t top = block.y0, end = 0; top < block.y1; top = end) {
    end = top + std::min(kStripe, block.y1 - top);
    for (uint32_t x = block.x0; x < block.x1; ++x)
      for (uint32_t y = top; y < end; ++y) samples.push_back(&plane(x, y));
  }
  return samples;
}

struct Choice {
  int64_t index = 0;
  double error = std::numeric_limits<double>::infinity();
};

// By union quantizer and parity, which together name one of D0 to D3.
using Choices = std::array<std::array<Choice, 2>, 2>;

Choices nearest_levels(double value) {
  value = std::clamp(value, -kLargestValue, kLargestValue);
  Choices choices;
  const auto below = static_cast<int64_t>(std::floor(value));
  for (const bool a1 : {false, true}) {
    for (int64_t index = below - 1; index <= below + 2; ++index) {
      const double difference = value - level_of(a1, index), error = difference * difference;
      if (Choice& best = choices[a1][index & 1]; error < best.error) best = {index, error};
    }
  }
  return choices;
}

}  // namespace

void trellis_quantize(Plane& plane, const Area& block) {
  struct Stage {
    Choices choices;
    std::array<uint8_t, kStates> parents{};
  };
  const std::vector<double*> samples = in_scan_order(plane, block);
  std::vector<Stage> stages(samples.size());
  std::array<double, kStates> errors;
  errors.fill(std::numeric_limits<double>::infinity());
  errors[0] = 0;
  for (size_t k = 0; k < samples.size(); ++k) {
    Stage& stage = stages[k];
    stage.choices = nearest_levels(*samples[k]);
    const std::array<double, kStates> before = errors;
    errors.fill(std::numeric_limits<double>::infinity());
    for (size_t state = 0; state < kStates; ++state) {
      for (const int parity : {0, 1}) {
        const double error = before[state] + stage.choices[uses_a1(state)][parity].error;
        const uint8_t next = kNextState[state][parity];
        if (error >= errors[next]) continue;
        errors[next] = error;
        stage.parents[next] = uint8_t(state);
      }
    }
  }
  size_t state = std::min_element(errors.begin(), errors.end()) - errors.begin();
  for (size_t k = samples.size(); k-- > 0;) {
    const size_t parent = stages[k].parents[state];
    const bool a1 = uses_a1(parent), odd = kNextState[parent][1] == state;
    *samples[k] = double(negated_in_a1(a1, stages[k].choices[a1][odd].index));
    state = parent;
  }
}

void trellis_dequantize(Plane& block) {
  size_t state = 0;
  for (double* sample : in_scan_order(block, block.area)) {
    const int64_t index = negated_in_a1(uses_a1(state), static_cast<int64_t>(*sample));
    *sample = level_of(uses_a1(state), index);
    if (index != 0 && std::abs(index) <= 2) *sample -= std::copysign(kInwardShift / 2, *sample);
    state = kNextState[state][index & 1];
  }
}

}  // namespace j2k::part2
