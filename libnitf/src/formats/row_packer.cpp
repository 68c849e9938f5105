#include "formats/row_packer.hpp"

#include <algorithm>
#include <cstring>

#include "support/checked.hpp"

namespace nitf::formats {
namespace {

// Small enough to be still in cache when the kernel copies it.
constexpr size_t kChunkBytes = size_t{256} << 10;

template <class T>
T byte_swapped(T value) {
  if constexpr (sizeof value == 2) return static_cast<T>(value << 8 | value >> 8);
  if constexpr (sizeof value == 4) return __builtin_bswap32(value);
  if constexpr (sizeof value == 8) return __builtin_bswap64(value);
  return value;
}

template <class T>
void swap_all(uint8_t* data, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    T value;
    std::memcpy(&value, data + i * sizeof value, sizeof value);
    value = byte_swapped(value);
    std::memcpy(data + i * sizeof value, &value, sizeof value);
  }
}

/// Copies `count` values of `Size` bytes; the steps are in bytes.
template <size_t Size>
void copy_spaced(const uint8_t* from, size_t from_step, size_t count, uint8_t* to, size_t to_step) {
  for (size_t i = 0; i < count; ++i) std::memcpy(to + i * to_step, from + i * from_step, Size);
}

void pack_bits(const uint8_t* from, size_t count, uint8_t* to) {
  std::fill_n(to, support::ceil_div(count, 8), 0);
  for (size_t i = 0; i < count; ++i) to[i / 8] |= (from[i] != 0) << (7 - i % 8);
}

}  // namespace

RowPacker::RowPacker(j2k::SampleType type, uint32_t width, size_t bands, int bits, std::endian order)
    : size_(j2k::sample_size(type)),
      width_(width),
      row_bytes_(support::ceil_div(support::checked_product(width, bands, bits), 8)),
      bits_(bits),
      swapped_(order != std::endian::native && bits > 8) {}

void RowPacker::pack(std::span<const j2k::BandRows> bands, const std::function<void(std::span<const uint8_t>)>& emit) {
  const size_t rows = bands[0].count;
  if (rows == 0 || row_bytes_ == 0) return;
  const bool unchanged = bands.size() == 1 && !swapped_ && static_cast<size_t>(bits_) == size_ * 8;
  if (unchanged && bands[0].stride == row_bytes_) return emit({bands[0].data, rows * row_bytes_});
  const size_t most = kChunkBytes / row_bytes_ + 1;
  buffer_.resize(std::max(buffer_.size(), std::min(most, rows) * row_bytes_));
  for (size_t first = 0; first < rows; first += most) {
    const size_t count = std::min(most, rows - first);
    for (size_t row = 0; row < count; ++row) pack_row(bands, first + row, &buffer_[row * row_bytes_]);
    emit({buffer_.data(), count * row_bytes_});
  }
}

void RowPacker::pack_row(std::span<const j2k::BandRows> bands, size_t row, uint8_t* to) const {
  if (bits_ == 1) return pack_bits(bands[0].data + row * bands[0].stride, width_, to);
  const size_t size = bits_ / 8, pixel = size * bands.size();
  const size_t low_bytes = std::endian::native == std::endian::big ? size_ - size : 0;
  const auto copy = size == 1   ? copy_spaced<1>
                    : size == 2 ? copy_spaced<2>
                    : size == 4 ? copy_spaced<4>
                                : copy_spaced<8>;
  for (size_t band = 0; band < bands.size(); ++band) {
    const uint8_t* from = bands[band].data + row * bands[band].stride;
    if (pixel == size && size == size_) {
      std::memcpy(to, from, row_bytes_);
    } else {
      copy(from + low_bytes, size_, width_, to + band * size, pixel);
    }
  }
  if (swapped_)
    (size == 2 ? swap_all<uint16_t> : size == 4 ? swap_all<uint32_t> : swap_all<uint64_t>)(to, row_bytes_ / size);
}

uint64_t write_rows(j2k::Sink& out, uint64_t offset, std::span<const uint8_t> rows, size_t row_bytes, uint64_t pitch) {
  if (pitch == row_bytes) {
    out.write_at(offset, rows);
    return offset + rows.size();
  }
  for (size_t at = 0; at < rows.size(); at += row_bytes, offset += pitch)
    out.write_at(offset, rows.subspan(at, row_bytes));
  return offset;
}

int deepest_band(const j2k::RasterInfo& info) {
  int bits = 1;
  for (const j2k::BandInfo& band : info.bands) bits = std::max(bits, band.bits);
  return bits;
}

bool has_real_samples(const j2k::RasterInfo& info) { return info.type >= j2k::SampleType::f32; }

void require_unsigned(const j2k::RasterInfo& info, int bits, std::string_view format) {
  const bool is_signed = std::any_of(info.bands.begin(), info.bands.end(), [](auto& band) { return band.is_signed; });
  if (!is_signed && !has_real_samples(info) && deepest_band(info) <= bits) return;
  support::fail(j2k::ErrorKind::request,
                "{} holds unsigned samples of up to {} bits, and these are {}-bit {}; write a .tif to keep their "
                "values, or add --render for a picture",
                format, bits, deepest_band(info),
                has_real_samples(info) ? "floating point"
                : is_signed            ? "signed"
                                       : "unsigned");
}

}  // namespace nitf::formats
