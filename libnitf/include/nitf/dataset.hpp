// One image of any format: its pixels by request, and all that its file says about them.
// Every reader fills a Dataset and every writer empties one, so that nothing is lost between formats in silence.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "j2k/jp2.hpp"
#include "nitf/file.hpp"
#include "nitf/geo.hpp"
#include "nitf/image.hpp"
#include "nitf/marking.hpp"

namespace nitf {

/// Names and values in UTF-8, named as GDAL names them.
using Metadata = std::vector<std::pair<std::string, std::string>>;

/// What the samples of one band mean.
struct Band {
  enum class Role : uint8_t {
    none,
    grey,
    red,
    green,
    blue,
    luma,
    blue_difference,
    red_difference,
    alpha,
    premultiplied_alpha,  ///< The colours are already multiplied by it.
    in_phase,
    quadrature,
    magnitude,
    phase,
  };

  Role role = Role::none;
  std::vector<j2k::PaletteColumn> palette;  ///< Looks the samples up: one column for grey, or red, green and blue.
  std::string name;
  double wavelength = 0;         ///< At the band's centre, in nanometres; 0 if unknown.
  double scale = 1, offset = 0;  ///< A sample stands for `sample * scale + offset`, in `unit`.
  std::string unit;
  Metadata metadata;  ///< Anything else.
};

/// All that is known of an image but its samples.
struct Description {
  j2k::RasterInfo raster;   ///< The size, and each band's true depth.
  std::vector<Band> bands;  ///< One for each of the raster's.
  /// The file names no colours; three bands are only taken for red, green and blue.
  bool colours_guessed = false;
  j2k::Bytes icc_profile;
  std::optional<double> no_data;
  std::optional<Geometry> location;
  Marking marking;       ///< Of the image.
  Marking file_marking;  ///< Of the file that it came in.
  std::string time;      ///< When it was taken, as CCYYMMDDhhmmss in UTC with "--" for what is unknown; or empty.
  Metadata metadata;     ///< Titles, the source and so on.
  /// What the file holds that only its own format can, in words: "TRE PIAIMC", "1 text segment".
  std::vector<std::string> extras;
  /// Likewise, sensor models and other data about places that `location` does not hold whole: "TRE SENSRB".
  std::vector<std::string> position_extras;

  /// What covers the image and its file.
  Marking whole_marking() const { return marking.merged(file_marking); }
};

/// How samples without a header, compression or padding are stored.
struct RawLayout {
  enum class Interleave : uint8_t { band, line, pixel };
  uint32_t width = 0, height = 0, bands = 1;
  j2k::SampleType type = j2k::SampleType::u8;
  bool big_endian = false;
  Interleave interleave = Interleave::band;
};

struct DatasetOptions {
  /// One image segment of a NITF, page of a TIFF or codestream of a JPX, from 0. By default the first image, which in a
  /// NITF is all the segments that store it.
  std::optional<size_t> image;
  /// Makes `image` stand for all the segments that store it, if it is the first of them.
  bool whole_stack = false;
  std::string path;              ///< Where a local file lies, so that its side files are found.
  std::optional<RawLayout> raw;  ///< The source is bare samples.
  std::optional<int> bits;       ///< The depth that the user gives. It overrules a PNG's sBIT.
  j2k::OpenOptions open;
};

/// Cheap to copy, and safe to use from many threads at once. It shares its source.
class Dataset {
 public:
  /// Recognises NITF, NSIF, JPEG 2000, STANAG 7023, TIFF, PNG, PNM, PGX and DTED by content, or throws `unsupported`.
  /// Only a NITF's headers are read here: what is wrong with the image is thrown by the members that need it.
  explicit Dataset(j2k::SourcePtr source, const DatasetOptions& options = {});
  /// Opens a path or URL as `open_input` does, with the side files beside a path.
  static Dataset open(const std::string& name, DatasetOptions options = {});
  /// Pixels that the caller makes. Each row is asked for once, from the top, so only one whole request can be served.
  /// `description.raster` is taken from `pixels`, and missing `bands` are added.
  Dataset(std::shared_ptr<j2k::RasterSource> pixels, Description description);

  const Description& description() const;
  /// The description of the raster that `request` gives, at its own place. Throws `request` if it does not fit.
  Description describe(const j2k::Request& request) const;
  /// The pixels.
  const Image& image() const;
  /// What was odd in the file and its image. It opens the image.
  j2k::Warnings warnings() const;

  /// Null if the pixels are the caller's.
  const j2k::SourcePtr& source() const;
  const DatasetOptions& options() const;
  /// Null if it is not a NITF or NSIF file.
  const File* file() const;
  /// The image segments that store it, from the top; none outside a NITF.
  const std::vector<size_t>& segments() const;

  /// The files beside it that were read.
  const std::vector<std::string>& side_files() const;

 private:
  friend struct DatasetAccess;
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace nitf
