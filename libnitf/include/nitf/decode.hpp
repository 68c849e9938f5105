// A Dataset's pixels as a file that other programs read.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "nitf/dataset.hpp"
#include "nitf/render.hpp"
#include "nitf/repack.hpp"

namespace nitf {

/// `nitf` is uncompressed. `raw` is band after band, little-endian.
enum class RasterFormat : uint8_t { tiff, nitf, png, jpeg, pgm, ppm, raw, pgx };

enum class TiffCompression : uint8_t { none, deflate, zstd, lzw };

struct DecodeOptions {
  RasterFormat format = RasterFormat::tiff;
  j2k::Request request;
  /// Writes a picture for display instead of the stored samples; JPEG always does. Its `request`, `alpha` and `limits`
  /// are not used.
  std::optional<RenderOptions> render;
  bool compose = false;  ///< Renders all that a NITF shows. So does rendering one that has no image.
  bool banner = false;   ///< Draws the marking across the top and the bottom of a rendered picture.
  /// A TIFF's. By default `none`, or `deflate` for a Cloud Optimized GeoTIFF.
  std::optional<TiffCompression> compression;
  bool cog = false;             ///< Writes a TIFF as a Cloud Optimized GeoTIFF, with overviews from the wavelet levels.
  std::vector<FieldValue> set;  ///< Only for a NITF.
  /// The caller stores the result's location itself, so a format that has no place for it does not warn.
  bool keeps_location = false;
  bool for_gdal = false;  ///< For a NITF, as in `RepackOptions`.
};

struct DecodeResult {
  Description description;  ///< Of what was written, lost parts too. Empty from a NITF to a NITF.
  /// Those of the dataset, those of decoding, and one for whatever the format could not hold.
  j2k::Warnings warnings;
  std::vector<std::string> notes;  ///< Lesser things that were left behind, and choices that were made.
  std::string gdal_obstacle;       ///< As in `RepackResult`.
};

/// Gives the sink of output `index`, which stays the caller's. Only PGX has more than one: one for each band.
using SinkFor = std::function<j2k::Sink&(size_t index)>;

/// Writes to sinks that are empty, strip by strip. Throws `request` if the format cannot hold the samples; what was
/// written by then is of no use.
DecodeResult decode(const Dataset& dataset, const DecodeOptions& options, const SinkFor& sink_for,
                    const j2k::Execution& execution = {});
/// Decodes many windows, each block about once. `take` is called with a window's index and a Dataset that serves that
/// window of `request` from memory, from up to `execution.threads` threads at once. What it throws ends the run.
j2k::Warnings decode_windows(const Dataset& dataset, const j2k::Request& request, std::span<const j2k::Rect> windows,
                             const std::function<void(size_t, const Dataset&)>& take,
                             const j2k::Execution& execution = {});

/// For one output.
DecodeResult decode(const Dataset& dataset, const DecodeOptions& options, j2k::Sink& sink,
                    const j2k::Execution& execution = {});

}  // namespace nitf
