#pragma once
// A source's pixels, kept so that they can be read more than once.

#include <memory>
#include <string>
#include "j2k/raster.hpp"
#include "support/files.hpp"

namespace j2k {

class StoredSource final : public RasterSource {
 public:
  /// Reads all of `source`, whose bands have one size: into memory, or beyond `spill_after` bytes into a scratch file.
  StoredSource(RasterSource& source, uint64_t spill_after, const std::string& spill_folder);

  const RasterInfo& info() const override { return info_; }
  void read(std::span<const Destination> strip) override;

  /// Copies part of one row of one band.
  void read_row(size_t band, uint32_t x, uint32_t y, uint32_t count, uint8_t* to) const;

 private:
  RasterInfo info_;
  size_t row_bytes_;
  std::unique_ptr<uint8_t[]> memory_;
  support::Descriptor file_;
};

}  // namespace j2k
