#pragma once
// Pictures for display, with what still holds of their image.

#include "nitf/decode.hpp"

namespace nitf::convert {

/// The place, markings, time and titles of `dataset`, and the bands of `picture`.
Description describe_display(const Dataset& dataset, const Picture& picture, bool composed, j2k::Warnings& warnings);

/// Appends a NITF whose image is 8-bit and ready to be shown. A NITF keeps its other contents; HISTOA has the stretch.
void write_display_nitf(const Dataset& dataset, const DecodeOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution, DecodeResult& result);

/// Draws a picture, with a banner of `marking` if that is asked for.
j2k::Warnings draw(const Picture& picture, const Marking* banner, j2k::RasterSink& sink,
                   const j2k::Execution& execution);

}  // namespace nitf::convert
