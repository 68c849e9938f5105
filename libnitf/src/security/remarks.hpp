// Markings in formats that have only free text for them.
#pragma once

#include <string>
#include <string_view>

#include "nitf/marking.hpp"

namespace nitf::security {

/// "Image: SECRET (US). File: SECRET (US).", or nothing if neither marking restricts.
std::string sentence(const Marking& image, const Marking& file);

/// Adds to the two markings whatever a comment or description says of them: a `sentence`, a marking or a banner.
void read_remark(std::string_view remark, Marking& image, Marking& file);

}  // namespace nitf::security
