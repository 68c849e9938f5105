#pragma once
// High-throughput blocks to a rate. They cannot be cut short as classic ones can, and a mix of blocks at two precisions
// loses up to a decibel. So all get one quantization step, which a sample of the image predicts and a pass corrects.

#include "encode/encoding.hpp"

namespace j2k {

/// Whether the options leave the step free, and the image is large enough for its size to follow the step smoothly.
bool can_rate_by_step(const RasterInfo& info, const EncodeOptions& options, const Encoding& encoding);

/// As `encode_codestream`. The size is from 98% to 100% of the target, or less if the finest step needs no more.
EncodeResult encode_by_step(RasterSource& source, const Encoding& encoding, const EncodeOptions& options, Sink& sink,
                            const Execution& execution);

}  // namespace j2k
