// IC = NC and NM. A block is one stream of bits; it is padded to a byte at its end and, with IMODE B, after each band.
#include <algorithm>
#include <cstring>

#include "image/big_endian.hpp"
#include "image/codec.hpp"
#include "support/checked.hpp"

namespace nitf::image {
namespace {

// A read of its own costs about as much as copying this many unwanted bytes.
constexpr uint64_t kLongestSkip = 4096;
constexpr uint64_t kLongestRead = uint64_t{1} << 20;

/// Bits from a sample to its neighbours in a block.
struct Steps {
  uint64_t column = 0, row = 0, band = 0;
  uint64_t block_bytes = 0;
};

Steps steps_of(const Storage& storage) {
  const uint64_t bits = storage.stored_bits, bands = storage.bands_per_block();
  const uint64_t row = storage.blocking.width * bits;
  const uint64_t plane = support::checked_product(row, storage.blocking.height);
  const uint64_t interleaved = support::ceil_div(support::checked_product(plane, bands), 8);
  if (storage.mode == 'P') return {bits * bands, row * bands, bits, interleaved};
  if (storage.mode == 'R') return {bits, row * bands, row, interleaved};
  const uint64_t plane_bytes = support::ceil_div(plane, 8);
  return {bits, row, plane_bytes * 8, plane_bytes * bands};
}

class UncompressedBlock final : public BlockDecoder {
 public:
  UncompressedBlock(const Storage& storage, const Steps& steps, uint64_t start)
      : storage_(storage), steps_(steps), start_(start), size_(j2k::sample_size(storage.type)) {}

  void read(const Area& area, std::span<const Plane> planes) override {
    if (storage_.mode == 'P' || storage_.mode == 'R') {
      read_together(area, planes);
    } else {
      for (size_t index = 0; index < planes.size(); ++index) read_together(area, planes.subspan(index, 1));
    }
  }

 private:
  bool is_packed() const { return static_cast<size_t>(storage_.stored_bits) != size_ * 8; }

  /// Reads planes whose rows lie between one another's.
  void read_together(const Area& area, std::span<const Plane> planes) {
    const auto [low, high] =
        std::minmax_element(planes.begin(), planes.end(), [](auto& a, auto& b) { return a.band < b.band; });
    const uint64_t first = area.y * steps_.row + area.x * steps_.column + low->band * steps_.band;
    const uint64_t row_step = area.rows > 1 ? steps_.row * area.step : steps_.row;
    const uint64_t span = uint64_t{area.columns - 1} * area.step * steps_.column +
                          (high->band - low->band) * steps_.band + storage_.stored_bits;
    if (!is_packed() && planes.size() == 1 && span == area.columns * size_ * 8 && row_step == span &&
        low->stride * 8 == span) {
      load(first / 8, {low->data, area.rows * low->stride});
      swap_samples(low->data, size_t{area.rows} * area.columns, storage_.type, low->data);
      return;
    }
    const uint64_t batch = (row_step - span) / 8 > kLongestSkip ? 1 : kLongestRead * 8 / row_step + 1;
    j2k::Bytes buffer;
    for (uint64_t y = 0; y < area.rows; y += batch) {
      const uint64_t rows = std::min(batch, area.rows - y), bit = first + y * row_step;
      const uint64_t length = support::ceil_div(bit % 8 + (rows - 1) * row_step + span, 8);
      support::check_limit(length, storage_.limits.memory, "memory", "the length of a block's row");
      buffer.resize(length);
      load(bit / 8, buffer);
      for (uint64_t row = 0; row < rows; ++row) {
        for (const Plane& plane : planes) {
          unpack(buffer, bit % 8 + row * row_step + (plane.band - low->band) * steps_.band, area,
                 plane.data + (y + row) * plane.stride);
        }
      }
    }
  }

  void load(uint64_t offset, std::span<uint8_t> out) {
    const uint64_t size = storage_.data->size(), from = support::checked_sum(start_, offset);
    const uint64_t present = from < size ? std::min<uint64_t>(out.size(), size - from) : 0;
    if (present > 0) storage_.data->read(from, out.first(present));
    if (present == out.size()) return;
    std::memset(out.data() + present, 0, out.size() - present);
    note_damage(fmt::format("the data ends at byte {}, before the block does", storage_.data->origin() + size));
  }

  void unpack(std::span<const uint8_t> bytes, uint64_t bit, const Area& area, uint8_t* to) const {
    const uint64_t step = area.step * steps_.column;
    if (is_packed()) {
      with_size(size_, [&]<class T>(T) { unpack_bits<T>(bytes, bit, step, area.columns, to); });
    } else if (step == size_ * 8) {
      swap_samples(bytes.data() + bit / 8, area.columns, storage_.type, to);
    } else {
      gather(bytes.data() + bit / 8, step / 8 / size_, area.columns, size_, to);
      swap_samples(to, area.columns, storage_.type, to);
    }
  }

  template <class T>
  void unpack_bits(std::span<const uint8_t> bytes, uint64_t bit, uint64_t step, size_t count, uint8_t* to) const {
    const int bits = storage_.stored_bits;
    const uint64_t sign = storage_.is_signed ? uint64_t{1} << (bits - 1) : 0;
    for (size_t x = 0; x < count; ++x, bit += step) {
      uint64_t value = bits_at(bytes, bit, std::min(bits, 32));
      if constexpr (sizeof(T) == 8) value = value << (bits - 32) | bits_at(bytes, bit + 32, bits - 32);
      const auto sample = static_cast<T>((value ^ sign) - sign);
      std::memcpy(to + x * sizeof sample, &sample, sizeof sample);
    }
  }

  const Storage& storage_;
  Steps steps_;
  uint64_t start_;
  size_t size_;
};

class Uncompressed final : public Codec {
 public:
  explicit Uncompressed(const Storage& storage) : storage_(storage), steps_(steps_of(storage)) {}

  std::unique_ptr<BlockDecoder> open(uint64_t block) const override {
    return std::make_unique<UncompressedBlock>(storage_, steps_, extent(block).offset);
  }
  j2k::ByteRange extent(uint64_t block) const override {
    return {storage_.block_offsets.empty() ? support::checked_product(block, steps_.block_bytes)
                                           : storage_.block_offsets[block],
            steps_.block_bytes};
  }
  bool is_costly() const override { return false; }

 private:
  const Storage& storage_;
  Steps steps_;
};

}  // namespace

std::unique_ptr<Codec> open_uncompressed(Storage& storage, j2k::Warnings& /*warnings*/) {
  return std::make_unique<Uncompressed>(storage);
}

}  // namespace nitf::image
