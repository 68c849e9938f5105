#pragma once
// A quick measure of how an image's rate depends on the quantization step. It is wrong by a factor, but by nearly the
// same factor for an image as for a part of it. So coding a part tells the rate of the whole.

#include <array>

#include "encode/stored_source.hpp"

namespace j2k {

/// The sizes of the coefficients of 8 x 8 Hadamard transforms.
class DetailHistogram {
 public:
  /// Counts one square of `area` in every `spacing` across and down, in each band.
  void add(const StoredSource& source, const Rect& area, uint32_t spacing);

  /// About the bits a sample takes at a step of 2 to the power of `octaves`. It never rises with the step, nor is 0.
  double rate(double octaves) const;

 private:
  static constexpr int kSide = 8, kBinsInOctave = 4;
  using Square = std::array<std::array<float, kSide>, kSide>;
  void add(Square& square);

  /// By a magnitude's exponent and its two highest bits.
  std::array<uint64_t, size_t{256} * kBinsInOctave> counts_{};
  uint64_t samples_ = 0;
};

}  // namespace j2k
