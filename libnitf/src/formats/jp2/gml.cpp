#include "formats/jp2/gml.hpp"

#include <pugixml.hpp>

#include "formats/jp2/box_bytes.hpp"
#include "geo/plane.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

using geo::operator+;
using geo::operator*;

constexpr size_t kBoxHeader = 8;

size_t length_at(std::string_view bytes, size_t at) {
  size_t length = 0;
  for (const uint8_t byte : bytes.substr(at, 4)) length = length << 8 | byte;
  return length;
}

/// The inner `asoc` box, as a range of the outer one's content, and the XML in it.
struct RootInstance {
  size_t start = 0, length = 0;
  std::string_view label_box, xml;
};

std::optional<RootInstance> find_root_instance(std::string_view content) {
  const size_t label = content.find("lbl gml.root-instance");
  if (label == std::string_view::npos || label < kBoxHeader + 4) return std::nullopt;
  const size_t start = label - 4 - kBoxHeader;
  const std::string_view box = content.substr(start, length_at(content, start));
  const size_t label_length = length_at(content, label - 4), xml = kBoxHeader + label_length;
  if (xml + kBoxHeader > box.size() || box.substr(xml + 4, 4) != "xml ") return std::nullopt;
  const std::string_view text = box.substr(xml + kBoxHeader, length_at(box, xml) - kBoxHeader);
  return RootInstance{start, box.size(), box.substr(kBoxHeader, label_length), text.substr(0, text.find('\0'))};
}

bool is_named(pugi::xml_node node, std::string_view name) {
  const std::string_view full = node.name();
  return full.substr(full.find(':') + 1) == name;
}

pugi::xml_node descendant(pugi::xml_node node, std::string_view name) {
  return node.find_node([&](pugi::xml_node one) { return is_named(one, name); });
}

std::vector<pugi::xml_node> children_named(pugi::xml_node node, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : node.children()) {
    if (is_named(child, name)) found.push_back(child);
  }
  return found;
}

std::optional<Point> pair_in(pugi::xml_node node) {
  std::string text = node.text().get();
  std::ranges::replace(text, ',', ' ');
  std::string_view rest = text;
  const auto first = support::take_number<double>(rest), second = support::take_number<double>(rest);
  return first && second ? std::optional(Point{*first, *second}) : std::nullopt;
}

void set_pair(pugi::xml_node node, Point pair) {
  node.text().set(fmt::format("{}{}{}", pair.x, is_named(node, "coordinates") ? ',' : ' ', pair.y).c_str());
}

/// In the order of the system's own axes.
struct Grid {
  pugi::xml_node node, position;
  std::vector<pugi::xml_node> vectors;
  Point origin, across, down;  ///< `origin` is the centre of the first pixel.
};

std::optional<Grid> find_grid(const pugi::xml_document& document, std::string_view xml) {
  Grid grid{descendant(document, "RectifiedGrid")};
  const pugi::xml_node origin = descendant(grid.node, "origin");
  grid.position = descendant(origin, "pos") ? descendant(origin, "pos") : descendant(origin, "coordinates");
  grid.vectors = children_named(grid.node, "offsetVector");
  if (grid.vectors.size() < 2) return std::nullopt;
  // GDAL leaves this remark when it was asked to list the vectors the other way round.
  if (xml.find("GDAL_JP2K_ALT_OFFSETVECTOR_ORDER=TRUE") != std::string_view::npos)
    std::swap(grid.vectors[0], grid.vectors[1]);
  const auto at = pair_in(grid.position), across = pair_in(grid.vectors[0]), down = pair_in(grid.vectors[1]);
  if (!at || !across || !down) return std::nullopt;
  grid.origin = *at;
  grid.across = *across;
  grid.down = *down;
  return grid;
}

std::string system_name(const pugi::xml_document& document, const Grid& grid) {
  for (const pugi::xml_node node :
       {grid.position.parent(), grid.position, grid.vectors[0], grid.node, descendant(document, "Envelope")}) {
    if (const pugi::xml_attribute name = node.attribute("srsName")) return name.value();
  }
  return {};
}

bool has_northing_first(const geo::Plane& plane) {
  constexpr int kUpsNorth = 32661, kUpsSouth = 32761;
  if (plane.crs) return plane.crs->northing_first;
  return plane.epsg == geo::kGeographic || plane.epsg == kUpsNorth || plane.epsg == kUpsSouth;
}

/// Some writers keep the easting first whatever the system says, and tell so by the names of the grid's axes.
bool names_easting_first(const Grid& grid) {
  const std::vector<pugi::xml_node> axes = children_named(grid.node, "axisName");
  const std::string first = axes.empty() ? "" : support::to_lower(axes[0].text().get());
  return first.starts_with("east") || first.starts_with("long");
}

geo::Bounds envelope_of(const Grid& grid, uint32_t width, uint32_t height) {
  geo::Bounds bounds;
  for (const Point corner : geo::corner_pixels(width, height, 0))
    bounds.add(grid.origin + grid.across * (corner.x - 0.5) + grid.down * (corner.y - 0.5));
  return bounds;
}

struct StringWriter final : pugi::xml_writer {
  std::string text;
  void write(const void* data, size_t size) override { text.append(static_cast<const char*>(data), size); }
};

j2k::Bytes instance_box(std::string_view label_box, const std::string& xml) {
  j2k::Bytes content(label_box.begin(), label_box.end()), box;
  put_box(content, "xml ", xml);
  put_box(box, "asoc", content);
  return box;
}

}  // namespace

Georeference read_gml(std::string_view content, j2k::Warnings& warnings) {
  const std::optional<RootInstance> root = find_root_instance(content);
  pugi::xml_document document;
  if (root) document.load_buffer(root->xml.data(), root->xml.size());
  const std::optional<Grid> grid = root ? find_grid(document, root->xml) : std::nullopt;
  if (!grid) {
    support::warn(warnings, "the GMLJP2 box gives no location: it has no rectified grid that can be read");
    return {};
  }
  const std::string name = system_name(document, *grid);
  const bool is_epsg = name.find("EPSG") != std::string::npos && name.find('&') == std::string::npos;
  const int code = is_epsg ? support::parse_number<int>(name.substr(name.find_last_of(":/#") + 1)).value_or(0) : 0;
  const std::optional<geo::Plane> plane = name.empty() ? std::nullopt : geo::Plane::find(code, code == 0 ? name : "");

  Georeference location;
  if (plane) location.system = {plane->epsg, plane->wkt()};
  if (!plane && !name.empty())
    support::warn(warnings, "the GMLJP2 box names the system '{}', which is not known", name);
  // The short form EPSG:4326, and the address that ends in #4326, have always meant longitude first.
  const bool follows_authority = !name.starts_with("EPSG:") && name.find('#') == std::string::npos;
  const bool swapped = plane && has_northing_first(*plane) && follows_authority && !names_easting_first(*grid);
  const auto on_map = [&](Point pair) { return swapped ? Point{pair.y, pair.x} : pair; };
  const Point across = on_map(grid->across), down = on_map(grid->down);
  const Point corner = on_map(grid->origin) + (across + down) * -0.5;
  location.affine = {corner.x, across.x, down.x, corner.y, across.y, down.y};
  return location;
}

std::optional<std::string> resample_gml(std::string_view content, const Sampling& sampling) {
  const std::optional<RootInstance> root = find_root_instance(content);
  pugi::xml_document document;
  if (!root || !document.load_buffer(root->xml.data(), root->xml.size(), pugi::parse_full)) return std::nullopt;
  std::optional<Grid> grid = find_grid(document, root->xml);
  if (!grid) return std::nullopt;
  grid->origin = grid->origin + grid->across * (sampling.first.x - 0.5) + grid->down * (sampling.first.y - 0.5);
  grid->across = grid->across * sampling.step;
  grid->down = grid->down * sampling.step;
  set_pair(grid->position, grid->origin);
  set_pair(grid->vectors[0], grid->across);
  set_pair(grid->vectors[1], grid->down);
  const Point low = pair_in(descendant(grid->node, "low")).value_or(Point{});
  set_pair(descendant(grid->node, "high"), low + Point{sampling.width - 1.0, sampling.height - 1.0});
  const geo::Bounds bounds = envelope_of(*grid, sampling.width, sampling.height);
  for (pugi::xml_node holder = grid->node; holder; holder = holder.parent()) {
    for (const pugi::xml_node envelope : children_named(holder, "boundedBy")) {
      set_pair(descendant(envelope, "lowerCorner"), {bounds.left, bounds.top});
      set_pair(descendant(envelope, "upperCorner"), {bounds.right, bounds.bottom});
    }
  }
  StringWriter xml;
  document.save(xml, "  ");
  const j2k::Bytes box = instance_box(root->label_box, xml.text);
  return std::string(content).replace(root->start, root->length, std::string(box.begin(), box.end()));
}

j2k::Bytes gml_box(const Georeference& location, uint32_t width, uint32_t height) {
  const auto plane = location.system.epsg != 0 ? geo::Plane::find(location.system.epsg, "") : std::nullopt;
  if (!location.affine || !plane) return {};
  const Affine& a = *location.affine;
  const auto in_order = [&](Point map) { return has_northing_first(*plane) ? Point{map.y, map.x} : map; };
  const Grid grid{.origin = in_order(a({0.5, 0.5})), .across = in_order({a.xx, a.yx}), .down = in_order({a.xy, a.yy})};
  const geo::Bounds bounds = envelope_of(grid, width, height);
  const auto pair = [](Point point) { return fmt::format("{} {}", point.x, point.y); };
  const std::string xml = fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?>
<gml:FeatureCollection xmlns:gml="http://www.opengis.net/gml">
<gml:boundedBy><gml:Envelope srsName="{0}">
  <gml:lowerCorner>{1}</gml:lowerCorner><gml:upperCorner>{2}</gml:upperCorner>
</gml:Envelope></gml:boundedBy>
<gml:featureMember><gml:FeatureCollection><gml:featureMember>
<gml:RectifiedGridCoverage dimension="2" gml:id="coverage">
  <gml:rectifiedGridDomain><gml:RectifiedGrid dimension="2">
    <gml:limits><gml:GridEnvelope><gml:low>0 0</gml:low><gml:high>{3} {4}</gml:high></gml:GridEnvelope></gml:limits>
    <gml:axisName>x</gml:axisName><gml:axisName>y</gml:axisName>
    <gml:origin><gml:Point gml:id="origin" srsName="{0}"><gml:pos>{5}</gml:pos></gml:Point></gml:origin>
    <gml:offsetVector srsName="{0}">{6}</gml:offsetVector>
    <gml:offsetVector srsName="{0}">{7}</gml:offsetVector>
  </gml:RectifiedGrid></gml:rectifiedGridDomain>
  <gml:rangeSet><gml:File><gml:rangeParameters/><gml:fileName>gmljp2://codestream/0</gml:fileName>
    <gml:fileStructure>Record Interleaved</gml:fileStructure></gml:File></gml:rangeSet>
</gml:RectifiedGridCoverage>
</gml:featureMember></gml:FeatureCollection></gml:featureMember>
</gml:FeatureCollection>
)",
      fmt::format("urn:ogc:def:crs:EPSG::{}", location.system.epsg), pair({bounds.left, bounds.top}),
      pair({bounds.right, bounds.bottom}), width - 1, height - 1, pair(grid.origin), pair(grid.across),
      pair(grid.down));
  j2k::Bytes label, content, box;
  put_box(label, "lbl ", std::string_view("gml.root-instance"));
  put_box(content, "lbl ", std::string_view("gml.data"));
  const j2k::Bytes instance = instance_box({reinterpret_cast<const char*>(label.data()), label.size()}, xml);
  content.insert(content.end(), instance.begin(), instance.end());
  put_box(box, "asoc", content);
  return box;
}

}  // namespace nitf::formats
