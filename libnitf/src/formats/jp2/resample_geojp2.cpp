#include "formats/jp2/resample_geojp2.hpp"

#include <bit>
#include <cmath>

#include "support/fail.hpp"

namespace nitf::formats {
namespace {

constexpr uint16_t kPixelScale = 33550, kTiePoints = 33922, kMatrix = 34264, kKeys = 34735, kRpc = 50844;
constexpr uint16_t kShort = 3, kDouble = 12, kRasterTypeKey = 1025, kPixelIsPoint = 2;

// Values are edited where they lie, so every other tag keeps its bytes.
class Tiff {
 public:
  struct Values {
    uint64_t offset = 0, count = 0;
  };

  explicit Tiff(std::span<uint8_t> bytes) : bytes_(bytes) {}

  uint64_t number(uint64_t offset, size_t size) const {
    uint64_t value = 0;
    for (size_t i = 0; i < size; ++i) value |= uint64_t{byte(offset, size, i)} << 8 * i;
    return value;
  }

  Values find(uint16_t tag, uint16_t type) const {
    const uint64_t directory = number(4, 4);
    for (uint64_t entry = directory + 2; entry < directory + 2 + 12 * number(directory, 2); entry += 12) {
      if (number(entry, 2) == tag && number(entry + 2, 2) == type) return {number(entry + 8, 4), number(entry + 4, 4)};
    }
    return {};
  }

  double get(Values values, uint64_t index) const {
    return std::bit_cast<double>(number(values.offset + 8 * index, 8));
  }
  void set(Values values, uint64_t index, double value) const {
    for (size_t i = 0; i < 8; ++i)
      byte(values.offset + 8 * index, 8, i) = static_cast<uint8_t>(std::bit_cast<uint64_t>(value) >> 8 * i);
  }

 private:
  // Byte `rank` of a number, from the least significant.
  uint8_t& byte(uint64_t offset, size_t size, size_t rank) const {
    if (offset + size > bytes_.size()) support::fail(j2k::ErrorKind::malformed, "the GeoTIFF is cut short");
    return bytes_[offset + (bytes_[0] == 'M' ? size - 1 - rank : rank)];
  }

  std::span<uint8_t> bytes_;
};

bool counts_from_centres(const Tiff& tiff) {
  const Tiff::Values keys = tiff.find(kKeys, kShort);
  for (uint64_t key = 4; key + 4 <= keys.count; key += 4) {
    if (tiff.number(keys.offset + 2 * key, 2) == kRasterTypeKey)
      return tiff.number(keys.offset + 2 * key + 6, 2) == kPixelIsPoint;
  }
  return false;
}

void move_tags(const Tiff& tiff, const Sampling& sampling) {
  const Point centre{sampling.first.x - 0.5, sampling.first.y - 0.5};
  const Point origin = counts_from_centres(tiff) ? centre : sampling({0, 0});
  const Tiff::Values scale = tiff.find(kPixelScale, kDouble), ties = tiff.find(kTiePoints, kDouble);
  const Tiff::Values matrix = tiff.find(kMatrix, kDouble), rpc = tiff.find(kRpc, kDouble);
  for (size_t axis = 0; axis < 2; ++axis) {
    const double start = axis == 0 ? origin.x : origin.y;
    if (scale.count >= 2 && ties.count >= 6) {
      const double spacing =
          axis == 0 ? tiff.get(scale, 0) : std::abs(tiff.get(scale, 1));  // As `read_geotiff` takes it.
      tiff.set(ties, 3 + axis,
               tiff.get(ties, 3 + axis) + (start - tiff.get(ties, axis)) * (axis == 0 ? spacing : -spacing));
      tiff.set(ties, axis, 0);
      tiff.set(scale, axis, spacing * sampling.step);
    } else {
      for (uint64_t at = axis; at < ties.count; at += 6)
        tiff.set(ties, at, (tiff.get(ties, at) - start) / sampling.step);
    }
    for (uint64_t row = 0; matrix.count == 16 && row < 12; row += 4) {
      tiff.set(matrix, row + 3, tiff.get(matrix, row + 3) + tiff.get(matrix, row + axis) * start);
      tiff.set(matrix, row + axis, tiff.get(matrix, row + axis) * sampling.step);
    }
    if (rpc.count == 92) {  // Lines come before samples; offsets are values 2 and 3, scales 7 and 8.
      tiff.set(rpc, 3 - axis, (tiff.get(rpc, 3 - axis) - (axis == 0 ? centre.x : centre.y)) / sampling.step);
      tiff.set(rpc, 8 - axis, tiff.get(rpc, 8 - axis) / sampling.step);
    }
  }
}

}  // namespace

bool resample_geojp2(std::span<uint8_t> bytes, const Sampling& sampling) {
  try {
    const Tiff tiff(bytes);
    if (tiff.number(2, 2) != 42) return false;
    move_tags(tiff, sampling);
    return true;
  } catch (const j2k::Error&) {
    return false;
  }
}

}  // namespace nitf::formats
