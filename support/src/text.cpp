#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/utf8.hpp"

namespace support {
namespace {

/// The length of the UTF-8 character that starts `text`, or 0 if it is malformed or not safe to show.
size_t printable_length(std::string_view text) {
  const auto [code, length] = first_character(text);
  const bool controls = code < 0x20 || (code >= 0x7F && code < 0xA0);
  const bool steers = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return length <= text.size() && !controls && !steers ? length : 0;
}

}  // namespace

std::vector<std::string_view> split(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + separator.size());
  }
  parts.push_back(text);
  return parts;
}

std::string listed(const std::vector<std::string>& items, std::string_view last_word) {
  std::string text;
  for (size_t index = 0; index < items.size(); ++index) {
    if (index > 0) text += index + 1 == items.size() ? fmt::format(" {} ", last_word) : ", ";
    text += items[index];
  }
  return text;
}

std::string extension_of(std::string_view path) {
  const size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] == '/' ? "" : to_lower(path.substr(dot));
}

std::string escape_controls(std::string_view text, bool keep_lines) {
  std::string safe;
  while (!text.empty()) {
    const size_t length = keep_lines && (text[0] == '\n' || text[0] == '\t') ? 1 : printable_length(text);
    if (length == 0) safe += fmt::format("\\x{:02x}", static_cast<uint8_t>(text[0]));
    safe += text.substr(0, length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return safe;
}

}  // namespace support
