// From pixels to code-blocks, in a codestream that uses Part 2. All that it does follows from the marker segments.
#pragma once

#include "encode/analysis.hpp"

namespace j2k::part2 {

std::unique_ptr<Analysis> make_analysis(KeptTile& tile, ComponentGroup group, const AnalysisContext& context);

}  // namespace j2k::part2
