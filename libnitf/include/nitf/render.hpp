// Pictures for display: 8-bit sRGB, of one image or of all that a file shows.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "nitf/dataset.hpp"
#include "nitf/geo.hpp"
#include "nitf/image.hpp"

namespace nitf {

enum class Stretch {
  automatic,    ///< Only samples deeper than 8 bits that no look-up table or JP2 colour space gives a meaning.
  percentiles,  ///< The 1st percentile of the area shown becomes black, and the 99th white.
  none,         ///< The whole range of the samples' depth; 0 to 1 for reals.
};

struct SampleRange {
  double black = 0, white = 255;
};

struct RenderOptions {
  /// `bands` is one band for grey, or three for red, green and blue; if it is empty, the file chooses.
  j2k::Request request;
  /// If not 0, a thumbnail: the picture shrinks until neither side is longer, and only the resolution that this needs
  /// is decoded. `request.reduce` is then ignored.
  uint32_t side = 0;
  Stretch stretch = Stretch::automatic;
  std::optional<SampleRange> range;  ///< Replaces `stretch`, so that separate windows match.
  bool alpha = true;                 ///< If false, what is transparent comes out black.
  j2k::Limits limits;
  std::vector<SampleRange> ranges{};  ///< Likewise, with one for each colour, as `Picture::stretch` gives them.
};

/// A picture that is planned but not yet drawn. Cheap to copy, and safe to use from many threads at once. It does not
/// refer to the `File` afterwards.
class Picture {
 public:
  /// `image` must be `Image(file, index)`.
  Picture(const Image& image, const File& file, size_t index, const RenderOptions& options = {});
  /// A bare codestream, or a file of the JP2 family.
  explicit Picture(const Image& image, const RenderOptions& options = {});
  /// An image of any format, by what its bands mean.
  static Picture of(const Dataset& dataset, const RenderOptions& options = {});

  /// All images, graphics and labels over the background colour, in RGB; a file with none shows its text. The window is
  /// in the pixels of the whole picture. A segment that cannot be drawn is left out, with a warning of damage.
  static Picture composed(const File& file, const RenderOptions& options = {});

  /// One band of grey or three of colour. Opacity follows if a mask or a JP2 channel calls for it.
  const j2k::RasterInfo& info() const;
  bool has_alpha() const { return info().bands.size() % 2 == 0; }

  /// Where the pixels come from: `sampling` places them in the raster that `request` gives.
  struct Origin {
    j2k::Request request;
    Sampling sampling;
  };
  /// Nothing for a composition, or if the image is enlarged more in one direction than in the other.
  std::optional<Origin> origin() const;

  /// For each colour, the values that become black and white. It may decode a reduced copy. Empty for a composition.
  std::vector<SampleRange> stretch(const j2k::Execution& execution = {}) const;

  /// Streams the pixels to `sink`. Memory follows the strip, not the picture.
  j2k::Warnings draw(j2k::RasterSink& sink, const j2k::Execution& execution = {}) const;
  /// Draws into memory.
  j2k::Raster read(const j2k::Execution& execution = {}, j2k::Warnings* warnings = nullptr) const;

 private:
  struct State;
  explicit Picture(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

}  // namespace nitf
