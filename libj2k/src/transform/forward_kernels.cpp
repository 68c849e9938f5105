#include "transform/forward_kernels.hpp"

#include <algorithm>
#include <limits>
#include <tuple>

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transform/forward_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "transform/dispatch.hpp"

HWY_BEFORE_NAMESPACE();
namespace j2k::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, kForwardOverrun / sizeof(T)>;

// Conversions between any two types are plain loops of this fixed length, which compilers turn into vectors.
constexpr size_t kRun = 64;

template <class T, class Sample>
HWY_INLINE T shifted(Sample sample, int64_t level_shift) {
  if constexpr (std::is_integral_v<T>) {
    using Unsigned = std::make_unsigned_t<T>;  // a sample that does not fit wraps, and is reported by the caller
    return static_cast<T>(static_cast<Unsigned>(sample) - static_cast<Unsigned>(level_shift));
  } else {
    return static_cast<T>(sample) - static_cast<T>(level_shift);
  }
}

template <class T, class Sample>
SampleRange load_samples(const Sample* HWY_RESTRICT from, T* HWY_RESTRICT to, size_t count, int64_t level_shift) {
  Sample least = from[0], most = from[0];
  const size_t whole = count / kRun * kRun;
  for (size_t x = 0; x < whole; ++x) {
    to[x] = shifted<T>(from[x], level_shift);
    least = from[x] < least ? from[x] : least;
    most = from[x] > most ? from[x] : most;
  }
  for (size_t x = whole; x < count; ++x) {
    to[x] = shifted<T>(from[x], level_shift);
    least = std::min(least, from[x]);
    most = std::max(most, from[x]);
  }
  if constexpr (std::is_same_v<Sample, uint64_t>) {
    constexpr uint64_t kMost = std::numeric_limits<int64_t>::max();
    return {static_cast<int64_t>(std::min(least, kMost)), static_cast<int64_t>(std::min(most, kMost))};
  } else {
    return {least, most};
  }
}

template <class T, class Sample>
SampleRange load(const void* samples, T* to, size_t count, int64_t level_shift) {
  return load_samples(static_cast<const Sample*>(samples), to, count, level_shift);
}

template <class Index, class T>
HWY_INLINE Index scaled(T value, double scale) {
  if constexpr (std::is_floating_point_v<T>) value *= static_cast<T>(scale);
  return static_cast<Index>(value);
}

template <class T, class Index>
void quantize_row(const T* HWY_RESTRICT from, Index* HWY_RESTRICT to, size_t count, double scale) {
  const size_t whole = count / kRun * kRun;
  for (size_t x = 0; x < whole; ++x) to[x] = scaled<Index>(from[x], scale);
  for (size_t x = whole; x < count; ++x) to[x] = scaled<Index>(from[x], scale);
}

template <class T, class Index>
void quantize(const T* from, void* to, size_t count, double scale) {
  if constexpr (std::is_same_v<T, Index>) {
    std::copy_n(from, count, static_cast<Index*>(to));
  } else {
    quantize_row(from, static_cast<Index*>(to), count, scale);
  }
}

void fit_dead_zone(const DeadZoneRow& row) {
  const Tag<int32_t> d;
  const auto one = hn::Set(d, row.one), below_one = hn::Set(d, row.one - 1), fall = hn::Set(d, row.fall);
  const auto first_edge = hn::Set(d, row.first_edge), last_edge = hn::Set(d, row.last_edge);
  const auto weight = [&](const int32_t* indices) HWY_ATTR {
    return hn::IfThenElseZero(hn::Gt(hn::Abs(hn::LoadU(d, indices)), below_one), fall);
  };
  const int32_t *above = row.above, *below = row.below;
  int32_t *indices = row.indices, *columns = row.scratch + 1;
  const size_t count = row.count;
  for (size_t x = 0; x < count; x += hn::Lanes(d))
    hn::StoreU(hn::Add(hn::Add(weight(above + x), weight(indices + x)), weight(below + x)), d, columns + x);
  columns[-1] = columns[count] = 0;
  for (size_t x = 0; x < count; x += hn::Lanes(d)) {
    const auto square =
        hn::Add(hn::Add(hn::LoadU(d, columns + x - 1), hn::LoadU(d, columns + x)), hn::LoadU(d, columns + x + 1));
    const auto edge = hn::Max(hn::Sub(first_edge, hn::Sub(square, weight(indices + x))), last_edge);
    const auto index = hn::LoadU(d, indices + x), magnitude = hn::Abs(index), sign = hn::BroadcastSignBit(index);
    const auto kept = hn::IfThenZeroElse(hn::Lt(magnitude, edge), hn::Max(magnitude, one));
    hn::StoreU(hn::Sub(hn::Xor(kept, sign), sign), d, indices + x);
  }
}

template <class T>
void colour(T* red, T* green, T* blue, size_t count) {
  const Tag<T> d;
  for (size_t x = 0; x < count; x += hn::Lanes(d)) {
    const auto r = hn::LoadU(d, red + x), g = hn::LoadU(d, green + x), b = hn::LoadU(d, blue + x);
    if constexpr (std::is_integral_v<T>) {  // G.2
      hn::StoreU(hn::ShiftRight<2>(hn::Add(hn::Add(r, b), hn::Add(g, g))), d, red + x);
      hn::StoreU(hn::Sub(b, g), d, green + x);
      hn::StoreU(hn::Sub(r, g), d, blue + x);
    } else {  // The exact inverse of G.3.2. G.3.1's rounded weights would leave errors in samples of over 16 bits.
      constexpr double kRed = 0.71414 / 1.402, kBlue = 0.34413 / 1.772, kGreen = 1 / (1 + kRed + kBlue);
      const auto part = [d](auto value, double weight) HWY_ATTR { return hn::Mul(value, hn::Set(d, T(weight))); };
      const auto luma = part(hn::Add(hn::Add(part(r, kRed), part(b, kBlue)), g), kGreen);
      hn::StoreU(luma, d, red + x);
      hn::StoreU(part(hn::Sub(b, luma), 1 / 1.772), d, green + x);
      hn::StoreU(part(hn::Sub(r, luma), 1 / 1.402), d, blue + x);
    }
  }
}

template <class T>
void split(const T* row, T* first, T* second, size_t pairs) {
  const Tag<T> d;
  for (size_t x = 0; x < pairs; x += hn::Lanes(d)) {
    hn::Vec<Tag<T>> even, odd;
    hn::LoadInterleaved2(d, row + 2 * x, even, odd);
    hn::StoreU(even, d, first + x);
    hn::StoreU(odd, d, second + x);
  }
}

template <class T, int step>
void lift(T* to, const T* from, const T* before, const T* after, size_t count) {
  const Tag<T> d;
  for (size_t x = 0; x < count; x += hn::Lanes(d)) {
    const auto a = hn::LoadU(d, before + x), b = hn::LoadU(d, after + x), value = hn::LoadU(d, from + x);
    if constexpr (std::is_integral_v<T>) {
      // The mean is taken without forming the sum, which lets 16 bits hold 12-bit images.
      const auto mean = hn::Add(hn::And(a, b), hn::ShiftRight<1>(hn::Xor(a, b)));
      if constexpr (step == 0) {
        hn::StoreU(hn::Sub(value, mean), d, to + x);
      } else {
        hn::StoreU(hn::Add(value, hn::ShiftRight<1>(hn::Add(mean, hn::Set(d, T{1})))), d, to + x);
      }
    } else {
      constexpr T kWeight = static_cast<T>(kForwardLifting97[step]);
      hn::StoreU(hn::Add(value, hn::Mul(hn::Add(a, b), hn::Set(d, kWeight))), d, to + x);
    }
  }
}

template <class T>
constexpr ForwardKernels<T> kernels_for() {
  ForwardKernels<T> kernels = {
      .load = {load<T, uint8_t>, load<T, int8_t>, load<T, uint16_t>, load<T, int16_t>, load<T, uint32_t>,
               load<T, int32_t>, load<T, uint64_t>, load<T, int64_t>},
      .colour = colour<T>,
      .split = split<T>,
      .lift = {lift<T, 0>, lift<T, 1>},
      .to_int16 = quantize<T, int16_t>,
      .to_int32 = quantize<T, int32_t>,
      .to_int64 = quantize<T, int64_t>,
      .fit_dead_zone = fit_dead_zone,
  };
  if constexpr (!std::is_integral_v<T>) kernels.lift = {lift<T, 0>, lift<T, 1>, lift<T, 2>, lift<T, 3>};
  return kernels;
}

constexpr std::tuple kAllKernels = {kernels_for<int16_t>(), kernels_for<int32_t>(), kernels_for<int64_t>(),
                                    kernels_for<float>(), kernels_for<double>()};

decltype(kAllKernels)* all_forward_kernels() { return &kAllKernels; }

}  // namespace
}  // namespace j2k::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace j2k {

template <class T>
const ForwardKernels<T>& forward_kernels() {
  return std::get<ForwardKernels<T>>(*NITFKIT_DISPATCH(all_forward_kernels)());
}

template const ForwardKernels<int16_t>& forward_kernels();
template const ForwardKernels<int32_t>& forward_kernels();
template const ForwardKernels<int64_t>& forward_kernels();
template const ForwardKernels<float>& forward_kernels();
template const ForwardKernels<double>& forward_kernels();

}  // namespace j2k
#endif
