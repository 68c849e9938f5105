#pragma once

#include <cstring>

#include "j2k/raster.hpp"

namespace nitf::image {

/// Fills the caller's memory band after band, with no padding. The bands have one size.
class MemorySink final : public j2k::RasterSink {
 public:
  explicit MemorySink(uint8_t* samples) : samples_(samples) {}
  void begin(const j2k::RasterInfo& info) override {
    row_bytes_ = info.width * j2k::sample_size(info.type);
    height_ = info.height;
  }
  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t band = 0; band < strip.size(); ++band) {
      const j2k::BandRows& rows = strip[band];
      for (size_t row = 0; row < rows.count; ++row)
        std::memcpy(samples_ + (band * height_ + rows.first + row) * row_bytes_, rows.data + row * rows.stride,
                    row_bytes_);
    }
  }

 private:
  uint8_t* samples_;
  size_t row_bytes_ = 0, height_ = 0;
};

}  // namespace nitf::image
