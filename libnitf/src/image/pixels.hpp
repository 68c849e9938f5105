// What `nitf::Image` needs from either family of compressions.
#pragma once

#include <memory>
#include <vector>

#include "image/adapters.hpp"
#include "image/storage.hpp"

namespace nitf::image {

class Pixels {
 public:
  explicit Pixels(Storage stored) : storage(std::move(stored)) {}
  Pixels(const Pixels&) = delete;
  Pixels& operator=(const Pixels&) = delete;
  virtual ~Pixels() = default;

  virtual const j2k::Image* jpeg2000() const { return nullptr; }
  virtual bool converts_to_rgb() const { return false; }
  virtual j2k::RasterInfo describe(const j2k::Request& request) const = 0;
  virtual j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink,
                               const j2k::Execution& execution) const = 0;
  virtual j2k::Warnings decode_upsampled(const j2k::Request& request, j2k::RasterSink& sink,
                                         const j2k::Execution& execution) const = 0;
  virtual std::vector<j2k::Raster> read_many(std::span<const j2k::Request> requests, const j2k::Execution& execution,
                                             j2k::Warnings& warnings) const = 0;
  /// `warnings` may be null.
  virtual MoreRows rows(const j2k::Request& request, int threads, j2k::Warnings* warnings) const = 0;

  /// Null unless the request can be pulled as it is, without `rows`.
  virtual std::shared_ptr<j2k::RasterSource> own_stream(const j2k::Request& /*request*/, int /*threads*/) const {
    return nullptr;
  }

  /// Reductions and subsampling keep the samples at multiples of (dx, dy), counted from `origin_x` and `origin_y`
  /// before the image. This gives the absent blocks' parts of `window` in such samples.
  std::vector<j2k::Rect> absent_areas(const j2k::Rect& window, uint64_t dx, uint64_t dy) const;
  j2k::Rect window_of(const j2k::Request& request) const {
    return request.window.value_or(j2k::Rect{0, 0, storage.width, storage.height});
  }

  Storage storage;
  uint32_t origin_x = 0, origin_y = 0;
};

/// `subheader` is null for a bare codestream.
std::unique_ptr<Pixels> open_jpeg2000(Storage storage, const Header* subheader, const j2k::OpenOptions& options,
                                      j2k::Warnings& warnings);
std::unique_ptr<Pixels> open_blocks(Storage storage, const Header& subheader, j2k::Warnings& warnings);

}  // namespace nitf::image
