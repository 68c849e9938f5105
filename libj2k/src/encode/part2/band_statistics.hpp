// How an image's bands vary together, which a band transform is derived from.
#pragma once

#include "transform/part2/plane.hpp"

namespace j2k::part2 {

/// Reads the top of an image ahead to measure it, then gives all its rows as if nothing had been read.
class MeasuredSource final : public RasterSource {
 public:
  /// The bands all have the same size.
  explicit MeasuredSource(RasterSource& source);

  /// The covariance of the differences between neighbouring pixels, which is what the wavelet leaves to be coded.
  Plane covariance() const;

  const RasterInfo& info() const override { return source_.info(); }
  void read(std::span<const Destination> strip) override;

 private:
  RasterSource& source_;
  Raster top_;
};

}  // namespace j2k::part2
