// Text as editors and spreadsheets save it.
#pragma once

#include <string>
#include <string_view>

#include "j2k/io.hpp"

namespace nitf::formats {

/// UTF-16 and UTF-32 become UTF-8, and the byte-order mark is removed. Other bytes are left as they are.
std::string decode_text(const j2k::Bytes& bytes, std::string_view file_name);
bool is_utf8(std::string_view text);
/// UTF-8 with every letter in lower case, for comparing.
std::u32string without_case(std::string_view text);
/// Without spaces of any kind, or stray byte-order marks, at either end.
std::string_view trim(std::string_view text);

}  // namespace nitf::formats
