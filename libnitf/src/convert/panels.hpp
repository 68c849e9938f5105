// A strip is as wide as its request. So that width does not matter, a very wide image is decoded in panels: some
// columns of tiles at a time, from top to bottom.
#pragma once

#include <vector>

#include "nitf/dataset.hpp"

namespace nitf::convert {

/// The windows of the request's panels, from the left. Empty if it is best decoded at once.
std::vector<j2k::Rect> plan_panels(const Dataset& dataset, const j2k::Request& request);

}  // namespace nitf::convert
