// Big-endian numbers and padded text, as the tables have them.
#pragma once

#include <string>
#include <string_view>

#include "j2k/io.hpp"

namespace nitf::stanag7023 {

/// 0 beyond the end.
inline uint64_t number_at(std::span<const uint8_t> bytes, size_t offset, size_t size) {
  uint64_t value = 0;
  for (size_t at = offset; at < offset + size && offset + size <= bytes.size(); ++at) value = value << 8 | bytes[at];
  return value;
}

inline void put_number(j2k::Bytes& bytes, uint64_t value, size_t size) {
  while (size-- > 0) bytes.push_back(static_cast<uint8_t>(value >> 8 * size));
}

/// Text is padded with zeros.
inline std::string text_at(std::span<const uint8_t> bytes, size_t offset, size_t size) {
  std::string text;
  for (size_t at = offset; at < offset + size && at < bytes.size() && bytes[at] != 0; ++at)
    text += static_cast<char>(bytes[at]);
  return text;
}

inline void put_text(j2k::Bytes& bytes, std::string_view text, size_t size) {
  for (size_t at = 0; at < size; ++at) bytes.push_back(at < text.size() ? static_cast<uint8_t>(text[at]) : 0);
}

}  // namespace nitf::stanag7023
