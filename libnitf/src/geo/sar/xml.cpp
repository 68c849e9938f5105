#include "geo/sar/xml.hpp"

#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::geo::sar {
namespace {

using j2k::ErrorKind;

constexpr size_t kHighestPower = 64;

std::string_view prefix_of(Node node) {
  const std::string_view name = node.name();
  return name.substr(0, name.size() - local_name(node).size());
}

std::string path_of(Node node) {
  constexpr int kMostLevels = 8;
  std::string path(local_name(node));
  for (int level = 0; level < kMostLevels && (node = node.parent()).type() == pugi::node_element; ++level)
    path = fmt::format("{}/{}", local_name(node), path);
  return path;
}

Node require(Node parent, std::string_view path) {
  const Node found = find(parent, path);
  if (!found) support::fail(ErrorKind::malformed, "{}/{} is missing", path_of(parent), path);
  return found;
}

double value_of(Node element) {
  const auto value = support::parse_number<double>(element.text().get());
  if (!value || !std::isfinite(*value)) support::fail(ErrorKind::malformed, "{} is not a number", path_of(element));
  return *value;
}

size_t exponent(Node coefficient, const char* name) {
  const auto value = support::parse_number<size_t>(coefficient.attribute(name).value());
  if (!value || *value > kHighestPower)
    support::fail(ErrorKind::malformed, "{} has no {} from 0 to {}", path_of(coefficient), name, kHighestPower);
  return *value;
}

std::vector<Node> coefficients(Node parent, std::string_view path) {
  const Node element = require(parent, path);
  require(element, "Coef");
  return children(element, "Coef");
}

template <class Item>
Item& grown_to(std::vector<Item>& items, size_t index) {
  if (items.size() <= index) items.resize(index + 1);
  return items[index];
}

/// The namespace that an attribute such as "xmlns:si" gives at an element.
std::string_view namespace_at(Node node, const std::string& attribute) {
  while (node && !node.attribute(attribute.c_str())) node = node.parent();
  return node.attribute(attribute.c_str()).value();
}

}  // namespace

std::string_view local_name(Node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

Node find(Node parent, std::string_view path) {
  while (parent && !path.empty()) {
    const std::string_view name = path.substr(0, path.find('/'));
    path.remove_prefix(std::min(name.size() + 1, path.size()));
    parent = parent.find_child([&](Node child) { return local_name(child) == name; });
  }
  return parent;
}

std::vector<Node> children(Node parent, std::string_view name) {
  std::vector<Node> found;
  for (const Node child : parent.children()) {
    if (local_name(child) == name) found.push_back(child);
  }
  return found;
}

std::string_view text(Node parent, std::string_view path) { return support::trim(find(parent, path).text().get()); }

double number(Node parent, std::string_view path) { return value_of(require(parent, path)); }

Point row_column(Node parent, std::string_view path) {
  const Node element = require(parent, path);
  return {.x = number(element, "Col"), .y = number(element, "Row")};
}

LonLat lat_lon(Node node) { return {.lon = number(node, "Lon"), .lat = number(node, "Lat")}; }

Vector3 vector3(Node parent, std::string_view path) {
  const Node element = require(parent, path);
  return {number(element, "X"), number(element, "Y"), number(element, "Z")};
}

Polynomial polynomial(Node parent, std::string_view path) {
  Polynomial result;
  for (const Node term : coefficients(parent, path))
    grown_to(result.coefficients, exponent(term, "exponent1")) = value_of(term);
  return result;
}

Polynomial2 polynomial2(Node parent, std::string_view path) {
  Polynomial2 result;
  for (const Node term : coefficients(parent, path)) {
    Polynomial& factor = grown_to(result.by_first_power, exponent(term, "exponent1"));
    grown_to(factor.coefficients, exponent(term, "exponent2")) = value_of(term);
  }
  return result;
}

Trajectory trajectory(Node parent, std::string_view path) {
  const Node element = require(parent, path);
  return {polynomial(element, "X"), polynomial(element, "Y"), polynomial(element, "Z")};
}

Node add_element(Node parent, std::string_view name, Node after) {
  const std::string full_name = fmt::format("{}{}", prefix_of(parent), name);
  return after ? parent.insert_child_after(full_name.c_str(), after) : parent.append_child(full_name.c_str());
}

Node add_element_like(Node parent, std::string_view name, Node model) {
  const std::string_view prefix = prefix_of(model);
  Node element = parent.append_child(fmt::format("{}{}", prefix, name).c_str());
  const std::string attribute = prefix.empty() ? "xmlns" : fmt::format("xmlns:{}", prefix.substr(0, prefix.size() - 1));
  const std::string wanted(namespace_at(model, attribute));
  if (namespace_at(element, attribute) != wanted) element.append_attribute(attribute.c_str()) = wanted.c_str();
  return element;
}

void set_number(Node element, double value) { element.text() = fmt::format("{}", value + 0.0).c_str(); }

}  // namespace nitf::geo::sar
