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

struct DecodeOptions {
  RasterFormat format = RasterFormat::tiff;
  j2k::Request request;
  /// Writes a picture for display instead of the stored samples; JPEG always does. Its `request`, `alpha` and `limits`
  /// are not used.
  std::optional<RenderOptions> render;
  bool compose = false;         ///< Renders all that a NITF shows. So does rendering one that has no image.
  std::vector<FieldValue> set;  ///< Only for a NITF.
};

struct DecodeResult {
  Description description;  ///< Of what was written, including what the format could not hold.
  /// Those of the dataset, those of decoding, and one for whatever the format could not hold.
  j2k::Warnings warnings;
  std::vector<std::string> notes;  ///< Lesser things that were left behind, and choices that were made.
};

/// Gives the sink of output `index`, which stays the caller's. Only PGX has more than one: one for each band.
using SinkFor = std::function<j2k::Sink&(size_t index)>;

/// Writes to sinks that are empty, strip by strip. Throws `request` if the format cannot hold the samples; what was
/// written by then is of no use.
DecodeResult decode(const Dataset& dataset, const DecodeOptions& options, const SinkFor& sink_for,
                    const j2k::Execution& execution = {});
/// For one output.
DecodeResult decode(const Dataset& dataset, const DecodeOptions& options, j2k::Sink& sink,
                    const j2k::Execution& execution = {});

}  // namespace nitf
