#pragma once
// Some producers store samples that are wider than their header admits. Outputs record the depth, and must not cut
// them.

#include <bit>
#include <span>
#include <utility>

#include "j2k/detail/sample_type.hpp"
#include "j2k/raster.hpp"

namespace nitf::image {

/// Finds the depth that all samples fit.
class DepthMeter final : public j2k::RasterSink {
 public:
  void begin(const j2k::RasterInfo& info) override { info_ = info; }
  void write(std::span<const j2k::BandRows> strip) override {
    for (const j2k::BandRows& rows : strip) {
      for (size_t row = 0; row < rows.count; ++row) measure(rows.data + row * rows.stride);
    }
  }
  int bits() const { return static_cast<int>(std::bit_width(used_)) + info_.bands[0].is_signed; }

 private:
  void measure(const uint8_t* row) {
    support::with_real_type(info_.type, [&]<class Sample>(Sample) {
      if constexpr (std::is_integral_v<Sample>) {
        Sample used = 0;
        for (const Sample sample : std::span(reinterpret_cast<const Sample*>(row), info_.width)) {
          used |= std::cmp_less(sample, 0) ? ~sample : sample;
        }
        used_ |= used;
      }
    });
  }

  j2k::RasterInfo info_;
  uint64_t used_ = 0;
};

}  // namespace nitf::image
