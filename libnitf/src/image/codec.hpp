// What every compression but JPEG 2000 provides: the rows of one block at a time.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "image/storage.hpp"

namespace nitf::image {

/// Samples of a block: `columns` by `rows` of them, `step` apart, from (x, y).
struct Area {
  uint32_t x = 0, y = 0, columns = 0, rows = 0, step = 1;
};

/// Where the samples of one of a block's bands go.
struct Plane {
  uint32_t band = 0;
  uint8_t* data = nullptr;
  size_t stride = 0;
};

/// One block, read from the top by one thread at a time.
class BlockDecoder {
 public:
  virtual ~BlockDecoder() = default;
  /// Each call asks for rows below those of the call before. Samples that are lost are filled in.
  virtual void read(const Area& area, std::span<const Plane> planes) = 0;
  /// Why samples were lost or may be wrong; empty if none was.
  virtual const std::string& damage() const { return damage_; }

 protected:
  void note_damage(const std::string& reason) {
    if (damage_.empty()) damage_ = reason;
  }

 private:
  std::string damage_;
};

/// A decoder that has to go through all the rows of its block in turn.
class RowDecoder : public BlockDecoder {
 public:
  void read(const Area& area, std::span<const Plane> planes) final;

 protected:
  RowDecoder(uint32_t bands, size_t sample_size) : bands_(bands), sample_size_(sample_size) {}
  /// The next row, pixel by pixel, as wide as the block. If it throws for bad data, the rest of the block is lost.
  virtual const uint8_t* next_row() = 0;

 private:
  const uint8_t* row_at(uint64_t y);

  uint32_t bands_;
  size_t sample_size_;
  uint64_t rows_done_ = 0;
  bool failed_ = false;
};

class Codec {
 public:
  virtual ~Codec() = default;
  /// May be called from many threads. If it throws for bad data, the block is lost.
  virtual std::unique_ptr<BlockDecoder> open(uint64_t block) const = 0;
  /// Where a block's bytes lie, if that is known without reading; else empty.
  virtual j2k::ByteRange extent(uint64_t /*block*/) const { return {}; }
  /// Whether decoding costs enough to be worth spreading over threads.
  virtual bool is_costly() const { return true; }
  virtual bool converts_to_rgb() const { return false; }
};

// Each keeps a reference to `storage`, and corrects it where the data disagrees with the subheader.
std::unique_ptr<Codec> open_uncompressed(Storage& storage, j2k::Warnings& warnings);
std::unique_ptr<Codec> open_bilevel(Storage& storage, j2k::Warnings& warnings);
std::unique_ptr<Codec> open_aridpcm(Storage& storage, j2k::Warnings& warnings);
std::unique_ptr<Codec> open_jpeg(Storage& storage, j2k::Warnings& warnings);
std::unique_ptr<Codec> open_downsampled_jpeg(Storage& storage, j2k::Warnings& warnings);
std::unique_ptr<Codec> open_vector_quantized(Storage& storage, j2k::Warnings& warnings);

/// Whether an error is the data's fault, so that the rest of the image can still be read.
inline bool is_damage(const j2k::Error& error) {
  return error.kind() == j2k::ErrorKind::malformed || error.kind() == j2k::ErrorKind::truncated;
}

/// Copies `count` samples of `size` bytes that lie `step` samples apart.
void gather(const uint8_t* from, size_t step, size_t count, size_t size, uint8_t* to);
/// Sets `count` samples of `size` bytes to the low bits of `value`.
void fill(uint8_t* to, size_t count, size_t size, uint64_t value);

/// Calls `visit` with a zero of the unsigned type that has `size` bytes.
template <class Visitor>
void with_size(size_t size, Visitor&& visit) {
  // clang-format off
  switch (size) {
    case 1: visit(uint8_t{}); break;
    case 2: visit(uint16_t{}); break;
    case 4: visit(uint32_t{}); break;
    default: visit(uint64_t{}); break;
  }
  // clang-format on
}

}  // namespace nitf::image
