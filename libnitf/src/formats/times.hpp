// The time of capture, as formats spell it.
#pragma once

#include <string>
#include <string_view>

namespace nitf::formats {

/// CCYYMMDDhhmmss in UTC from that, from NITF 2.0's form, from TIFF's "2015:06:01 10:20:30", from ISO 8601 or from
/// RFC 1123. What the text leaves out is "--". Empty if it is no time.
std::string parse_time(std::string_view text);

/// "2015-06-01 10:20:30", with `separator` between the parts of the date. Empty if a part is unknown.
std::string spell_time(std::string_view time, char separator = '-');

}  // namespace nitf::formats
