// A frame moves into and out of a STANAG 7023 record by way of NSIF, so that it is cut and marked as any image is.
#pragma once

#include <functional>
#include "nitf/generate.hpp"

namespace nitf::product {

/// The frame that `record` was opened on, as an NSIF file in a temporary place. With `comes_back`, the record's other
/// packets are not reported as left behind.
j2k::SourcePtr frame_as_nsif(const Dataset& record, bool comes_back, const std::vector<FieldValue>& set,
                             GenerateResult& result);

/// Appends a record with the JPEG 2000 image of `nitf`. If `origin` is given, it is the frame that the image came from,
/// and its record's other packets are kept.
void write_as_record(const Dataset& nitf, const Dataset* origin, j2k::Sink& sink, GenerateResult& result);

/// Appends a record with the image that `write` makes of `input`, as NSIF.
GenerateResult record_by_way_of_nsif(const Dataset& input, GenerateOptions options, j2k::Sink& sink,
                                     const std::function<GenerateResult(const GenerateOptions&, j2k::Sink&)>& write);

}  // namespace nitf::product
