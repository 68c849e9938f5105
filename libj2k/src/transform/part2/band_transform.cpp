#include "transform/part2/band_transform.hpp"

#include <cmath>

namespace j2k::part2 {
namespace {

[[noreturn]] void refuse_forward() {
  support::fail(
      ErrorKind::unsupported,
      "the multiple component transform cannot be run forward, so its tiles cannot be coded again; use --snap");
}

// Gauss-Jordan elimination.
std::vector<double> inverted(const std::vector<double>& matrix, uint32_t size) {
  Plane both({0, 0, 2 * size, size});
  for (uint32_t y = 0; y < size; ++y) {
    std::copy_n(&matrix[size_t{y} * size], size, both.row(y));
    both(size + y, y) = 1;
  }
  for (uint32_t k = 0; k < size; ++k) {
    uint32_t pivot = k;
    for (uint32_t y = k; y < size; ++y)
      if (std::abs(both(k, y)) > std::abs(both(k, pivot))) pivot = y;
    const double divisor = both(k, pivot);
    if (!(std::abs(divisor) > 1e-12)) refuse_forward();
    if (pivot != k) std::swap_ranges(both.row(k), both.row(k + 1), both.row(pivot));
    std::for_each(both.row(k), both.row(k + 1), [divisor](double& value) { value /= divisor; });
    for (uint32_t y = 0; y < size; ++y)
      if (y != k) add_scaled(both.row(y), both.row(k), -both(k, y), size_t{2} * size);
  }
  return both.in({size, 0, 2 * size, size}).samples;
}

// Adds to component `own` a weighted sum of the others. With a divisor, the sum is rounded (J-4, J-15).
void predict(Plane& plane, uint32_t own, std::span<const double> weights, double divisor, double sign) {
  std::vector<double> sum(plane.area.width(), std::floor(divisor / 2));
  for (uint32_t other = 0; other < weights.size(); ++other)
    if (other != own) add_scaled(sum.data(), plane.row(other), weights[other], sum.size());
  if (divisor != 0)
    for (double& value : sum) value = std::floor(value / divisor);
  add_scaled(plane.row(own), sum.data(), sign, sum.size());
}

void trace_row(Plane& inputs, const double* output, std::span<const double> weights) {
  for (uint32_t input = 0; input < weights.size(); ++input)
    for (uint32_t x = 0; x < inputs.area.width() && weights[input] != 0; ++x)
      inputs(x, input) = std::max(inputs(x, input), output[x]);
}

// J-2. For `forward`, the array has been inverted.
Plane apply_matrix(const Collection& collection, Direction direction, const Plane& from) {
  const uint32_t width = from.area.width(), inputs = collection.inputs.size(), outputs = collection.outputs.size();
  Plane to({0, 0, width, direction == Direction::inverse ? outputs : inputs});
  if (collection.array.empty()) return from.in(to.area);
  for (uint32_t output = 0; output < outputs; ++output) {
    const auto weights = std::span(collection.array).subspan(size_t{output} * inputs, inputs);
    if (direction == Direction::trace) {
      trace_row(to, from.row(output), weights);
      continue;
    }
    for (uint32_t input = 0; input < inputs; ++input)
      add_scaled(to.row(output), from.row(input), weights[input], width);
  }
  return to;
}

// J-4 and J-5: N + 1 steps that each change one component.
void apply_single_rows(const Collection& collection, Direction direction, Plane& plane) {
  const uint32_t count = collection.inputs.size();
  for (uint32_t turn = 0; turn <= count; ++turn) {
    const uint32_t step = direction == Direction::inverse ? turn : count - turn;
    const uint32_t own = step == count ? count - 1 : count - 1 - step;
    const auto weights = std::span(collection.array).subspan(size_t{step} * count, count);
    const auto apply_sign = [&] {
      if (weights[own] < 0) std::for_each_n(plane.row(own), plane.area.width(), [](double& value) { value = -value; });
    };
    if (direction == Direction::trace) {
      trace_row(plane, plane.row(own), weights);
      continue;
    }
    if (direction == Direction::forward) apply_sign();
    predict(plane, own, weights, std::abs(weights[own]), direction == Direction::inverse ? -1 : 1);
    if (direction == Direction::inverse) apply_sign();
  }
}

// J-12 and J-15.
void apply_dependency(const Collection& collection, Direction direction, Plane& plane) {
  const size_t count = collection.inputs.size();
  for (size_t turn = 1; turn < count; ++turn) {
    const size_t own = direction == Direction::inverse ? turn : count - turn;
    const size_t start = collection.reversible ? own * (own + 1) / 2 - 1 : own * (own - 1) / 2;
    const auto weights = std::span(collection.array).subspan(start, own);
    if (direction == Direction::trace) {
      trace_row(plane, plane.row(own), weights);
    } else {
      predict(plane, own, weights, collection.reversible ? collection.array[start + own] : 0,
              direction == Direction::inverse ? 1 : -1);
    }
  }
}

// J.3.2.1: the components are the subbands, from the lowest. A level's subbands together fill the first rows.
void apply_wavelet(const Collection& collection, Direction direction, Plane& plane) {
  const uint32_t width = plane.area.width();
  const Area all = {0, collection.origin, 0, collection.origin + plane.area.height()};
  for (int turn = 0; turn < collection.levels; ++turn) {
    const Area rows = all.reduced(direction == Direction::inverse ? collection.levels - 1 - turn : turn);
    const Area low = rows.subband(0, 0), high = rows.subband(0, 1);
    const auto in_subbands = [&](uint32_t y) { return y % 2 ? low.height() + y / 2 - high.y0 : y / 2 - low.y0; };
    const bool inverse = direction == Direction::inverse;
    Plane level({0, rows.y0, width, rows.y1});
    for (uint32_t y = rows.y0; y < rows.y1; ++y) level.copy_row(y, plane, inverse ? in_subbands(y) : y - rows.y0);
    lift(collection.kernel, direction, level);
    for (uint32_t y = rows.y0; y < rows.y1; ++y) plane.copy_row(inverse ? y - rows.y0 : in_subbands(y), level, y);
  }
}

void add_offsets(const Collection& collection, double sign, Plane& plane) {
  for (uint32_t index = 0; index < collection.offsets.size(); ++index)
    std::for_each_n(plane.row(index), plane.area.width(),
                    [offset = sign * collection.offsets[index]](double& value) { value += offset; });
}

Plane apply_collection(const Collection& collection, Direction direction, Plane plane) {
  // A dependency transform predicts from components that already have their offsets.
  const bool offsets_inside = collection.kind == Collection::Kind::dependency;
  if (direction == Direction::inverse && offsets_inside) add_offsets(collection, 1, plane);
  if (direction == Direction::forward && !offsets_inside) add_offsets(collection, -1, plane);
  if (collection.kind == Collection::Kind::wavelet) {
    apply_wavelet(collection, direction, plane);
  } else if (collection.kind == Collection::Kind::matrix && !collection.reversible) {
    plane = apply_matrix(collection, direction, plane);
  } else if (!collection.array.empty()) {
    (offsets_inside ? apply_dependency : apply_single_rows)(collection, direction, plane);
  }
  if (direction == Direction::inverse && !offsets_inside) add_offsets(collection, 1, plane);
  if (direction == Direction::forward && offsets_inside) add_offsets(collection, -1, plane);
  return plane;
}

Plane apply_stage(const Stage& stage, Direction direction, const Plane& from) {
  const bool inverse = direction == Direction::inverse;
  const uint32_t width = from.area.width();
  Plane to({0, 0, width, inverse ? stage.outputs : stage.inputs});
  for (const Collection& collection : stage.collections) {
    const std::vector<uint16_t>& sources = inverse ? collection.inputs : collection.outputs;
    const std::vector<uint16_t>& targets = inverse ? collection.outputs : collection.inputs;
    Plane own({0, 0, width, uint32_t(sources.size())});
    for (uint32_t index = 0; index < sources.size(); ++index) own.copy_row(index, from, sources[index]);
    own = apply_collection(collection, direction, std::move(own));
    // Only a trace meets a target twice.
    for (uint32_t index = 0; index < targets.size(); ++index)
      add_scaled(to.row(targets[index]), own.row(index), 1, width);
  }
  return to;
}

void prepare_forward(Stage& stage) {
  std::vector<bool> used(stage.inputs);
  for (Collection& collection : stage.collections) {
    if (collection.inputs.size() != collection.outputs.size()) refuse_forward();
    for (const uint16_t input : collection.inputs) {
      if (used[input]) refuse_forward();
      used[input] = true;
    }
    if (collection.kind == Collection::Kind::matrix && !collection.reversible && !collection.array.empty())
      collection.array = inverted(collection.array, collection.inputs.size());
  }
}

}  // namespace

BandTransform::BandTransform(std::vector<Stage> stages, Direction direction)
    : stages_(std::move(stages)), direction_(direction) {
  if (direction != Direction::inverse) std::reverse(stages_.begin(), stages_.end());
  if (direction == Direction::forward) std::for_each(stages_.begin(), stages_.end(), prepare_forward);
}

Plane BandTransform::operator()(Plane components) const {
  for (const Stage& stage : stages_) components = apply_stage(stage, direction_, components);
  return components;
}

}  // namespace j2k::part2
