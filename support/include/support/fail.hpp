// Throwing and warning with formatted messages.
#pragma once

#include <fmt/format.h>

#include "support/error.hpp"

namespace support {

template <class Format>
fmt::string_view text_of(const Format& format) {
#if FMT_VERSION >= 100000
  return format.get();
#else
  return format;
#endif
}

template <class... Args>
[[noreturn]] void fail(j2k::ErrorKind kind, fmt::format_string<Args...> format, Args&&... args) {
  throw j2k::Error(kind, fmt::vformat(text_of(format), fmt::make_format_args(args...)));
}

template <class... Args>
void warn(j2k::Warnings& warnings, fmt::format_string<Args...> format, Args&&... args) {
  warnings.push_back({fmt::vformat(text_of(format), fmt::make_format_args(args...)), false});
}

/// A warning that data was lost.
template <class... Args>
void warn_damage(j2k::Warnings& warnings, fmt::format_string<Args...> format, Args&&... args) {
  warnings.push_back({fmt::vformat(text_of(format), fmt::make_format_args(args...)), true});
}

inline void append(j2k::Warnings& to, const j2k::Warnings& from) { to.insert(to.end(), from.begin(), from.end()); }

}  // namespace support
