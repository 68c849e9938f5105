// Making and reading the bytes of JP2 boxes.
#pragma once

#include <string_view>

#include "j2k/jp2.hpp"

namespace nitf::formats {

/// Appends a big-endian number.
inline void put(j2k::Bytes& out, uint64_t value, int bytes) {
  while (bytes-- > 0) out.push_back(static_cast<uint8_t>(value >> 8 * bytes));
}

template <class Content = j2k::Bytes>
void put_box(j2k::Bytes& out, std::string_view type, const Content& content) {
  put(out, 8 + content.size(), 4);
  out.insert(out.end(), type.begin(), type.end());
  out.insert(out.end(), content.begin(), content.end());
}

/// A box of metadata that is larger is not read.
constexpr uint64_t kLargestMetadataBox = uint64_t{64} << 20;

}  // namespace nitf::formats
