// The row-by-row wavelets against T.800 F.4 written out plainly.
#include <cmath>
#include <random>
#include "support/catch.hpp"

#include "support/isa.hpp"
#include "transform/forward_wavelet.hpp"

namespace {

using Line = std::vector<double>;

struct Plane {
  int64_t left = 0, top = 0;
  size_t width = 0, height = 0;
  Line samples;
};

// 1D_SD. `start` is the coordinate of the first sample.
void filter(Line& line, int64_t start, bool reversible) {
  const auto size = static_cast<int64_t>(line.size());
  if (size == 1 && start % 2 != 0) line[0] *= 2;
  if (size <= 1) return;
  const auto step = [&](int parity, auto change) {
    for (int64_t i = (start + parity) % 2; i < size; i += 2)
      line[i] = change(line[i], line[i > 0 ? i - 1 : 1] + line[i + 1 < size ? i + 1 : size - 2]);
  };
  if (reversible) {
    step(1, [](double x, double sum) { return x - std::floor(sum / 2); });
    step(0, [](double x, double sum) { return x + std::floor((sum + 2) / 4); });
    return;
  }
  for (int s = 0; s < 4; ++s)
    step(1 - s % 2, [s](double x, double sum) { return x + j2k::kForwardLifting97[s] * sum; });
  step(1, [](double x, double) { return x * j2k::kForwardGain97; });
  step(0, [](double x, double) { return x / j2k::kForwardGain97; });
}

Plane every_other(const Plane& plane, int x_parity, int y_parity) {
  Plane part = {(plane.left + 1 - x_parity) / 2, (plane.top + 1 - y_parity) / 2};
  const size_t first_x = (plane.left + x_parity) % 2, first_y = (plane.top + y_parity) % 2;
  part.width = (plane.width + 1 - first_x) / 2;
  part.height = (plane.height + 1 - first_y) / 2;
  for (size_t y = first_y; y < plane.height; y += 2)
    for (size_t x = first_x; x < plane.width; x += 2) part.samples.push_back(plane.samples[y * plane.width + x]);
  return part;
}

std::vector<Line> reference(Plane plane, int levels, bool reversible) {
  std::vector<Line> subbands(3 * levels + 1);
  const auto filter_line = [&](size_t first, size_t stride, size_t count, int64_t start) {
    Line line(count);
    for (size_t i = 0; i < count; ++i) line[i] = plane.samples[first + i * stride];
    filter(line, start, reversible);
    for (size_t i = 0; i < count; ++i) plane.samples[first + i * stride] = line[i];
  };
  for (int level = levels - 1; level >= 0; --level) {
    for (size_t x = 0; x < plane.width; ++x) filter_line(x, plane.width, plane.height, plane.top);
    for (size_t y = 0; y < plane.height; ++y) filter_line(y * plane.width, 1, plane.width, plane.left);
    for (int band = 1; band < 4; ++band) subbands[3 * level + band] = every_other(plane, band % 2, band / 2).samples;
    plane = every_other(plane, 0, 0);
  }
  subbands[0] = plane.samples;
  return subbands;
}

template <class T>
struct Collector : j2k::SubbandRows<T> {
  std::vector<size_t> widths;
  std::vector<Line> subbands;
  void put(int subband, const T* row) override {
    subbands[subband].insert(subbands[subband].end(), row, row + widths[subband]);
  }
};

template <class T>
std::vector<Line> by_rows(const Plane& plane, int levels) {
  Collector<T> collector;
  collector.subbands.resize(3 * levels + 1);
  collector.widths.resize(3 * levels + 1);
  int64_t left = plane.left, right = left + static_cast<int64_t>(plane.width);
  for (int level = levels - 1; level >= 0; --level, left = (left + 1) / 2, right = (right + 1) / 2) {
    collector.widths[3 * level + 1] = collector.widths[3 * level + 3] = right / 2 - left / 2;
    collector.widths[3 * level + 2] = (right + 1) / 2 - (left + 1) / 2;
  }
  collector.widths[0] = right - left;
  const j2k::Rect area = {uint32_t(plane.left), uint32_t(plane.top), uint32_t(plane.width), uint32_t(plane.height)};
  j2k::ForwardWavelet<T> wavelet(area, levels, collector);
  std::vector<T> row(plane.width + 2 * j2k::kForwardOverrun / sizeof(T));
  for (size_t y = 0; y < plane.height; ++y) {
    for (size_t x = 0; x < plane.width; ++x) row[x] = static_cast<T>(plane.samples[y * plane.width + x]);
    wavelet.push(row.data());
  }
  for (int subband = 0; subband <= 3 * levels; ++subband)
    for (double& value : collector.subbands[subband]) value *= wavelet.scale(subband);
  return collector.subbands;
}

template <class T>
void check_type(int bits, double tolerance) {
  std::mt19937 random(bits);
  for (int trial = 0; trial < 60; ++trial) {
    const size_t most = trial % 3 == 0 ? 4 : trial % 3 == 1 ? 20 : 150;
    Plane plane = {int64_t(random() % 40), int64_t(random() % 40), 1 + random() % most, 1 + random() % 24};
    // Only the extremes, which is where a narrow type would overflow.
    for (size_t i = 0; i < plane.width * plane.height; ++i)
      plane.samples.push_back(random() % 2 ? std::ldexp(1, bits - 1) - 1 : -std::ldexp(1, bits - 1));
    const int levels = static_cast<int>(random() % 7);
    CAPTURE(bits, trial, plane.left, plane.top, plane.width, plane.height, levels);
    const std::vector<Line> expected = reference(plane, levels, std::is_integral_v<T>);
    support::cap_isa(support::Isa::scalar);
    const std::vector<Line> found = by_rows<T>(plane, levels);
    double worst = 0;
    for (size_t subband = 0; subband < expected.size(); ++subband) {
      REQUIRE(found[subband].size() == expected[subband].size());
      for (size_t i = 0; i < found[subband].size(); ++i)
        worst = std::max(worst, std::abs(found[subband][i] - expected[subband][i]));
    }
    CHECK(worst <= tolerance);
    for (const support::Isa isa : support::available_isas()) {
      support::cap_isa(isa);
      CHECK((by_rows<T>(plane, levels) == found));
    }
  }
}

}  // namespace

TEST_CASE("The 5-3 wavelet is exact at the greatest depth of each type") {
  check_type<int16_t>(12, 0);
  check_type<int32_t>(28, 0);
  check_type<int64_t>(39, 0);
}

TEST_CASE("The 9-7 wavelet is within rounding, and the same on every instruction set") {
  check_type<float>(16, 0.1);
  check_type<double>(38, 0.01);
}
