// All that a file's headers say, as one tree of values: what nitf-info prints.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "j2k/error.hpp"
#include "j2k/io.hpp"
#include "j2k/limits.hpp"

namespace nitf {

struct Value {
  struct List {};
  struct Object {};

  /// Text is always UTF-8, and may hold control characters.
  std::variant<std::monostate, bool, int64_t, double, std::string, List, Object> content{};
  std::string name{};          ///< Of a member of an object.
  std::vector<Value> items{};  ///< Of a list, or an object's members in order.

  bool is_null() const { return std::holds_alternative<std::monostate>(content); }
  bool is_list() const { return std::holds_alternative<List>(content); }
  bool is_object() const { return std::holds_alternative<Object>(content); }
  /// A null value if there is no such member.
  const Value& operator[](std::string_view member) const;
};

struct DescribeOptions {
  std::string name;         ///< For the member "file".
  bool codestream = false;  ///< Add markers, tile-parts and bytes by layer and resolution, which reads much more.
  j2k::Limits limits;
  std::string path{};  ///< Where a local file lies, so that its side files are found.
};

/// Describes a NITF, NSIF, JP2, bare codestream, TIFF, PNG or PNM. Warnings are listed in the result, and added to
/// `warnings`.
Value describe(const j2k::SourcePtr& source, const DescribeOptions& options = {}, j2k::Warnings* warnings = nullptr);

/// One line of ASCII, with no line feed.
std::string to_json(const Value& value);

/// What `nitf-info --json` prints.
inline std::string describe_json(const j2k::SourcePtr& source, const DescribeOptions& options = {}) {
  return to_json(describe(source, options));
}

}  // namespace nitf
