// Choosing a multiple component transform for an image.
#pragma once

#include "j2k/encode.hpp"
#include "transform/part2/band_transform.hpp"

namespace j2k::part2 {

/// A matrix costs this many multiplications for each sample.
constexpr size_t kMostMatrixBands = 512;

struct BandDesign {
  Collection collection;
  int extra_bits = 0;  ///< How much deeper than the bands its components can be.
};

/// `covariance` is that of `MeasuredSource`; if it is empty, the bands are taken to be unrelated.
BandDesign design_band_transform(EncodeOptions::Extensions::BandTransform kind, std::span<const Component> bands,
                                 bool reversible, const Plane& covariance);

}  // namespace j2k::part2
