// The row operations of the forward path: level shift, colour transform, lifting and quantization.
//
// Integer types take the reversible transforms (RCT, 5-3) and floating-point types the irreversible (ICT, 9-7).
// Every instruction set does the same operations in the same order, so all give the same bits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include "syntax/kernel_97.hpp"

namespace j2k {

/// Kernels marked "overruns" read and write up to this many bytes past the end of each row, or twice as many past
/// the row that `split` reads.
constexpr size_t kForwardOverrun = 64;

struct SampleRange {
  int64_t least = 0, most = 0;
};

/// A magnitude below its edge becomes zero, and any other at least `one`. The edge starts at `first_edge`, and for each
/// of the eight neighbours that reaches `one` it drops by `fall`, as far as `last_edge`.
struct DeadZoneRow {
  int32_t one, first_edge, fall, last_edge;
  int32_t* scratch;  ///< For `count + 2` values, and the overrun.
  size_t count;
  const int32_t* above = nullptr;
  int32_t* indices = nullptr;
  const int32_t* below = nullptr;
};

template <class T>
struct ForwardKernels {
  static constexpr int kSteps = std::is_integral_v<T> ? 2 : 4;
  using Load = SampleRange (*)(const void* samples, T* to, size_t count, int64_t level_shift);
  using Lift = void (*)(T* to, const T* from, const T* before, const T* after, size_t count);
  using Quantize = void (*)(const T* from, void* to, size_t count, double scale);

  /// By `SampleType`, the integers only. Subtracts the shift, and returns the range of what it read.
  std::array<Load, 8> load;
  /// In place. Overruns.
  void (*colour)(T* red, T* green, T* blue, size_t count);
  /// Deals samples alternately to two rows. Overruns.
  void (*split)(const T* row, T* first, T* second, size_t pairs);
  /// The lifting steps; the first changes odd positions. `to` may be `from`. Overruns.
  std::array<Lift, kSteps> lift;
  /// Multiply and round toward zero. Integer types are only widened or copied, and ignore `scale`.
  Quantize to_int16, to_int32, to_int64;
  /// The same for every `T`. Overruns.
  void (*fit_dead_zone)(const DeadZoneRow& row);
};

/// For int16_t, int32_t, int64_t, float and double, in the active instruction set.
template <class T>
const ForwardKernels<T>& forward_kernels();

}  // namespace j2k
