// Putting an edited TRE back.
#pragma once

#include <fmt/format.h>
#include <cmath>
#include "nitf/fields.hpp"
#include "nitf/tre.hpp"

namespace nitf::product {

inline j2k::Bytes bytes_of(const tre::Record& record) {
  const std::string data = tre::encode(record);
  return {data.begin(), data.end()};
}

inline void store(Header& header, const tre::Record& record) { header.set_tre(record.tag, bytes_of(record)); }

/// A grid's origin, with as many decimals as fifteen characters hold.
inline std::string origin_text(double value) {
  const auto digits = static_cast<int>(fmt::format("{:.0f}", std::abs(value)).size());
  return fmt::format("{:+015.{}f}", value + 0.0, std::max(13 - digits, 0));
}

}  // namespace nitf::product
