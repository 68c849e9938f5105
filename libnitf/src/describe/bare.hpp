// Files that have no NITF headers. They are described as files with empty ones, so that scripts need no second case.
#pragma once

#include "nitf/describe.hpp"
#include "nitf/geo.hpp"

namespace nitf {

Value describe_location(const Geometry& geometry);

/// Adds to `root`, for any format that a Dataset opens but NITF.
void describe_bare(const j2k::SourcePtr& source, const DescribeOptions& options, Value& root, j2k::Warnings& warnings);

}  // namespace nitf
