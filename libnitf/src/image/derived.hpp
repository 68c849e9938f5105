// Pixels that are made from other pixels.
#pragma once

#include <utility>
#include "image/pixels.hpp"

namespace nitf::image {

/// A class of this kind needs only `describe` and `decode`. Its bands all have one size.
class DerivedPixels : public Pixels {
 public:
  using Pixels::Pixels;

  j2k::Warnings decode_upsampled(const j2k::Request& request, j2k::RasterSink& sink,
                                 const j2k::Execution& execution) const override {
    return decode(request, sink, execution);
  }
  std::vector<j2k::Raster> read_many(std::span<const j2k::Request> requests, const j2k::Execution& execution,
                                     j2k::Warnings& warnings) const override;
  MoreRows rows(const j2k::Request& request, int threads, j2k::Warnings* warnings) const override;

 protected:
  /// What `request` gives, with the bands of `whole`. Throws `request` if it does not fit.
  j2k::RasterInfo sampled(const j2k::RasterInfo& whole, const j2k::Request& request) const;
};

/// Passes on rows as those of a taller raster that has already begun, each raster below the last.
class RowShifter final : public j2k::RasterSink {
 public:
  explicit RowShifter(j2k::RasterSink& next) : next_(next) {}
  void begin(const j2k::RasterInfo& info) override { above_ += std::exchange(height_, info.height); }
  void write(std::span<const j2k::BandRows> strip) override;

 private:
  j2k::RasterSink& next_;
  uint32_t above_ = 0, height_ = 0;
};

/// Of the samples from `start` on, those whose positions are multiples of 2^`halvings`.
SampleAxis every_multiple(uint64_t start, int halvings);

/// Gives `sink` these bands of a raster, or all if there are none.
void replay(const j2k::Raster& raster, std::span<const uint32_t> bands, j2k::RasterSink& sink);

/// JPEG 2000 that can also be reduced beyond its levels, and whose classes are picked, not averaged.
std::unique_ptr<Pixels> with_any_reduction(std::unique_ptr<Pixels> coded);

}  // namespace nitf::image
