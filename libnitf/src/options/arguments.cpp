// Strict readers of option values.
#include "options/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include "support/ascii.hpp"
#include "support/text.hpp"

namespace nitf::options {
namespace {

[[noreturn]] void reject(std::string_view option, std::string_view text, std::string_view expected) {
  throw UsageError(fmt::format("--{} needs {}, not '{}'", option, expected, text));
}

/// All of `text` must be the number, but for spaces around it.
template <class Number>
std::optional<Number> to_number(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  Number value{};
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  if (result.ec != std::errc{} || result.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

uint64_t parse_limit(std::string_view text) {
  const size_t unit =
      text.empty() ? std::string_view::npos : std::string_view("kmgt").find(support::to_lower(text).back());
  const size_t shift = unit == std::string_view::npos ? 0 : 10 * (unit + 1);
  const auto value = to_number<uint64_t>(text.substr(0, text.size() - (shift != 0)));
  if (!value || *value > UINT64_MAX >> shift) reject("limit", text, "a whole number, which may end in K, M, G or T");
  return *value << shift;
}

}  // namespace

int64_t parse_integer(std::string_view option, std::string_view text, int64_t least, int64_t most) {
  const auto value = to_number<int64_t>(text);
  if (!value || *value < least || *value > most) {
    reject(option, text, fmt::format("a whole number from {} to {}", least, most));
  }
  return *value;
}

double parse_number(std::string_view option, std::string_view text) {
  const auto value = to_number<double>(text);
  if (!value || !std::isfinite(*value)) reject(option, text, "a number");
  return *value;
}

j2k::Rect parse_rectangle(std::string_view option, std::string_view text) {
  constexpr std::string_view kExpected = "X,Y,W,H: four whole numbers, X and Y from 0, W and H from 1";
  std::vector<uint32_t> sides;
  for (const std::string_view part : support::split(text, ',')) {
    const auto side = to_number<uint32_t>(part);
    if (!side) reject(option, text, kExpected);
    sides.push_back(*side);
  }
  if (sides.size() != 4 || sides[2] == 0 || sides[3] == 0) reject(option, text, kExpected);
  return {sides[0], sides[1], sides[2], sides[3]};
}

size_t parse_choice(std::string_view option, std::string_view text, std::initializer_list<std::string_view> choices) {
  std::string listed;
  size_t index = 0;
  for (const std::string_view choice : choices) {
    if (support::to_lower(choice) == support::to_lower(text)) return index;
    listed.append(index == 0 ? "" : index + 1 == choices.size() ? " or " : ", ").append(choice);
    ++index;
  }
  reject(option, text, listed);
}

Arguments::Arguments(std::span<const Option> known, NamedValues given, std::vector<std::string> operands)
    : operands_(std::move(operands)) {
  for (auto& entry : given) {
    const auto option = std::ranges::find(known, entry.first, &Option::long_name);
    if (option == known.end() || entry.first.empty())
      throw UsageError(fmt::format("there is no option --{}", entry.first));
    if (has(entry.first) && !option->repeats && !option->value.empty())
      throw UsageError(fmt::format("--{} is given more than once", entry.first));
    options_.push_back(std::move(entry));
  }
}

bool Arguments::has(std::string_view option) const { return text(option).has_value(); }

std::optional<std::string> Arguments::text(std::string_view option) const {
  for (const auto& [name, value] : options_) {
    if (name == option) return value;
  }
  return std::nullopt;
}

std::vector<std::string> Arguments::texts(std::string_view option) const {
  std::vector<std::string> values;
  for (const auto& [name, value] : options_) {
    if (name == option) values.push_back(value);
  }
  return values;
}

std::optional<int64_t> Arguments::integer(std::string_view option, int64_t least, int64_t most) const {
  const auto value = text(option);
  return value ? std::optional(parse_integer(option, *value, least, most)) : std::nullopt;
}

std::vector<int64_t> Arguments::integers(std::string_view option, int64_t least, int64_t most) const {
  std::vector<int64_t> values;
  for (const std::string& list : texts(option)) {
    for (const std::string_view part : support::split(list, ','))
      values.push_back(parse_integer(option, part, least, most));
  }
  return values;
}

std::optional<double> Arguments::positive_number(std::string_view option) const {
  const auto value = text(option);
  if (!value) return std::nullopt;
  const double number = parse_number(option, *value);
  if (number <= 0) reject(option, *value, "a number above 0");
  return number;
}

std::vector<double> Arguments::numbers(std::string_view option) const {
  std::vector<double> values;
  for (const std::string& list : texts(option)) {
    for (const std::string_view part : support::split(list, ',')) values.push_back(parse_number(option, part));
  }
  return values;
}

std::optional<size_t> Arguments::choice(std::string_view option,
                                        std::initializer_list<std::string_view> choices) const {
  const auto value = text(option);
  return value ? std::optional(parse_choice(option, *value, choices)) : std::nullopt;
}

std::vector<std::pair<std::string, std::string>> Arguments::assignments(std::string_view option) const {
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const std::string& value : texts(option)) {
    const size_t equals = value.find('=');
    if (equals == 0 || equals == std::string::npos) reject(option, value, "NAME=VALUE");
    pairs.emplace_back(value.substr(0, equals), value.substr(equals + 1));
  }
  return pairs;
}

std::optional<j2k::Rect> Arguments::rectangle(std::string_view option) const {
  const auto value = text(option);
  return value ? std::optional(parse_rectangle(option, *value)) : std::nullopt;
}

void Arguments::allow_one_of(std::initializer_list<std::string_view> options) const {
  std::string_view first;
  for (const std::string_view option : options) {
    if (!has(option)) continue;
    if (!first.empty()) throw UsageError(fmt::format("--{} and --{} cannot be used together", first, option));
    first = option;
  }
}

j2k::Request Arguments::request() const {
  j2k::Request request;
  request.window = rectangle("window");
  request.reduce = static_cast<int>(integer("reduce", 0, INT32_MAX).value_or(0));
  request.layers = static_cast<int>(integer("layers", 1, INT32_MAX).value_or(0));
  for (const int64_t band : integers("bands", 1, INT32_MAX)) request.bands.push_back(static_cast<uint32_t>(band - 1));
  return request;
}

std::optional<size_t> Arguments::image() const {
  const auto number = integer("image", 1, INT32_MAX);
  return number ? std::optional<size_t>(*number - 1) : std::nullopt;
}

std::optional<j2k::Progression> Arguments::progression() const {
  const auto index = choice("progression", {"LRCP", "RLCP", "RPCL", "PCRL", "CPRL"});
  return index ? std::optional(static_cast<j2k::Progression>(*index)) : std::nullopt;
}

std::optional<j2k::Profile> Arguments::profile() const {
  if (support::to_lower(text("profile").value_or("")) == "profile-1") return j2k::Profile::profile1;
  const auto index = choice("profile", {"npje", "epje", "tpje", "lpje", "spje", "profile1"});
  return index ? std::optional(static_cast<j2k::Profile>(*index)) : std::nullopt;
}

j2k::Limits Arguments::limits() const {
  j2k::Limits limits;
  uint64_t* const members[] = {&limits.pixels,    &limits.tiles,    &limits.components, &limits.packets,
                               &limits.box_depth, &limits.tre_loop, &limits.memory};
  for (auto& [name, value] : assignments("limit")) {
    std::replace(name.begin(), name.end(), '-', '_');
    *members[parse_choice("limit", name,
                          {"pixels", "tiles", "components", "packets", "box_depth", "tre_loop", "memory"})] =
        parse_limit(value);
  }
  return limits;
}

}  // namespace nitf::options
