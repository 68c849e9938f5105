// A new file from the coded data of an old one: chips, reductions, cuts and transcodes, with the metadata still true.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "j2k/repack.hpp"
#include "nitf/geo.hpp"
#include "nitf/ground.hpp"

namespace nitf {

/// An outline, then its holes. Points are longitude and latitude, or pixel positions.
using Polygon = std::vector<std::vector<Point>>;

/// The area whose tiles are kept whole. An outline of one or two points is a point or a line.
struct KeepArea {
  std::vector<Polygon> polygons;
  bool in_pixels = false;
  int outside_layers = 0;  ///< The layers that other tiles keep; 0 empties and masks them.
};

/// A field of the file header, or else of the chosen image's subheader. The name may also be a path, such as
/// `header/FTITLE`, `images/2/IID2` or `texts/1/subheader/TXTITL`.
struct FieldValue {
  std::string name, value;
};

/// The default changes nothing: the output has the input's bytes.
struct RepackOptions {
  /// From 0. The first segment of an image stored as several stands for them all.
  size_t image = 0;
  j2k::Request request;             ///< The window, reduction, layers and bands to keep.
  std::optional<GroundBox> lonlat;  ///< A window by location, instead of `request.window`.
  bool snap = false;                ///< Widen the window to whole tiles or blocks.
  j2k::Grid grid = j2k::Grid::keep;
  double rate = 0;  ///< Keep the most layers that fit these bits a pixel a band at the output's size; 0 for no limit.
  std::optional<j2k::Progression> progression;
  std::optional<j2k::Profile> profile;
  std::optional<KeepArea> keep;
  std::vector<FieldValue> set;
  bool repair = false;      ///< Rebuild lengths and pointers, and write only what can be read of a damaged file.
  bool uncompress = false;  ///< Write every image as IC = NC. The output is a NITF whatever the input is.
  std::optional<j2k::BlockCoder> coder;  ///< Transcode the code-blocks: no sample changes, but the layers become one.
  std::optional<GroundSpot> at{};        ///< A window around a place, instead of `request.window`.
  Ground ground{};                       ///< The heights for `lonlat`, `at` and `keep`.
  j2k::Packaging packaging{};
  /// Write what plain GDAL reads at every overview and places exactly, with the least recoding that does it. Throws
  /// `request` for samples that GDAL cannot read in any form.
  bool for_gdal = false;
};

struct RepackResult {
  bool identical = false;          ///< The output has the input's bytes.
  j2k::Rect window;                ///< What was cut, after snapping, in the input's pixels; empty if no image changed.
  uint32_t width = 0, height = 0;  ///< Of the new image.
  int layers = 0;                  ///< 0 if the new image is not JPEG 2000.
  j2k::Grid grid = j2k::Grid::keep;
  uint32_t tiles_copied = 0, tiles_recoded = 0, tiles_emptied = 0;
  bool transcoded = false;    ///< The copied tiles went to the other block coder.
  bool uncompressed = false;  ///< The pixels were decoded and written as IC = NC.
  uint64_t bytes = 0;
  j2k::Warnings warnings;
  std::vector<std::string> notes{};  ///< Choices that were made, and lesser things that were left behind.
  uint64_t recoded_bytes = 0;        ///< The share of `bytes` that was coded again; the rest was copied.
  std::string gdal_obstacle{};       ///< Why plain GDAL would refuse or misplace the output; empty if it reads it.
};

/// An open NITF, bare codestream or JP2, from which any number of threads may write new files of the same kind.
class Repacker {
 public:
  explicit Repacker(j2k::SourcePtr source, const j2k::OpenOptions& options = {});

  /// A scene that comes as several NITFs of one strip each (profile 8.4): from the top, unless their ICHIPBs give the
  /// order. Throws `request` if they are not one scene, or if no marking covers them all.
  Repacker(std::span<const j2k::SourcePtr> files, const j2k::OpenOptions& options);

  /// What was odd in the file's headers.
  const j2k::Warnings& warnings() const;
  /// How many times an image can be reduced: until it fits 256 pixels, or to its last wavelet level if that is later.
  int levels(size_t image = 0) const;
  /// Appends the new file to `sink`, in one pass. Throws `request` if the options do not fit the input, and what the
  /// source
  /// or the sink throws; the sink may hold a part by then. No argument is kept.
  RepackResult write(const RepackOptions& options, j2k::Sink& sink, const j2k::Execution& execution = {}) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// Opens and writes; the result's warnings include those of opening.
RepackResult repack(j2k::SourcePtr source, const RepackOptions& options, j2k::Sink& sink,
                    const j2k::Execution& execution = {}, const j2k::OpenOptions& open = {});

}  // namespace nitf
