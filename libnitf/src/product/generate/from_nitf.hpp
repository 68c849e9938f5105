#pragma once

#include "nitf/generate.hpp"

namespace nitf::product {

/// As the public `generate` of a File, for an output that is a NITF too. The file has the image that is asked for.
GenerateResult compress_images(const File& input, const GenerateOptions& options, j2k::Sink& sink,
                               const j2k::Execution& execution, const j2k::OpenOptions& open);

}  // namespace nitf::product
