#pragma once

#include <functional>

#include "nitf/generate.hpp"
#include "nitf/render.hpp"

namespace nitf::product {

/// Streams the pixels of a picture, all of whose bands have one size.
using Draw = std::function<j2k::Warnings(j2k::RasterSink&)>;

/// Appends a new NITF of one uncompressed image. `stretch` is recorded if it is a picture for display.
GenerateResult write_uncompressed(const Description& picture, const Draw& draw, std::span<const FieldValue> set,
                                  std::span<const SampleRange> stretch, j2k::Sink& sink);

}  // namespace nitf::product
