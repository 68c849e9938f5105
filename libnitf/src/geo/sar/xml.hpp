// Reading and changing the XML of SICD and SIDD. Paths such as "ImageData/NumRows" ignore namespace prefixes.
#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "geo/ecef.hpp"
#include "geo/sar/polynomial.hpp"

namespace nitf::geo::sar {

using Node = pugi::xml_node;

std::string_view local_name(Node node);
/// Empty if there is no such element.
Node find(Node parent, std::string_view path);
std::vector<Node> children(Node parent, std::string_view name);
/// Without the white space around it; empty if there is no such element.
std::string_view text(Node parent, std::string_view path);

// These throw `malformed`, naming the element, if it is absent or not of its type.
double number(Node parent, std::string_view path);
/// From the children Row and Col, as y and x.
Point row_column(Node parent, std::string_view path);
LonLat lat_lon(Node node);
Vector3 vector3(Node parent, std::string_view path);
Polynomial polynomial(Node parent, std::string_view path);
Polynomial2 polynomial2(Node parent, std::string_view path);
Trajectory trajectory(Node parent, std::string_view path);

/// Appends an element of the same namespace as `parent`, or inserts it after the child `after`.
Node add_element(Node parent, std::string_view name, Node after = {});
/// Appends an element of the same namespace as `model`, which may lie anywhere in the document.
Node add_element_like(Node parent, std::string_view name, Node model);
/// With all the digits that it needs, and as an integer if it is one.
void set_number(Node element, double value);

}  // namespace nitf::geo::sar
