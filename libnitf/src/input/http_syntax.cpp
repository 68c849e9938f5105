#include "input/http_syntax.hpp"

#include <algorithm>

#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::http {
namespace {

bool skip(std::string_view& text, std::string_view start) {
  if (!support::equal_ignoring_case(text.substr(0, start.size()), start)) return false;
  text.remove_prefix(start.size());
  return true;
}

}  // namespace

std::string scheme_of(std::string_view name) {
  const size_t end = name.find("://");
  if (end == std::string_view::npos) return {};
  const std::string_view scheme = name.substr(0, end);
  const auto allowed = [](char c) { return support::is_alnum(c) || c == '+' || c == '-'; };
  return std::all_of(scheme.begin(), scheme.end(), allowed) ? support::to_lower(scheme) : std::string();
}

Url::Url(std::string_view text) : scheme(scheme_of(text)) {
  if (scheme.empty()) return;
  text.remove_prefix(scheme.size() + 3);
  const std::string_view authority = text.substr(0, text.find_first_of("/?#"));
  const size_t at = authority.rfind('@');
  if (at != std::string_view::npos) user = authority.substr(0, at + 1);
  host = support::to_lower(authority.substr(user.size()));
  const std::string_view usual_port = scheme == "https" ? ":443" : ":80";
  if (host.ends_with(usual_port)) host.resize(host.size() - usual_port.size());
  rest = text.substr(authority.size());
}

std::string Url::text() const { return scheme + "://" + user + host + rest; }

bool Url::trusts(const Url& other) const {
  return host == other.host && (scheme == other.scheme || other.scheme == "https");
}

std::string percent_encoded(std::string_view text, std::string_view kept) {
  constexpr std::string_view kUnreserved = "-._~";
  std::string result;
  for (const char c : text) {
    if (support::is_alnum(c) || kUnreserved.find(c) != std::string_view::npos || kept.find(c) != std::string_view::npos)
      result += c;
    else
      result += fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return result;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return support::trim(line);
}

std::optional<Field> parse_field(std::string_view line) {
  const size_t colon = line.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const std::string_view name = support::trim(line.substr(0, colon)), value = support::trim(line.substr(colon + 1));
  const auto in_name = [](char c) { return support::is_printable(c) && c != ' '; };
  const auto breaks_value = [](char c) { return support::is_control(c) && c != '\t'; };
  if (name.empty() || !std::all_of(name.begin(), name.end(), in_name) ||
      std::any_of(value.begin(), value.end(), breaks_value))
    return std::nullopt;
  return Field{support::to_lower(name), std::string(value)};
}

std::vector<Field> parse_fields(std::string_view text, std::string_view origin) {
  std::vector<Field> fields;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    if (line.empty() || line.starts_with('#')) continue;
    std::optional<Field> field = parse_field(line);
    if (!field)
      support::fail(j2k::ErrorKind::request, "line {} of {} is not of the form 'Name: value'", number, origin);
    fields.push_back(std::move(*field));
  }
  return fields;
}

std::optional<ContentRange> parse_content_range(std::string_view value) {
  if (!skip(value, "bytes")) return std::nullopt;
  skip(value, "=");  // as some servers write it
  const auto first = support::take_number<uint64_t>(value);
  if (!first || !skip(value, "-")) return std::nullopt;
  const auto last = support::take_number<uint64_t>(value);
  if (!last || !skip(value, "/")) return std::nullopt;
  const auto size = support::parse_number<uint64_t>(value);
  if (!size || *size > INT64_MAX || *first > *last || *last >= *size) return std::nullopt;
  return ContentRange{{*first, *last - *first + 1}, *size};
}

std::vector<Part> parse_parts(std::string_view body) {
  std::vector<Part> parts;
  std::optional<ContentRange> place;
  // Each part states its length, so the boundary is just a line that is no field.
  for (std::string_view rest = body; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (const auto field = parse_field(line); field && field->name == "content-range")
      place = parse_content_range(field->value);
    if (!line.empty() || !place) continue;
    if (place->range.length > rest.size()) break;
    const size_t start = body.size() - rest.size();
    rest.remove_prefix(place->range.length);
    if (!rest.starts_with("\r\n--") && !rest.starts_with("\n--")) break;
    parts.push_back({*place, start});
    place.reset();
  }
  return parts;
}

std::string_view opaque_tag(std::string_view tag) {
  skip(tag, "W/");
  if (tag.size() >= 2 && tag.starts_with('"') && tag.ends_with('"')) tag = tag.substr(1, tag.size() - 2);
  return tag;
}

}  // namespace nitf::http
