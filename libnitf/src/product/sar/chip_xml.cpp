#include "product/sar/chip_xml.hpp"

#include <algorithm>

#include "geo/plane.hpp"
#include "geo/sar/models.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

namespace sar = geo::sar;
using sar::Node;
using sar::ProductKind;
using Outline = std::vector<Point>;

/// The XML counts rows and columns from the centre of the first pixel.
Point as_index(Point pixel) { return {pixel.x - 0.5, pixel.y - 0.5}; }
Point as_pixel(Point index) { return {index.x + 0.5, index.y + 0.5}; }

void set_row_column(Node element, Point index) {
  sar::set_number(sar::find(element, "Row"), index.y);
  sar::set_number(sar::find(element, "Col"), index.x);
}

void set_lat_lon(Node element, LonLat place) {
  sar::set_number(sar::find(element, "Lat"), place.lat);
  sar::set_number(sar::find(element, "Lon"), geo::longitude_near(place.lon, 0));
}

/// In the order of their `index` attributes, which start with their numbers.
std::vector<Node> numbered(Node parent, std::string_view name) {
  std::vector<Node> nodes = sar::children(parent, name);
  std::ranges::stable_sort(nodes, {}, [](Node node) { return node.attribute("index").as_int(); });
  return nodes;
}

/// In IGEOLO's order. SIDD 1 has a footprint instead of corners.
std::vector<Node> corner_elements(Node root) {
  const Node corners = sar::find(root, "GeoData/ImageCorners");
  return corners ? numbered(corners, "ICP")
                 : numbered(sar::find(root, "GeographicAndTarget/GeographicCoverage/Footprint"), "Vertex");
}

void add_sicd_corners(Node root) {
  const Node geo_data = sar::find(root, "GeoData");
  const Node corners = sar::add_element(geo_data, "ImageCorners", sar::find(geo_data, "SCP"));
  for (const char* index : {"1:FRFC", "2:FRLC", "3:LRLC", "4:LRFC"}) {
    Node corner = sar::add_element(corners, "ICP");
    corner.append_attribute("index") = index;
    for (const char* name : {"Lat", "Lon"}) sar::add_element(corner, name);
  }
}

/// Gives a polygon `count` vertices like its first, and returns them.
std::vector<Node> resize_polygon(Node polygon, size_t count) {
  const std::vector<Node> old = sar::children(polygon, "Vertex");
  std::vector<Node> vertices;
  while (!old.empty() && vertices.size() < count) {
    vertices.push_back(polygon.insert_copy_before(old.front(), old.front()));
    vertices.back().attribute("index").set_value(static_cast<unsigned>(vertices.size()));
  }
  for (const Node vertex : old) polygon.remove_child(vertex);
  polygon.attribute("size").set_value(static_cast<unsigned>(count));
  return vertices;
}

/// The part of an outline on which `depth` is not negative (Sutherland and Hodgman).
Outline cut_off(const Outline& outline, const std::function<double(Point)>& depth) {
  Outline kept;
  for (size_t i = 0; i < outline.size(); ++i) {
    const Point from = outline[i], to = outline[(i + 1) % outline.size()];
    if (depth(from) >= 0) kept.push_back(from);
    if (depth(from) * depth(to) >= 0) continue;
    const double share = depth(from) / (depth(from) - depth(to));
    kept.push_back({from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share});
  }
  return kept;
}

/// In whole rows and columns of the full image, starting from the least row and then column, as SICD requires.
Outline clipped_to_chip(Outline outline, const SarChip& chip) {
  geo::Bounds box;
  for (const Point corner : geo::corner_pixels(chip.width, chip.height, 0.5)) box.add(as_index(chip.to_full(corner)));
  outline = cut_off(outline, [&](Point at) { return at.x - box.left; });
  outline = cut_off(outline, [&](Point at) { return box.right - at.x; });
  outline = cut_off(outline, [&](Point at) { return at.y - box.top; });
  outline = cut_off(outline, [&](Point at) { return box.bottom - at.y; });
  for (Point& vertex : outline) vertex = {std::round(vertex.x), std::round(vertex.y)};
  const auto order = [](Point vertex) { return std::pair{vertex.y, vertex.x}; };
  const auto same = [&](Point a, Point b) { return order(a) == order(b); };
  outline.erase(std::unique(outline.begin(), outline.end(), same), outline.end());
  if (outline.size() > 1 && same(outline.front(), outline.back())) outline.pop_back();
  std::rotate(outline.begin(), std::ranges::min_element(outline, {}, order), outline.end());
  return outline;
}

void follow_valid_data(ProductKind kind, Node root, const SarChip& chip, j2k::Warnings& warnings) {
  const Node in_image = sar::find(root, kind == ProductKind::sicd ? "ImageData/ValidData" : "Measurement/ValidData");
  const Node on_ground = sar::find(root, "GeoData/ValidData");
  if (!in_image) return;
  Outline outline;
  for (const Node vertex : numbered(in_image, "Vertex")) outline.push_back(sar::row_column(vertex, ""));
  outline = clipped_to_chip(std::move(outline), chip);
  if (outline.empty())
    support::warn(warnings, "the window lies outside the product's ValidData, so it holds only fill");
  if (outline.size() < 3) {
    // There is no such polygon. A SIDD must have one, and that of the full image is still true.
    if (kind == ProductKind::sicd) {
      in_image.parent().remove_child(in_image);
      on_ground.parent().remove_child(on_ground);
    }
    return;
  }
  const std::vector<Node> vertices = resize_polygon(in_image, outline.size());
  for (size_t i = 0; i < vertices.size(); ++i) set_row_column(vertices[i], outline[i]);
  std::vector<LonLat> places;
  for (const Point vertex : outline) places.push_back(chip.place(as_pixel(vertex)));
  if (std::ranges::any_of(places, [](LonLat place) { return std::isnan(place.lat); })) return;
  const std::vector<Node> ground_vertices = resize_polygon(on_ground, places.size());
  for (size_t i = 0; i < ground_vertices.size(); ++i) set_lat_lon(ground_vertices[i], places[i]);
}

void set_sicd_window(Node root, const SarChip& chip) {
  const Node image = sar::find(root, "ImageData");
  sar::set_number(sar::find(image, "NumRows"), chip.height);
  sar::set_number(sar::find(image, "NumCols"), chip.width);
  sar::set_number(sar::find(image, "FirstRow"), std::round(chip.to_full.y0));
  sar::set_number(sar::find(image, "FirstCol"), std::round(chip.to_full.x0));
}

void set_sidd_window(Node root, const SarChip& chip) {
  const Point size{static_cast<double>(chip.width), static_cast<double>(chip.height)};
  const Node footprint = sar::find(root, "Measurement/PixelFootprint");
  sar::row_column(root, "Measurement/PixelFootprint");  // It throws if the elements are missing.
  set_row_column(footprint, size);

  Node downstream = sar::find(root, "DownstreamReprocessing");
  if (!downstream) {
    const Node features = sar::find(root, "ExploitationFeatures");
    downstream = sar::add_element(root, "DownstreamReprocessing", features ? features : footprint.parent());
  }
  downstream.remove_child(sar::find(downstream, "GeometricChip"));
  const Node record = downstream.prepend_move(sar::add_element(downstream, "GeometricChip"));
  const auto add = [&](std::string_view name, Point value) {
    const Node element = sar::add_element(record, name);
    // The schemas put Row and Col in a namespace of their own.
    for (const char* axis : {"Row", "Col"}) sar::add_element_like(element, axis, sar::find(footprint, axis));
    set_row_column(element, value);
  };
  const auto corners = geo::corner_pixels(chip.width, chip.height, 0.5);
  add("ChipSize", size);
  add("OriginalUpperLeftCoordinate", as_index(chip.to_full(corners[0])));
  add("OriginalUpperRightCoordinate", as_index(chip.to_full(corners[1])));
  add("OriginalLowerLeftCoordinate", as_index(chip.to_full(corners[3])));
  add("OriginalLowerRightCoordinate", as_index(chip.to_full(corners[2])));
}

}  // namespace

std::optional<Corners> SarChip::corners(uint32_t first_row, uint32_t rows) const {
  Corners result;
  const auto pixels = geo::corner_pixels(width, rows, 0.5);
  for (size_t i = 0; i < result.size(); ++i) {
    result[i] = place(to_full({pixels[i].x, pixels[i].y + first_row}));
    if (!std::isfinite(result[i].lon + result[i].lat)) return std::nullopt;
  }
  return result;
}

std::function<LonLat(Point)> corner_places(ProductKind kind, Node root) {
  try {
    if (kind == ProductKind::sidd)
      return [grid = sar::SiddGrid(root)](Point pixel) { return geo::to_geodetic(grid.position(pixel)).place; };
    return [model = sar::sicd_model(root)](Point pixel) { return model->to_ground(pixel, model->heights().usual); };
  } catch (const j2k::Error&) {
    const std::vector<Node> elements = corner_elements(root);
    const Point size = sar::described_size(kind, root);
    Corners corners;
    if (elements.size() != corners.size() || !(std::min(size.x, size.y) >= 1 && std::max(size.x, size.y) <= UINT32_MAX))
      return {};
    std::ranges::transform(elements, corners.begin(), sar::lat_lon);
    return [geometry = Geometry::of_corners(corners, static_cast<uint32_t>(size.x), static_cast<uint32_t>(size.y)),
            from_full = geo::inverse(sar::to_full_image(kind, root))](Point pixel) {
      return geometry.to_ground(from_full(pixel));
    };
  }
}

void describe_chip(ProductKind kind, Node root, const SarChip& chip, j2k::Warnings& warnings) {
  if (kind == ProductKind::sicd) {
    set_sicd_window(root, chip);
  } else {
    set_sidd_window(root, chip);
  }
  follow_valid_data(kind, root, chip, warnings);
  const auto corners = chip.corners(0, chip.height);
  if (corners && kind == ProductKind::sicd && !sar::find(root, "GeoData/ImageCorners")) add_sicd_corners(root);
  const std::vector<Node> elements = corner_elements(root);
  if (corners && elements.size() == corners->size()) {
    for (size_t i = 0; i < elements.size(); ++i) set_lat_lon(elements[i], (*corners)[i]);
  } else if (!elements.empty()) {
    support::warn(warnings, "the corners in the product's XML could not be updated; they are those of the old image");
  }
}

}  // namespace nitf::product
