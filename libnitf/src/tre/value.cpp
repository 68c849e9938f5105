#include "tre/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "tre/definition.hpp"

namespace nitf::tre {
namespace {

using Kind = Node::Kind;
using Bytes = std::optional<std::string>;

constexpr size_t kNone = std::string_view::npos;
constexpr int kDoubleDigits = 17;

template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), number);
  if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size()) return std::nullopt;
  return number;
}

void hold_integer(Field& field, int64_t value) {
  field.type = Type::integer;
  field.integer = value;
  field.real = static_cast<double>(value);
}

void hold_real(Field& field, double value) {
  field.type = Type::real;
  field.real = value;
}

void hold_text(Field& field, Type type, std::string_view text) {
  field.type = type;
  field.text = text;
}

void read_decimal(Kind kind, std::string_view text, Field& field) {
  if (text.find_first_not_of(" -") == kNone) {
    field.type = Type::blank;
  } else if (const auto integer = kind == Kind::integer ? parse_number<int64_t>(text) : std::nullopt) {
    hold_integer(field, *integer);
  } else if (const auto real = parse_real(text)) {
    hold_real(field, *real);
  } else {
    hold_text(field, Type::text, trim(text));
  }
}

bool is_number_size(Kind kind, size_t size) {
  return kind == Kind::binary_float ? size == 4 || size == 8 : size >= 1 && size <= 8;
}

/// The double nearest to the shortest decimal that reads back as `value`, so that 0.1f is shown as 0.1.
double widen(float value) { return parse_real(fmt::format("{}", value)).value_or(value); }

void read_binary_number(Kind kind, std::string_view raw, Field& field) {
  uint64_t bits = 0;
  for (const char byte : raw) bits = bits << 8 | static_cast<uint8_t>(byte);
  if (kind == Kind::binary_float) {
    const double value =
        raw.size() == 4 ? widen(std::bit_cast<float>(static_cast<uint32_t>(bits))) : std::bit_cast<double>(bits);
    if (std::isfinite(value)) hold_real(field, value);
    if (std::isinf(value)) hold_text(field, Type::binary, raw);
  } else if (kind == Kind::binary_signed) {
    const size_t unused = 64 - 8 * raw.size();
    hold_integer(field, static_cast<int64_t>(bits << unused) >> unused);
  } else if (bits > INT64_MAX) {
    hold_real(field, static_cast<double>(bits));
  } else {
    hold_integer(field, static_cast<int64_t>(bits));
  }
}

std::optional<int64_t> whole(const Field& value) {
  if (value.type == Type::integer) return value.integer;
  if (value.type != Type::real || std::trunc(value.real) != value.real || std::abs(value.real) >= 0x1p63) return {};
  return static_cast<int64_t>(value.real);
}

/// Puts zeros between the sign and the digits.
Bytes zero_filled(std::string number, size_t size) {
  if (number.size() > size) return std::nullopt;
  return number.insert(number.starts_with('+') || number.starts_with('-') ? 1 : 0, size - number.size(), '0');
}

Bytes space_filled(const std::string& text, size_t size) {
  if (text.size() > size) return std::nullopt;
  return text + std::string(size - text.size(), ' ');
}

std::string fixed(double value, int decimals, bool plus) {
  const std::string digits = fmt::format("{:.{}f}", std::abs(value), decimals);
  const bool negative = value < 0 && digits.find_first_not_of("0.") != kNone;
  return (negative ? "-" : plus ? "+" : "") + digits;
}

std::string scientific(double value, int decimals, int exponent_digits, bool plus) {
  const std::string plain = fmt::format("{:.{}E}", std::abs(value), decimals);
  const size_t mark = plain.find('E');
  const int exponent = parse_number<int>(std::string_view(plain).substr(mark + 1)).value_or(0);
  const int lowest = 1 - static_cast<int>(std::pow(10, std::min(exponent_digits, 3)));
  // Too small for the exponent's digits: the mantissa gives up its leading digits instead.
  if (exponent < lowest) return fmt::format("{}E{}", fixed(value / std::pow(10, lowest), decimals, plus), lowest);
  const char* sign = value < 0 ? "-" : plus ? "+" : "";
  return fmt::format("{}{}E{:+0{}}", sign, plain.substr(0, mark), exponent, exponent_digits + 1);
}

Bytes write_pictured(double value, std::string_view picture) {
  const size_t mark = std::min(picture.find('E'), picture.size());
  const size_t point = picture.find('.');
  const int decimals = point == kNone ? 0 : static_cast<int>(mark - point - 1);
  const bool plus = picture.starts_with('+');
  if (mark == picture.size()) return zero_filled(fixed(value, decimals, plus), picture.size());
  return zero_filled(scientific(value, decimals, static_cast<int>(picture.size() - mark - 2), plus), picture.size());
}

/// With no picture to follow: the spelling that fits and is nearest to the value, a plain one if that is as near.
Bytes write_nearest(double value, size_t size) {
  Bytes best;
  double best_error = INFINITY;
  const auto consider = [&](const std::string& spelling) {
    const double error = std::abs(parse_real(spelling).value_or(INFINITY) - value);
    if (spelling.size() > size || error >= best_error) return;
    best = zero_filled(spelling, size);
    best_error = error;
  };
  for (int decimals = 0; decimals <= kDoubleDigits; ++decimals) consider(fixed(value, decimals, false));
  for (int decimals = 0; decimals < kDoubleDigits; ++decimals) {
    // An exponent may add precision to a small number, but must not hide that a large one does not fit.
    if (std::abs(value) < 1 || decimals >= 3)
      consider(scientific(value, decimals, std::abs(value) < 1e-9 ? 2 : 1, false));
  }
  return best;
}

Bytes write_decimal(const Node& node, const Field& value, size_t size) {
  if (value.type == Type::blank) return std::string(size, ' ');
  if (value.type == Type::text || value.type == Type::binary) {
    const bool listed = std::find(node.values.begin(), node.values.end(), value.text) != node.values.end();
    if (value.text.size() == size || listed) return space_filled(value.text, size);
    Field number;
    read_decimal(node.kind, value.text, number);
    return number.type == Type::text ? std::nullopt : write_decimal(node, number, size);
  }
  if (node.kind == Kind::integer) {
    const auto integer = whole(value);
    if (!integer) return std::nullopt;
    return zero_filled(fmt::format("{}{}", node.format.starts_with('+') && *integer >= 0 ? "+" : "", *integer), size);
  }
  if (!std::isfinite(value.real)) return std::nullopt;
  return node.format.empty() ? write_nearest(value.real, size) : write_pictured(value.real, node.format);
}

std::string big_endian(uint64_t bits, size_t size) {
  std::string bytes(size, '\0');
  for (size_t i = size; i-- > 0; bits >>= 8) bytes[i] = static_cast<char>(bits & 0xFF);
  return bytes;
}

Bytes write_binary_number(Kind kind, const Field& value, size_t size) {
  if (kind == Kind::binary_float) {
    const double real = value.type == Type::blank ? NAN : value.real;
    if (size == 8) return big_endian(std::bit_cast<uint64_t>(real), size);
    if (std::abs(real) > std::numeric_limits<float>::max()) return std::nullopt;
    return big_endian(std::bit_cast<uint32_t>(static_cast<float>(real)), size);
  }
  const auto integer = whole(value);
  if (!integer || (kind == Kind::binary_unsigned && *integer < 0)) return std::nullopt;
  const size_t value_bits = kind == Kind::binary_signed ? 8 * size - 1 : std::min<size_t>(8 * size, 63);
  if (const int64_t above = *integer >> value_bits; above != 0 && above != -1) return std::nullopt;
  return big_endian(static_cast<uint64_t>(*integer), size);
}

}  // namespace

std::string_view trim(std::string_view text) {
  const size_t first = text.find_first_not_of(' ');
  return first == kNone ? std::string_view() : text.substr(first, text.find_last_not_of(' ') + 1 - first);
}

std::string quote(std::string_view bytes) {
  constexpr size_t kShown = 40;
  std::string quoted = "\"";
  for (const char c : bytes.substr(0, kShown)) {
    quoted += c >= ' ' && c <= '~' ? std::string(1, c) : fmt::format("\\x{:02X}", static_cast<uint8_t>(c));
  }
  return quoted + (bytes.size() > kShown ? "...\"" : "\"");
}

std::optional<double> parse_real(std::string_view text) {
  const auto real = parse_number<double>(text);
  return real && std::isfinite(*real) ? real : std::nullopt;
}

bool is_picture(std::string_view format) {
  const size_t mark = format.find('E');
  return format.find_first_not_of("+9.E") == kNone && format.find('9') < mark &&
         (mark == kNone || format.substr(mark).starts_with("E+9")) && parse_real(format.substr(0, mark));
}

Field read_value(const Node& node, std::string_view raw, uint64_t offset) {
  Field field{.name = node.name, .raw = std::string(raw), .offset = offset};
  if (node.kind == Kind::text) {
    hold_text(field, Type::text, trim(raw));
  } else if (node.is_decimal()) {
    read_decimal(node.kind, raw, field);
  } else if (node.kind != Kind::bytes && is_number_size(node.kind, raw.size())) {
    read_binary_number(node.kind, raw, field);
  } else {
    hold_text(field, Type::binary, raw);
  }
  return field;
}

std::optional<std::string> write_value(const Node& node, const Field& value, size_t size) {
  if (value.type == Type::loop) return std::nullopt;
  if (node.is_decimal()) return write_decimal(node, value, size);
  const bool is_number = value.type == Type::integer || value.type == Type::real;
  if (node.kind == Kind::text) {
    if (!is_number) return space_filled(value.text, size);
    const auto integer = whole(value);
    return integer ? zero_filled(std::to_string(*integer), size) : std::nullopt;
  }
  if (node.kind != Kind::bytes && is_number_size(node.kind, size) && value.text.empty()) {
    return write_binary_number(node.kind, is_number ? value : Field(), size);
  }
  return !is_number && value.text.size() == size ? Bytes(value.text) : std::nullopt;
}

Field default_value(const Node& node, size_t size) {
  Field field;
  if (node.kind == Kind::text || (node.is_decimal() && !node.initial.empty())) {
    hold_text(field, Type::text, node.initial);
  } else if (node.kind == Kind::bytes || (!node.is_decimal() && !is_number_size(node.kind, size))) {
    hold_text(field, Type::binary, std::string(size, '\0'));
  } else {
    hold_integer(field, parse_number<int64_t>(node.initial).value_or(0));
  }
  return field;
}

}  // namespace nitf::tre
