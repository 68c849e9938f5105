// New JPEG 2000 files from pixels, from another NITF or from a codestream. Every field that describes the data is
// derived.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "j2k/encode.hpp"
#include "j2k/jp2.hpp"
#include "nitf/dataset.hpp"
#include "nitf/file.hpp"
#include "nitf/geo.hpp"
#include "nitf/repack.hpp"

namespace nitf {

/// What is known of an image besides its samples.
struct PictureInfo {
  /// What the first three bands hold. `none` makes one band grey, and more bands multispectral.
  enum class Colour : uint8_t { none, rgb, ycbcr };

  Colour colour = Colour::none;
  std::vector<j2k::PaletteColumn> palette;  ///< Looks up the only band: one column for grey, or red, green and blue.
  std::optional<MapTransform> map;
  std::optional<Corners> corners;  ///< Used if there is no `map`.
  std::optional<Rpc> rpc;
  std::string date_time;  ///< When it was taken, as IDATIM has it. Empty for now.
  /// Headers of any version whose security markings the file and the image inherit.
  std::optional<Header> file_marking, image_marking;
};

/// `codestream`, `jp2` and `stanag7023` have no place for NITF's metadata. The last is only written from a Dataset.
enum class Container : uint8_t { nitf, nsif, codestream, jp2, stanag7023 };

struct GenerateOptions {
  struct Text {
    std::string title;
    j2k::Bytes data;  ///< UTF-8 or Latin-1. Lines may end in any way.
  };
  struct Des {
    std::string id;
    j2k::SourcePtr data;
    std::string user_subheader;  ///< DESSHF.
  };

  Container container = Container::nitf;
  /// `jp2` follows `container`. In a NITF, `nodata` and `leave_empty` give IC = M8 with its masks.
  j2k::EncodeOptions coding;
  std::optional<int> bits;  ///< The true depth of all bands. A sample that does not fit is an error.
  /// Which image of a NITF input to compress, from 0. By default every one that can be; a bare output takes the first.
  std::optional<size_t> image;
  /// The most rows in one image segment, rounded down to whole tiles. 0 splits only an image that must be split.
  uint32_t segment_rows = 0;

  std::vector<FieldValue> set;  ///< The file's marking passes to each new segment that is not given its own.
  std::vector<Tre> tres;        ///< For the images that are written; for the file header if `area` is UDHD or XHD.
  std::vector<Text> texts;
  std::vector<Des> des;
  /// Write what plain GDAL reads: no masks, and no offset or subsampling. Throws `request` for what it never reads.
  bool for_gdal = false;
};

struct GenerateResult {
  std::vector<j2k::EncodeResult> codestreams;  ///< One for each image segment that was compressed.
  size_t segments_added = 0;                   ///< By splitting images.
  bool unclassified_by_default = false;        ///< No marking was given or inherited.
  j2k::Warnings warnings;
  std::vector<std::string> notes{};  ///< Lesser things that were left behind.
  std::string gdal_obstacle{};       ///< Why plain GDAL would refuse or misplace the output; empty if it reads it.
};

// Each of these appends one file to `sink`, and keeps no argument. It throws `request` if the options do not fit the
// input or the profile, and what the input or the sink throws; the sink may hold a part by then.

/// Compresses an image of any format. What the output cannot hold is named in a warning. A marking that NITF's fields
/// cannot hold is refused, unless `options.set` restates it.
GenerateResult generate(const Dataset& input, const GenerateOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution = {});
/// Puts a bare codestream, or that of a JP2 or a STANAG 7023 frame, into a NITF or a record untouched, with all that
/// the Dataset knows of it.
GenerateResult wrap(const Dataset& input, const GenerateOptions& options, j2k::Sink& sink);

/// Compresses `pixels`, strip by strip, and appends the file to `sink`.
GenerateResult generate(j2k::RasterSource& pixels, const PictureInfo& picture, const GenerateOptions& options,
                        j2k::Sink& sink, const j2k::Execution& execution = {});

/// Compresses the images of a NITF of any compression. Its other segments, TREs and markings are kept.
GenerateResult generate(const File& input, const GenerateOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution = {}, const j2k::OpenOptions& open = {});

/// Puts a codestream into a NITF untouched. A JP2's boxes go with it only if they say what a subheader cannot.
/// The container must be NITF or NSIF; the options that steer compression are not used.
GenerateResult wrap(const j2k::Image& image, const PictureInfo& picture, const GenerateOptions& options,
                    j2k::Sink& sink);

/// The colours and palette that the boxes of a JP2 give, or that a bare codestream suggests.
PictureInfo picture_of(const j2k::Image& image);

}  // namespace nitf
