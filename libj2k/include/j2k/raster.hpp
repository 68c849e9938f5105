// Pixels in memory, and the two ways they are streamed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace j2k {

/// How samples are held in memory, in the machine's byte order. `c64` is two `f32`: real, then imaginary.
enum class SampleType : uint8_t { u8, i8, u16, i16, u32, i32, u64, i64, f32, f64, c64 };

size_t sample_size(SampleType type);
/// The smallest integer type that holds `bits` bits, the sign included.
SampleType integer_type(int bits, bool is_signed);

struct Rect {
  uint32_t x = 0, y = 0, width = 0, height = 0;
  bool operator==(const Rect&) const = default;
};

struct BandInfo {
  uint32_t width = 0, height = 0;
  int bits = 8;  ///< The true depth, the sign included.
  bool is_signed = false;
  uint32_t dx = 1, dy = 1;  ///< Subsampling: the raster's pixels for each sample of this band.
  bool operator==(const BandInfo&) const = default;
};

struct RasterInfo {
  uint32_t width = 0, height = 0;
  SampleType type = SampleType::u8;  ///< One type for all bands.
  std::vector<BandInfo> bands;
  bool operator==(const RasterInfo&) const = default;
};

/// Whole rows of one band.
struct BandRows {
  uint32_t first = 0, count = 0;  ///< In the band's own rows. A subsampled band may have none in a strip.
  const uint8_t* data = nullptr;
  size_t stride = 0;  ///< Bytes from one row to the next.
};

/// Receives pixels strip by strip, from the top, from one thread at a time.
class RasterSink {
 public:
  virtual ~RasterSink() = default;
  /// Called once, before any strip. `info` is lent for the call. Either member may throw to end the work.
  virtual void begin(const RasterInfo& info) = 0;
  /// One entry for each band. Bands of the same height have the same rows. The memory is lent for the call.
  virtual void write(std::span<const BandRows> strip) = 0;
};

/// Gives pixels strip by strip, from the top, to one thread at a time. Each row of a band is asked for once.
class RasterSource {
 public:
  struct Destination {
    uint32_t first = 0, count = 0;
    uint8_t* data = nullptr;
    size_t stride = 0;
  };
  virtual ~RasterSource() = default;
  virtual const RasterInfo& info() const = 0;
  /// One entry for each band. Bands of the same height are asked for the same rows. The memory is lent for the
  /// call, which fills all of it or throws.
  virtual void read(std::span<const Destination> strip) = 0;
};

/// A whole raster in memory, band after band with no padding. It can be filled as a sink and read as a source.
class Raster final : public RasterSink, public RasterSource {
 public:
  Raster() = default;
  /// All samples are zero.
  explicit Raster(const RasterInfo& info) { begin(info); }

  const RasterInfo& info() const override { return info_; }
  /// These point into the raster, until it is assigned to or begun again.
  std::span<uint8_t> bytes() { return bytes_; }
  std::span<const uint8_t> bytes() const { return bytes_; }
  uint8_t* band(size_t index) { return bytes_.data() + starts_[index]; }
  const uint8_t* band(size_t index) const { return bytes_.data() + starts_[index]; }

  /// One sample of an integer raster. Convenient, not fast. The place is not checked.
  int64_t at(size_t band, uint32_t x, uint32_t y) const;
  void set(size_t band, uint32_t x, uint32_t y, int64_t value);

  /// Discards the samples that it held.
  void begin(const RasterInfo& info) override;
  void write(std::span<const BandRows> strip) override;
  void read(std::span<const Destination> strip) override;

  bool operator==(const Raster& other) const { return info_ == other.info_ && bytes_ == other.bytes_; }

 private:
  RasterInfo info_;
  std::vector<size_t> starts_;
  std::vector<uint8_t> bytes_;
};

}  // namespace j2k
