// Some producers store more bits than ABPP admits. Output formats record the depth, and must not cut such samples.
#pragma once

#include <stdexcept>
#include <type_traits>

#include "j2k/detail/sample_type.hpp"
#include "j2k/raster.hpp"

namespace apps {

struct DepthExceeded : std::runtime_error {
  DepthExceeded() : std::runtime_error("samples use more bits than ABPP says") {}
};

/// Passes strips on. It throws `DepthExceeded` at a sample that does not fit its band's depth or, if `widen` is set,
/// gives every band the full depth of the sample type instead.
class DepthCheck final : public j2k::RasterSink {
 public:
  DepthCheck(j2k::RasterSink& next, bool widen) : next_(next), widen_(widen) {}

  void begin(const j2k::RasterInfo& info) override {
    info_ = info;
    for (j2k::BandInfo& band : info_.bands) band.bits = widen_ ? full_depth() : band.bits;
    next_.begin(info_);
  }

  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t index = 0; index < strip.size(); ++index) {
      if (info_.bands[index].bits == full_depth()) continue;
      support::with_real_type(info_.type, [&]<class T>(T) {
        if constexpr (std::is_integral_v<T>) check<std::make_unsigned_t<T>>(strip[index], info_.bands[index]);
      });
    }
    next_.write(strip);
  }

 private:
  int full_depth() const { return static_cast<int>(8 * j2k::sample_size(info_.type)); }

  template <class T>
  static void check(const j2k::BandRows& rows, const j2k::BandInfo& band) {
    const auto offset = static_cast<T>(band.is_signed ? T{1} << (band.bits - 1) : 0);
    T used = 0;
    for (size_t row = 0; row < rows.count; ++row) {
      const auto* samples = reinterpret_cast<const T*>(rows.data + row * rows.stride);
      for (size_t x = 0; x < band.width; ++x) used |= static_cast<T>(samples[x] + offset);
    }
    if (used >> band.bits) throw DepthExceeded();
  }

  j2k::RasterSink& next_;
  bool widen_;
  j2k::RasterInfo info_;
};

}  // namespace apps
