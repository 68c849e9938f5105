// The flags that steer the encoder.
#pragma once

#include "j2k/encode.hpp"
#include "j2k/repack.hpp"
#include "options/arguments.hpp"

namespace nitf::options {

/// For the tool's `Usage`.
std::vector<Option> coding_options();

/// All of them but --roi-mask, which names a file.
j2k::EncodeOptions read_coding_options(const Arguments& arguments);

/// --precincts, --sop, --eph, --no-sop, --no-eph, --tile-parts and --merge-layers.
j2k::Packaging read_packaging(const Arguments& arguments);

}  // namespace nitf::options
