// An open JPEG 2000 image: a bare codestream, or the first one in a JP2, JPX or JPH file.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "j2k/error.hpp"
#include "j2k/io.hpp"
#include "j2k/limits.hpp"
#include "j2k/raster.hpp"

namespace j2k {

/// PRCL belongs to Part 2. It is read, and kept by `repack`, but cannot be asked for.
enum class Progression : uint8_t { LRCP, RLCP, RPCL, PCRL, CPRL, PRCL };
std::string_view to_string(Progression progression);

struct Component {
  int bits = 8;
  bool is_signed = false;
  uint32_t dx = 1, dy = 1;  ///< XRsiz and YRsiz.
  bool operator==(const Component&) const = default;
};

/// What the main header says.
struct ImageInfo {
  /// The size in pixels. A pixel is `pixel_dx` by `pixel_dy` points of the reference grid.
  uint32_t width = 0, height = 0;
  uint32_t pixel_dx = 1, pixel_dy = 1;  ///< The least XRsiz and YRsiz.
  Rect grid;                            ///< The image's area on the reference grid.
  Rect first_tile;                      ///< XTOsiz, YTOsiz, XTsiz and YTsiz.
  uint32_t tiles_across = 0, tiles_down = 0;
  std::vector<Component> components;
  SampleType type = SampleType::u8;  ///< Holds any component.
  uint16_t rsiz = 0;
  int levels = 0;  ///< Decomposition levels; the fewest of any component.
  int layers = 0;
  Progression progression = Progression::LRCP;
  bool reversible = false;        ///< Every component uses a reversible wavelet.
  bool colour_transform = false;  ///< RCT or ICT joins the first three components.
  bool high_throughput = false;   ///< Part 15 block coding.
  uint32_t block_width = 0, block_height = 0;
  ByteRange codestream;  ///< Its place in the source; not all of it when there are boxes.
  int halvings = 0;      ///< The deepest `Request::reduce`: `levels`, unless Part 2 splits one of them only one way.
};

/// Which part of an image to decode. The default is all of it.
struct Request {
  std::optional<Rect> window;   ///< In pixels at full size, from the image's top left corner.
  int reduce = 0;               ///< Halve the size this many times.
  int layers = 0;               ///< Keep this many quality layers; 0, or more than there are, keeps all.
  std::vector<uint32_t> bands;  ///< From 0, in any order; empty for all.
};

struct Execution {
  int threads = 0;  ///< 0 for all the cores allowed (j2k/threads.hpp). Results never depend on it.
  Progress progress;
};

struct OpenOptions {
  Limits limits;
  uint64_t cache_bytes = uint64_t{64} << 20;  ///< Decoded code-blocks that `read` keeps for overlapping windows.
};

/// True if the source starts as a codestream or as a file of the JP2 family. Throws only if it cannot be read.
bool is_jpeg2000(const Source& source);

class Codestream;

/// Cheap to copy, and safe to use from many threads at once. Copies share the source and the cache, and references that
/// members return last as long as any copy.
class Image {
 public:
  /// Reads the boxes and the main header only. Throws `malformed` or `truncated` if those are unusable, `limit` if they
  /// pass `options.limits`, and what `source` throws.
  explicit Image(SourcePtr source, const OpenOptions& options = {});

  const ImageInfo& info() const;
  /// What was odd in the boxes and the main header.
  const Warnings& warnings() const;
  const SourcePtr& source() const;

  /// The raster that `request` gives. Throws `ErrorKind::request` if it does not fit the image.
  RasterInfo describe(const Request& request) const;
  /// Throws what `decode` would before it reads a tile. A caller that decodes a large request in parts asks this
  /// first, since each part alone may be within the limits.
  void check(const Request& request) const;
  /// Streams the pixels to `sink`. Memory follows the strip, not the image. Damage after the main header is a warning,
  /// and what was lost decodes as if it were never coded. Throws `request`, `unsupported` or `limit`, and what the
  /// source, `sink` or `execution.progress` throws; `sink` may have had some strips by then. Neither is kept.
  Warnings decode(const Request& request, RasterSink& sink, const Execution& execution = {}) const;
  /// Decodes into memory that the caller owns, through the cache. Throws as `decode` does. Warnings are appended to
  /// `warnings`; without it they are discarded, even those of damage.
  Raster read(const Request& request = {}, const Execution& execution = {}, Warnings* warnings = nullptr) const;
  /// Decodes many requests together, which is faster than one at a time when they are small. Otherwise as `read`;
  /// if any request throws, none is returned.
  std::vector<Raster> read_many(std::span<const Request> requests, const Execution& execution = {},
                                Warnings* warnings = nullptr) const;

  /// The library's own view of the image; the type is not public.
  const Codestream& codestream() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace j2k
