// The markers of multiple component transforms: CBD, MCT, MCC and MCO (T.801 A.3.6 to A.3.9).
#pragma once

#include <span>
#include "syntax/part2/kernel.hpp"

namespace j2k::part2 {

struct Collection {
  /// As in Xmcc.
  enum class Kind : uint8_t { dependency = 0, matrix = 1, wavelet = 3 };

  /// How many elements its array has (J.3.1).
  size_t array_size() const;

  Kind kind = Kind::matrix;
  bool reversible = false;
  std::vector<uint16_t> inputs, outputs;
  std::vector<double> array;    ///< Empty for the identity.
  std::vector<double> offsets;  ///< Empty for zeros.
  uint8_t kernel_index = kWavelet53;
  Kernel kernel;
  int levels = 0;
  uint32_t origin = 0;  ///< Omcc.
};

struct Stage {
  std::vector<Collection> collections;
  uint32_t inputs = 0, outputs = 0;  ///< How many components there are before and after it.
};

/// What CBD says, or the components of SIZ if there is none.
std::vector<Component> reconstructed_components(const MainHeader& main);
/// None if the tile has no transform.
std::vector<Stage> read_stages(const TileCoding& coding);
/// `bands` is for CBD. At most 127 collections may have arrays.
std::vector<MarkerSegment> write_stages(std::span<const Stage> stages, std::span<const Component> bands);

}  // namespace j2k::part2
