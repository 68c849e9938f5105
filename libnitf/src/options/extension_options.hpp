// The options for JPEG 2000 Part 2.
#pragma once

#include "options/coding_options.hpp"

namespace nitf::options {

std::vector<Option> extension_options();
/// Refuses them beside a --profile that forbids them.
j2k::EncodeOptions::Extensions read_extension_options(const Arguments& arguments);

}  // namespace nitf::options
