// The pixels of an image segment, whatever its compression.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "j2k/image.hpp"

namespace nitf {

class File;

/// How an image is cut into blocks (NPPBH, NPPBV, NBPR, NBPC). The blocks of a JPEG 2000 image are its tiles.
struct Blocking {
  uint32_t width = 0, height = 0;
  uint32_t across = 0, down = 0;
  /// How far the first block starts left of and above the image. Only JPEG 2000 tiles can.
  uint32_t left = 0, top = 0;
  bool operator==(const Blocking&) const = default;
};

/// What the mask table of a masked image (IC = NM or M*) says.
struct Mask {
  /// One flag for each block, row by row, and with IMODE S for each band in turn. Empty if there is no block mask.
  /// An absent block is transparent. Its samples come out as `pad`, or as 0 if there is none.
  std::vector<bool> absent;
  /// The stored bits of a pad pixel (TPXCD).
  std::optional<uint64_t> pad;
};

/// An open image. Cheap to copy, and safe to use from many threads at once.
///
/// Samples come out as stored: no LUT is applied, and left-justified samples are not shifted, so their depth is NBPP.
/// Where a codestream and its subheader disagree, the codestream is believed. Without JPEG 2000, `Request::layers` is
/// ignored, and sample k of an image reduced r times is the stored sample k * 2^r. So it is too where the samples are
/// classes or index a palette. JPEG 2000 can be reduced beyond its levels, which decodes its lowest resolution whole.
class Image {
 public:
  /// Image segment `index`, from 0. The image does not refer to `file` afterwards.
  Image(const File& file, size_t index, const j2k::OpenOptions& options = {});
  /// A bare codestream, or a file of the JP2 family.
  explicit Image(j2k::SourcePtr source, const j2k::OpenOptions& options = {});

  /// The raster that the whole image gives.
  const j2k::RasterInfo& info() const;
  const Blocking& blocking() const;
  const Mask& mask() const;
  /// The codestream (of a stack, the top one), or null for any other compression. Pixels read through it ignore the
  /// mask.
  const j2k::Image* jpeg2000() const;
  /// JPEG coded the three bands as YCbCr. They come out as red, green and blue, whatever IREP says.
  bool converts_to_rgb() const;
  /// What was odd when the image was opened.
  const j2k::Warnings& warnings() const;

  /// The raster that `request` gives. Throws `ErrorKind::request` if it does not fit the image.
  j2k::RasterInfo describe(const j2k::Request& request) const;
  /// Streams the pixels to `sink`. Memory follows the strip, not the image.
  j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink, const j2k::Execution& execution = {}) const;
  /// Like `decode`, but subsampled bands are brought to the raster's size, as `Upsampler::describe` gives it.
  j2k::Warnings decode_upsampled(const j2k::Request& request, j2k::RasterSink& sink,
                                 const j2k::Execution& execution = {}) const;
  /// Decodes into memory.
  j2k::Raster read(const j2k::Request& request = {}, const j2k::Execution& execution = {},
                   j2k::Warnings* warnings = nullptr) const;
  std::vector<j2k::Raster> read_many(std::span<const j2k::Request> requests, const j2k::Execution& execution = {},
                                     j2k::Warnings* warnings = nullptr) const;
  /// The same pixels, decoded as they are asked for: the input of an encoder. `warnings` must outlive the result.
  std::unique_ptr<j2k::RasterSource> stream(const j2k::Request& request = {}, int threads = 0,
                                            j2k::Warnings* warnings = nullptr) const;
  /// The parts of `request`'s raster, in its own pixels, that lie in blocks absent from every band.
  std::vector<j2k::Rect> absent_areas(const j2k::Request& request = {}) const;

 private:
  friend struct ImageAccess;
  struct State;
  Image() = default;

  std::shared_ptr<const State> state_;
};

/// Gives another sink bands that all have the raster's size, by repeating the samples of subsampled ones. It takes each
/// band to start at the raster's corner; `Image::decode_upsampled` is exact for any window.
class Upsampler final : public j2k::RasterSink {
 public:
  explicit Upsampler(j2k::RasterSink& next);
  ~Upsampler() override;
  /// The raster that the other sink receives.
  static j2k::RasterInfo describe(j2k::RasterInfo info);

  void begin(const j2k::RasterInfo& info) override;
  void write(std::span<const j2k::BandRows> strip) override;

 private:
  j2k::RasterSink& next_;
  std::unique_ptr<j2k::RasterSink> repeater_;
};

/// How `UncompressedWriter` stores a raster: IC = NC, IMODE = B, PJUST = R.
struct UncompressedLayout {
  Blocking blocking;    ///< One block up to 8192 pixels a side, else blocks of 1024.
  int bits = 8;         ///< NBPP: 1 for one-bit samples, else the size of the sample type.
  uint64_t length = 0;  ///< Of the image data, in bytes.
};
UncompressedLayout uncompressed_layout(const j2k::RasterInfo& info);

/// Appends the data of an uncompressed image segment to a sink. No band may be subsampled: see `Upsampler`.
class UncompressedWriter final : public j2k::RasterSink {
 public:
  explicit UncompressedWriter(j2k::Sink& out) : out_(out) {}
  void begin(const j2k::RasterInfo& info) override;
  void write(std::span<const j2k::BandRows> strip) override;

 private:
  void write_block_rows(size_t band, const j2k::BandRows& rows, uint32_t column);
  void write_bits(uint64_t offset, uint64_t first_bit, uint8_t& unfinished);

  j2k::Sink& out_;
  j2k::RasterInfo info_;
  UncompressedLayout layout_;
  uint64_t start_ = 0;
  j2k::Bytes buffer_;
  j2k::Bytes unfinished_;  // For each band and block column, the bits of a one-bit image that do not fill a byte yet.
};

}  // namespace nitf
