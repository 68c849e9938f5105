// Taking text apart, and showing it safely.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/ascii.hpp"

namespace support {

/// Always at least one part. They point into `text`.
std::vector<std::string_view> split(std::string_view text, std::string_view separator);
inline std::vector<std::string_view> split(std::string_view text, char separator) {
  return split(text, std::string_view(&separator, 1));
}

/// "a", "a or b", "a, b or c".
std::string listed(const std::vector<std::string>& items, std::string_view last_word);

/// In lower case, with its dot; empty if the file's name has none.
std::string extension_of(std::string_view path);

/// Text that cannot steer a terminal: control characters, marks that reorder text and bytes that are not UTF-8 become
/// \xNN. With `keep_lines`, line feeds and tabs stay.
std::string escape_controls(std::string_view text, bool keep_lines = false);

}  // namespace support
