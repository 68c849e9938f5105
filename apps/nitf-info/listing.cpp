// The views that treat every value alike: --all, --xml and --field.
#include <algorithm>
#include <charconv>
#include <pugixml.hpp>

#include "common/console.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"
#include "views.hpp"

namespace apps::info {
namespace {

using nitf::Value;

constexpr int kValueColumn = 26;

bool is_scalar(const Value& value) { return !value.is_list() && !value.is_object(); }

/// What one item of a list is called.
std::string item_name(std::string_view list) {
  if (list == "boxes") return "box";
  if (list == "des" || list == "res") return "segment";
  if (list == "main_header") return "marker";
  const bool plural = list.ends_with('s') && list == support::to_lower(list);
  return plural ? std::string(list.substr(0, list.size() - 1)) : "item";
}

void list_value(const Value& value, const std::string& label, int indent, std::string& out) {
  if (value.items.empty() && !is_scalar(value)) return;
  if (is_scalar(value) || (value.is_list() && std::ranges::all_of(value.items, is_scalar))) {
    const std::string line =
        fmt::format("{:{}}{:<{}} {}", "", indent, label, std::max(kValueColumn - indent, 1), plain(value));
    out.append(line, 0, line.find_last_not_of(' ') + 1) += '\n';
  } else if (value.is_list()) {
    for (size_t i = 0; i < value.items.size(); ++i) {
      list_value(value.items[i], fmt::format("{}/{}", label, i + 1), indent, out);
    }
  } else {
    out += fmt::format("{:{}}{}\n", "", indent, label);
    for (const Value& member : value.items) list_value(member, escape_controls(member.name), indent + 2, out);
  }
}

/// XML has no way to spell control characters, U+FFFE or U+FFFF, so they become \xNN.
std::string xml_text(const Value& value) {
  const auto* text = std::get_if<std::string>(&value.content);
  std::string result = text ? escape_controls(*text, true) : plain(value);
  for (const std::string_view banned : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) {
    for (size_t at = 0; (at = result.find(banned, at)) != std::string::npos;) {
      result.replace(at, banned.size(), fmt::format("\\xEF\\xBF\\x{:X}", static_cast<uint8_t>(banned.back())));
    }
  }
  return result;
}

bool is_xml_name(std::string_view name) {
  const auto is_letter = [](char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '_'; };
  return !name.empty() && is_letter(name[0]) &&
         std::ranges::all_of(name, [&](char c) { return is_letter(c) || (c >= '0' && c <= '9'); });
}

void append_xml(pugi::xml_node parent, const std::string& name, const Value& value) {
  pugi::xml_node node = parent.append_child(is_xml_name(name) ? name.c_str() : "field");
  if (!is_xml_name(name)) node.append_attribute("name") = xml_text({name}).c_str();
  if (const std::string text = is_scalar(value) ? xml_text(value) : ""; !text.empty()) node.text() = text.c_str();
  for (const Value& item : value.items) append_xml(node, value.is_list() ? item_name(name) : item.name, item);
}

/// A member in any letter case, an item from 1, or a TRE by its tag.
const Value* step_into(const Value& value, std::string_view step) {
  size_t number = 0;
  if (value.is_list() && std::from_chars(step.begin(), step.end(), number).ptr == step.end()) {
    return number >= 1 && number <= value.items.size() ? &value.items[number - 1] : nullptr;
  }
  for (const Value& item : value.items) {
    if (support::to_lower(value.is_list() ? plain(item["tag"]) : item.name) == support::to_lower(step)) return &item;
  }
  return value["fields"].is_object() ? step_into(value["fields"], step) : nullptr;
}

std::string choices(const Value& value) {
  constexpr size_t kMostNames = 16;
  if (is_scalar(value) || value.items.empty()) return "nothing";
  if (value.is_list())
    return value.items.size() == 1 ? "only item 1" : fmt::format("items 1 to {}", value.items.size());
  if (value.items.size() > kMostNames) return "the names that --all lists";
  std::string names;
  for (const Value& member : value.items) names += (names.empty() ? "" : ", ") + member.name;
  return names;
}

}  // namespace

std::string plain(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value.content)) return escape_controls(*text);
  if (const auto* integer = std::get_if<int64_t>(&value.content)) return std::to_string(*integer);
  if (const auto* real = std::get_if<double>(&value.content)) return fmt::format("{}", *real);
  if (const auto* flag = std::get_if<bool>(&value.content)) return *flag ? "true" : "false";
  std::string text;
  for (const Value& item : value.items) text += (&item == value.items.data() ? "" : ", ") + plain(item);
  return text;
}

std::string listing(const Value& file) {
  std::string out;
  for (const Value& member : file.items) {
    if (member.name != "schema" && member.name != "warnings") list_value(member, member.name, 0, out);
  }
  return out;
}

std::string xml_element(const Value& file) {
  struct Writer final : pugi::xml_writer {
    void write(const void* data, size_t size) override { text.append(static_cast<const char*>(data), size); }
    std::string text;
  } writer;
  pugi::xml_document document;
  append_xml(document, "description", file);
  document.first_child().print(writer, "  ", pugi::format_default, pugi::encoding_utf8, 1);
  return std::move(writer.text);
}

std::string field_at(const Value& file, std::string_view path) {
  const Value* value = &file;
  std::string walked;
  for (const std::string_view step : support::split(path, '/')) {
    if (step.empty()) continue;
    const Value* next = step_into(*value, step);
    if (!next) {
      support::fail(j2k::ErrorKind::request, "there is no field {}: {} holds {}", path,
                    walked.empty() ? "the file" : walked, choices(*value));
    }
    walked.append(walked.empty() ? "" : "/").append(step);
    value = next;
  }
  return (is_scalar(*value) ? plain(*value) : nitf::to_json(*value)) + '\n';
}

}  // namespace apps::info
