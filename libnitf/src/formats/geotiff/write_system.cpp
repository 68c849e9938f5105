// From a code or WKT to GeoTIFF's keys.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "formats/geotiff/keys.hpp"
#include "formats/geotiff/projections.hpp"
#include "geo/plane.hpp"
#include "support/ascii.hpp"

namespace nitf::formats {
namespace {

/// KEYWORD["name", numbers and nodes]. Only WKT that PROJ has written is parsed.
struct WktNode {
  std::string keyword;
  std::vector<std::string> values;
  std::vector<WktNode> children;

  const WktNode& operator[](std::string_view wanted) const {
    static const WktNode kNone;
    const auto found = std::ranges::find(children, wanted, &WktNode::keyword);
    return found == children.end() ? kNone : *found;
  }
  std::string name() const { return values.empty() ? "" : values[0]; }
  double number(size_t index) const {
    return index < values.size() ? support::parse_number<double>(values[index]).value_or(0) : 0;
  }
  uint16_t code() const {
    const WktNode& authority = (*this)["AUTHORITY"];
    const bool fits = authority.name() == "EPSG" && authority.number(1) > 0 && authority.number(1) < KvUserDefined;
    return fits ? static_cast<uint16_t>(authority.number(1)) : KvUserDefined;
  }
};

/// Takes what follows an opening bracket, up to the one that closes it.
void parse_wkt(std::string_view& text, WktNode& node) {
  while (!text.empty()) {
    const bool quoted = text[0] == '"';
    const size_t end = std::min(quoted ? text.find('"', 1) : text.find_first_of(",[]"), text.size() - 1);
    const std::string word(text.substr(quoted, end - quoted));
    const char next = text[end];
    text.remove_prefix(end + 1);
    if (next == '[') {
      parse_wkt(text, node.children.emplace_back(WktNode{word}));
    } else if (quoted || !word.empty()) {
      node.values.push_back(word);
    }
    if (next == ']') return;
  }
}

void add_geographic_keys(const WktNode& system, GeoKeys& keys) {
  const WktNode &datum = system["DATUM"], &ellipsoid = datum["SPHEROID"];
  keys.codes[GeographicTypeGeoKey] = system.code();
  for (size_t index = 0; index < datum["TOWGS84"].values.size(); ++index)
    keys.numbers[GeogTOWGS84GeoKey].push_back(datum["TOWGS84"].number(index));
  if (system.code() != KvUserDefined) return;
  keys.texts[GeogCitationGeoKey] = system.name();
  keys.codes[GeogGeodeticDatumGeoKey] = datum.code();
  keys.codes[GeogAngularUnitsGeoKey] = Angular_Degree;
  keys.codes[GeogEllipsoidGeoKey] = ellipsoid.code();
  keys.numbers[GeogSemiMajorAxisGeoKey] = {ellipsoid.number(1)};
  if (ellipsoid.number(2) == 0) {
    keys.numbers[GeogSemiMinorAxisGeoKey] = {ellipsoid.number(1)};
  } else {
    keys.numbers[GeogInvFlatteningGeoKey] = {ellipsoid.number(2)};
  }
  keys.numbers[GeogPrimeMeridianLongGeoKey] = {system["PRIMEM"].number(1)};
}

void add_projection_keys(const WktNode& system, const Projection& projection, GeoKeys& keys) {
  std::map<std::string_view, double> given;
  for (const WktNode& child : system.children) {
    if (child.keyword == "PARAMETER" && !child.values.empty()) given[child.values[0]] = child.number(1);
  }
  keys.texts[GTCitationGeoKey] = system.name();
  keys.codes[ProjectedCSTypeGeoKey] = keys.codes[ProjectionGeoKey] = KvUserDefined;
  keys.codes[ProjCoordTransGeoKey] = projection.code;
  for (const ProjectionParameter& parameter : projection.parameters)
    keys.numbers[parameter.key] = {given.contains(parameter.name) ? given[parameter.name] : is_scale(parameter.key)};
  const bool conic = projection.code == CT_LambertConfConic_2SP;
  keys.numbers[conic ? ProjFalseOriginEastingGeoKey : ProjFalseEastingGeoKey] = {given["false_easting"]};
  keys.numbers[conic ? ProjFalseOriginNorthingGeoKey : ProjFalseNorthingGeoKey] = {given["false_northing"]};
  const WktNode& unit = system["UNIT"];
  keys.codes[ProjLinearUnitsGeoKey] = unit.number(1) == 1 ? uint16_t{Linear_Meter} : unit.code();
  if (keys.codes[ProjLinearUnitsGeoKey] == KvUserDefined) keys.numbers[ProjLinearUnitSizeGeoKey] = {unit.number(1)};
}

GeoKeys spelled_keys(const std::string& wkt) {
  WktNode root;
  std::string_view text = wkt;
  parse_wkt(text, root);
  const WktNode& projected = root["PROJCS"];
  const WktNode& geographic = projected.keyword.empty() ? root["GEOGCS"] : projected["GEOGCS"];
  const auto projection = std::ranges::find(projections(), projected["PROJECTION"].name(), &Projection::name);
  const bool in_degrees = std::abs(geographic["UNIT"].number(1) * 180 / std::numbers::pi - 1) < 1e-9;

  GeoKeys keys;
  if (!in_degrees || !projected["EXTENSION"].keyword.empty() ||
      (!projected.keyword.empty() && projection == projections().end())) {
    keys.codes[GTModelTypeGeoKey] = KvUserDefined;
    keys.texts[PCSCitationGeoKey] = "ESRI PE String = " + wkt;
    return keys;
  }
  keys.codes[GTModelTypeGeoKey] = projected.keyword.empty() ? ModelTypeGeographic : ModelTypeProjected;
  add_geographic_keys(geographic, keys);
  if (!projected.keyword.empty()) add_projection_keys(projected, *projection, keys);
  return keys;
}

}  // namespace

GeoKeys keys_of(const System& system) {
  const std::optional<geo::Plane> plane = geo::Plane::find(system.epsg, system.wkt);
  if (!system.is_known() || !plane) return {};
  GeoKeys keys;
  if (plane->epsg > 0 && plane->epsg < KvUserDefined) {
    const bool geographic = plane->is_geographic();
    keys.codes[GTModelTypeGeoKey] = geographic ? ModelTypeGeographic : ModelTypeProjected;
    keys.codes[geographic ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey] = plane->epsg;
  } else {
    keys = spelled_keys(plane->crs->wkt);
  }
  keys.codes[GTRasterTypeGeoKey] = RasterPixelIsArea;
  return keys;
}

}  // namespace nitf::formats
