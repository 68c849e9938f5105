// The parts of URLs and of HTTP messages that remote reads need (RFC 3986, RFC 9110).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "j2k/io.hpp"

namespace nitf::http {

/// The scheme of a URL in lower case, or nothing if `name` is not one.
std::string scheme_of(std::string_view name);

struct Url {
  explicit Url(std::string_view text);
  std::string text() const;
  /// Whether credentials meant for this address may go to `other`: the same server, or its https form.
  bool trusts(const Url& other) const;

  std::string scheme;
  std::string user;  ///< With the password and the "@".
  std::string host;  ///< In lower case, with the port unless it is the scheme's own.
  std::string rest;  ///< The path, query and fragment.
};

/// Escapes all but RFC 3986's unreserved characters and those of `kept`.
std::string percent_encoded(std::string_view text, std::string_view kept = {});

/// Takes one line off `text`, and returns it without its white space at either end.
std::string_view take_line(std::string_view& text);

struct Field {
  std::string name;  ///< In lower case.
  std::string value;
};
/// Of a line "Name: value".
std::optional<Field> parse_field(std::string_view line);
/// Lines that a user wrote; blank ones and # comments are skipped. The error names `origin` and never quotes a line.
std::vector<Field> parse_fields(std::string_view text, std::string_view origin);

struct ContentRange {
  j2k::ByteRange range;
  uint64_t size = 0;  ///< Of the whole file.
};
std::optional<ContentRange> parse_content_range(std::string_view value);

struct Part {
  ContentRange place;
  size_t start = 0;  ///< In the body.
};
/// The sound parts at the start of a multipart/byteranges body.
std::vector<Part> parse_parts(std::string_view body);

/// An ETag without what weak comparison ignores.
std::string_view opaque_tag(std::string_view tag);

}  // namespace nitf::http
