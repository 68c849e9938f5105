#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "nitf/tre.hpp"
#include "tre/value.hpp"

namespace nitf::tre {
namespace {

/// The field of that name with its old value gone, or a new one.
Field& renewed(Group& group, std::string_view name, Type type) {
  Field fresh{.name = std::string(name), .type = type};
  Field* field = group.find(name);
  return field != nullptr ? (*field = std::move(fresh)) : group.fields.emplace_back(std::move(fresh));
}

}  // namespace

const Field* Group::find(std::string_view name) const {
  const auto found = std::find_if(fields.begin(), fields.end(), [&](const Field& field) { return field.name == name; });
  return found != fields.end() ? &*found : nullptr;
}

Field* Group::find(std::string_view name) { return const_cast<Field*>(std::as_const(*this).find(name)); }

std::optional<int64_t> Group::integer(std::string_view name) const {
  const Field* field = find(name);
  if (field != nullptr && field->type == Type::integer) return field->integer;
  const auto value = real(name);
  if (!value || std::trunc(*value) != *value || std::abs(*value) >= 0x1p63) return std::nullopt;
  return static_cast<int64_t>(*value);
}

std::optional<double> Group::real(std::string_view name) const {
  const Field* field = find(name);
  if (field == nullptr || (field->type != Type::integer && field->type != Type::real)) return std::nullopt;
  return field->real;
}

std::string Group::text(std::string_view name) const {
  const Field* field = find(name);
  if (field == nullptr) return {};
  if (field->type != Type::integer && field->type != Type::real) return field->text;
  if (parse_real(field->raw) == field->real) return std::string(trim(field->raw));
  return field->type == Type::integer ? std::to_string(field->integer) : fmt::format("{}", field->real);
}

const std::vector<Group>& Group::entries(std::string_view name) const {
  static const std::vector<Group> none;
  const Field* field = find(name);
  return field != nullptr ? field->entries : none;
}

std::vector<Group>& Group::loop(std::string_view name) {
  Field* field = find(name);
  return (field != nullptr && field->type == Type::loop ? *field : renewed(*this, name, Type::loop)).entries;
}

Group& Group::set(std::string_view name, std::string_view text) {
  std::string copy(text);  // `text` may lie in the field that is replaced.
  renewed(*this, name, Type::text).text = std::move(copy);
  return *this;
}

Group& Group::set(std::string_view name, double value) {
  renewed(*this, name, Type::real).real = value;
  return *this;
}

Group& Group::set_integer(std::string_view name, int64_t value) {
  Field& field = renewed(*this, name, Type::integer);
  field.integer = value;
  field.real = static_cast<double>(value);
  return *this;
}

}  // namespace nitf::tre
