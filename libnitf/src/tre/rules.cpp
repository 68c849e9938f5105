#include "tre/rules.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tre/value.hpp"

namespace nitf::tre {
namespace {

bool in_charset(char c, Charset charset) {
  const auto byte = static_cast<uint8_t>(c);
  if (charset == Charset::any || (byte >= 0x20 && byte <= 0x7E)) return true;
  return charset == Charset::ecs && (byte >= 0xA0 || c == '\n' || c == '\f' || c == '\r');
}

bool is_listed(const Node& node, const Field& field) {
  return std::any_of(node.values.begin(), node.values.end(),
                     [&](const std::string& value) { return trim(value) == trim(field.raw); });
}

std::optional<std::string> wanted_text(const Node& node, const Field& field) {
  if (!std::all_of(field.raw.begin(), field.raw.end(), [&](char c) { return in_charset(c, node.charset); })) {
    return node.charset == Charset::bcs ? "printable ASCII (BCS-A)" : "printable Latin-1 (ECS)";
  }
  if (node.values.empty() || is_listed(node, field)) return std::nullopt;
  std::string list;
  for (const std::string& value : node.values) list += (list.empty() ? "one of " : ", ") + quote(trim(value));
  return list;
}

std::optional<std::string> wanted_number(const Definition& definition, const Node& node, const Field& field) {
  if (is_listed(node, field)) return std::nullopt;
  if (field.type == Type::blank && !definition.filled) return std::nullopt;
  if (node.kind == Node::Kind::integer && field.type != Type::integer) return "a whole number";
  if (node.kind == Node::Kind::real && field.type != Type::real) return "a number";
  if (field.type != Type::integer && field.type != Type::real) return std::nullopt;
  if (field.real < node.min || field.real > node.max) return fmt::format("from {} to {}", node.min, node.max);
  if (node.is_decimal() && field.raw.find(' ') != std::string::npos) return "filled with zeros, not spaces";
  return std::nullopt;
}

}  // namespace

std::optional<std::string> broken_rule(const Definition& definition, const Node& node, const Field& field) {
  if (node.kind == Node::Kind::bytes) return std::nullopt;
  const auto wanted = node.kind == Node::Kind::text ? wanted_text(node, field) : wanted_number(definition, node, field);
  if (!wanted) return std::nullopt;
  const bool readable = node.kind == Node::Kind::text || node.is_decimal();
  return fmt::format("{} is {}; it must be {}", node.name, readable ? quote(field.raw) : fmt::format("{}", field.real),
                     *wanted);
}

}  // namespace nitf::tre
