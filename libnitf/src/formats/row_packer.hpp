// Turns strips of separate bands into the rows that a file holds.
#pragma once

#include <bit>
#include <functional>
#include <span>
#include <string_view>

#include "j2k/io.hpp"
#include "j2k/raster.hpp"

namespace nitf::formats {

class RowPacker {
 public:
  RowPacker() = default;
  /// Samples of `type` become `bits` bits each, pixel by pixel. `bits` is 8, 16, 32 or 64 and no more than the type
  /// has, or 1 for one band of bytes.
  RowPacker(j2k::SampleType type, uint32_t width, size_t bands, int bits, std::endian order);

  size_t row_bytes() const { return row_bytes_; }
  /// Calls `emit` with whole rows, in order. Rows that need no change are not copied.
  void pack(std::span<const j2k::BandRows> bands, const std::function<void(std::span<const uint8_t>)>& emit);

 private:
  void pack_row(std::span<const j2k::BandRows> bands, size_t row, uint8_t* to) const;

  size_t size_ = 1, width_ = 0, row_bytes_ = 0;
  int bits_ = 8;
  bool swapped_ = false;
  j2k::Bytes buffer_;
};

/// Writes whole rows of `row_bytes` to a file in which rows are `pitch` apart, and returns where the next one goes.
uint64_t write_rows(j2k::Sink& out, uint64_t offset, std::span<const uint8_t> rows, size_t row_bytes, uint64_t pitch);

int deepest_band(const j2k::RasterInfo& info);
/// 8, 16, 32 or 64.
inline int whole_bytes_for(int bits) { return static_cast<int>(8 * j2k::sample_size(j2k::integer_type(bits, false))); }
bool has_real_samples(const j2k::RasterInfo& info);
/// Throws, naming `format`, unless all samples are unsigned integers of at most `bits` bits.
void require_unsigned(const j2k::RasterInfo& info, int bits, std::string_view format);

inline std::span<const uint8_t> bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

}  // namespace nitf::formats
