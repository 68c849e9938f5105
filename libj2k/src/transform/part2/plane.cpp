#include "transform/part2/plane.hpp"

#include <cstring>

#include "j2k/detail/sample_type.hpp"

namespace j2k::part2 {

Plane Plane::in(const Area& other) const {
  Plane result(other);
  const Area both = area.within(other);
  for (uint32_t y = both.y0; y < both.y1 && !both.empty(); ++y)
    std::copy_n(row(y) + (both.x0 - area.x0), both.width(), &result(both.x0, y));
  return result;
}

Plane Plane::transposed() const {
  constexpr size_t kBand = 16;  // rows taken together, so that both sides stay in cache
  Plane result({area.y0, area.x0, area.y1, area.x1});
  const size_t width = area.width(), height = area.height();
  for (size_t top = 0; top < height; top += kBand)
    for (size_t x = 0; x < width; ++x)
      for (size_t y = top; y < std::min(top + kBand, height); ++y)
        result.samples[x * height + y] = samples[y * width + x];
  return result;
}

void add_scaled(double* to, const double* from, double factor, size_t count) {
  using Pair = double __attribute__((vector_size(16)));
  if (factor == 0) return;
  size_t x = 0;
  for (; x + 2 <= count; x += 2) {
    Pair sum, term;
    std::memcpy(&sum, to + x, sizeof sum);
    std::memcpy(&term, from + x, sizeof term);
    sum += factor * term;
    std::memcpy(to + x, &sum, sizeof sum);
  }
  if (x < count) to[x] += factor * from[x];
}

void load_row(SampleType type, const uint8_t* from, std::span<double> to) {
  support::with_real_type(type == SampleType::f32 ? SampleType::i32 : type, [&]<class Sample>(Sample sample) {
    for (size_t x = 0; x < to.size(); ++x) {
      std::memcpy(&sample, from + x * sizeof sample, sizeof sample);
      to[x] = static_cast<double>(sample);
    }
  });
}

void store_row(SampleType type, std::span<const double> from, uint8_t* to) {
  support::with_real_type(type == SampleType::f32 ? SampleType::i32 : type, [&]<class Sample>(Sample sample) {
    for (size_t x = 0; x < from.size(); ++x) {
      sample = static_cast<Sample>(from[x]);
      std::memcpy(to + x * sizeof sample, &sample, sizeof sample);
    }
  });
}

void check_plane(const Area& area, const Limits& limits) {
  constexpr uint64_t kCopies = 4;
  support::check_limit(support::checked_product(area.size(), kCopies * sizeof(double)), limits.memory, "memory",
                       "the memory that a Part 2 extension needs for one tile");
}

}  // namespace j2k::part2
