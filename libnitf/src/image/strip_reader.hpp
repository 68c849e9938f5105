// Puts the blocks of any compression but JPEG 2000 together into strips.
#pragma once

#include <memory>
#include <vector>

#include "image/codec.hpp"

namespace nitf::image {

/// A request, checked against the image.
struct Selection {
  j2k::Rect area;  ///< In reduced pixels.
  int reduce = 0;
  std::vector<uint32_t> bands;
  j2k::RasterInfo raster;
};
/// The origin is where the image starts on the lattice that reductions keep.
Selection select(const Storage& storage, const j2k::Request& request, uint64_t origin_x = 0, uint64_t origin_y = 0);

class StripReader {
 public:
  StripReader(const Storage& storage, const Codec& codec, const j2k::Request& request, int threads);

  const j2k::RasterInfo& info() const { return selection_.raster; }
  uint32_t rows_done() const { return rows_done_; }
  /// Gives `sink` the next strip. Returns false after the last, when the damage that was met is added to `warnings`.
  bool next(j2k::RasterSink& sink, j2k::Warnings& warnings);

 private:
  /// A block of the current row of blocks, and what is wanted from it.
  struct Slot {
    uint64_t block = 0;  ///< Its number if it were in the first row.
    uint32_t x = 0, columns = 0;
    std::vector<Plane> planes;
    std::unique_ptr<BlockDecoder> decoder;
    std::string failure;  ///< Why it could not be opened.
  };

  void check_plausible() const;
  void announce() const;
  void add_slots(uint32_t column);
  void read(Slot& slot, uint64_t block, const Area& area) const;
  void close_blocks(uint32_t block_row);

  const Storage& storage_;
  const Codec& codec_;
  Selection selection_;
  int threads_;
  size_t stride_ = 0;
  uint32_t strip_rows_ = 0, rows_done_ = 0;
  std::unique_ptr<uint8_t[]> buffer_;
  std::vector<Slot> slots_;
  uint64_t damaged_blocks_ = 0;
  std::string first_damage_;
};

}  // namespace nitf::image
