// Putting a codestream into a STANAG 7023 record, untouched.
#pragma once

#include "formats/stanag7023/record.hpp"
#include "j2k/image.hpp"

namespace nitf::stanag7023 {

/// A frame of an existing record, whose place the new one takes.
struct Replaced {
  const Record& record;
  const Frame& frame;
};

/// Appends a record with one frame and the tables that a JPEG 2000 sensor needs; or, with `replaced`, that record with
/// its other packets. Throws `request` if the codestream is not SPJE.
void write_record(const j2k::Image& codestream, const Description& image, const Replaced* replaced, j2k::Sink& sink,
                  j2k::Warnings& warnings, std::vector<std::string>& notes);

}  // namespace nitf::stanag7023
