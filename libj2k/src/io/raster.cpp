#include "j2k/raster.hpp"

#include <cstring>

#include "j2k/detail/sample_type.hpp"
#include "support/checked.hpp"

namespace j2k {

size_t sample_size(SampleType type) {
  static constexpr size_t kSizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8};
  return kSizes[static_cast<int>(type)];
}

SampleType integer_type(int bits, bool is_signed) {
  if (bits <= 8) return is_signed ? SampleType::i8 : SampleType::u8;
  if (bits <= 16) return is_signed ? SampleType::i16 : SampleType::u16;
  if (bits <= 32) return is_signed ? SampleType::i32 : SampleType::u32;
  return is_signed ? SampleType::i64 : SampleType::u64;
}

int64_t Raster::at(size_t index, uint32_t x, uint32_t y) const {
  return support::with_real_type(info_.type, [&]<class T>(T value) {
    std::memcpy(&value, band(index) + (size_t{y} * info_.bands[index].width + x) * sizeof value, sizeof value);
    return static_cast<int64_t>(value);
  });
}

void Raster::set(size_t index, uint32_t x, uint32_t y, int64_t value) {
  support::with_real_type(info_.type, [&]<class T>(T) {
    const auto sample = static_cast<T>(value);
    std::memcpy(band(index) + (size_t{y} * info_.bands[index].width + x) * sizeof sample, &sample, sizeof sample);
  });
}

void Raster::begin(const RasterInfo& info) {
  info_ = info;
  starts_.clear();
  uint64_t size = 0;
  for (const BandInfo& band : info.bands) {
    starts_.push_back(size);
    size = support::checked_sum(size, support::checked_product(band.width, band.height, sample_size(info.type)));
  }
  bytes_.assign(size, 0);
}

void Raster::write(std::span<const BandRows> strip) {
  for (size_t index = 0; index < strip.size(); ++index) {
    const BandRows& rows = strip[index];
    const size_t length = info_.bands[index].width * sample_size(info_.type);
    for (size_t row = 0; row < rows.count && length; ++row)
      std::memcpy(band(index) + (rows.first + row) * length, rows.data + row * rows.stride, length);
  }
}

void Raster::read(std::span<const Destination> strip) {
  for (size_t index = 0; index < strip.size(); ++index) {
    const Destination& rows = strip[index];
    const size_t length = info_.bands[index].width * sample_size(info_.type);
    for (size_t row = 0; row < rows.count && length; ++row)
      std::memcpy(rows.data + row * rows.stride, band(index) + (rows.first + row) * length, length);
  }
}

}  // namespace j2k
