#pragma once
// Bare samples as an input, which may come down a pipe of any length.

#include "jobs/session.hpp"

namespace nitf::jobs {

/// --raw and --interleave.
std::optional<RawLayout> raw_layout(const Session& session);

/// IN, for that layout.
j2k::SourcePtr open_raw_input(Session& session, const RawLayout& layout);

}  // namespace nitf::jobs
