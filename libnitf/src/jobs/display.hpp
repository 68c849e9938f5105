#pragma once

#include "jobs/session.hpp"
#include "nitf/render.hpp"

namespace nitf::jobs {

/// --render, --thumbnail, --compose, --stretch and --banner. Nothing if none of them is given.
std::optional<RenderOptions> read_rendering(const options::Arguments& arguments);

}  // namespace nitf::jobs
