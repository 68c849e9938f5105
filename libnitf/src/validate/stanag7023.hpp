#pragma once

#include "nitf/validate.hpp"

namespace nitf::validation {

/// A STANAG 7023 record: its packets and end markers, and each JPEG 2000 frame against its tables and SPJE.
j2k::Validation check_stanag7023(const j2k::SourcePtr& source, const ValidationOptions& options,
                                 const j2k::Execution& execution);

}  // namespace nitf::validation
