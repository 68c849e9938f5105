// From GeoTIFF's keys to a code or WKT.
#include <geo_simpletags.h>
#include <geo_tiffp.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "formats/geotiff/keys.hpp"
#include "formats/geotiff/projections.hpp"
#include "formats/tiff/libtiff.hpp"
#include "geo/plane.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

struct Libgeotiff {
  support::LazyLibrary library{"libgeotiff", "1.6", {"libgeotiff.so.5", "libgeotiff.so"}};
  NITFKIT_LAZY_FUNCTION(ST_Create);
  NITFKIT_LAZY_FUNCTION(ST_Destroy);
  NITFKIT_LAZY_FUNCTION(ST_SetKey);
  NITFKIT_LAZY_FUNCTION(GTIFSetSimpleTagsMethods);
  NITFKIT_LAZY_FUNCTION(GTIFNewWithMethodsEx);
  NITFKIT_LAZY_FUNCTION(GTIFFree);
  NITFKIT_LAZY_FUNCTION(GTIFGetDefn);
};

void ignore_message(GTIF* /*file*/, int /*level*/, const char* /*format*/, ...) {}

/// With codes looked up, and parameters in degrees and metres.
std::optional<GTIFDefn> normalise(const GeoKeys& keys) {
  static const Libgeotiff api;
  GeoKeyTags packed = pack_keys(keys);
  const std::unique_ptr<ST_TIFF, decltype(api.ST_Destroy)> tags(api.ST_Create(), api.ST_Destroy);
  api.ST_SetKey(tags.get(), kGeoKeyDirectoryTag, static_cast<int>(packed.directory.size()), STT_SHORT,
                packed.directory.data());
  if (!packed.doubles.empty()) {
    api.ST_SetKey(tags.get(), kGeoDoubleParamsTag, static_cast<int>(packed.doubles.size()), STT_DOUBLE,
                  packed.doubles.data());
  }
  if (!packed.ascii.empty()) api.ST_SetKey(tags.get(), kGeoAsciiParamsTag, 0, STT_ASCII, packed.ascii.data());
  TIFFMethod methods{};
  api.GTIFSetSimpleTagsMethods(&methods);
  const std::unique_ptr<GTIF, decltype(api.GTIFFree)> file(
      api.GTIFNewWithMethodsEx(tags.get(), &methods, ignore_message, nullptr), api.GTIFFree);
  GTIFDefn definition{};
  if (!file || !api.GTIFGetDefn(file.get(), &definition)) return std::nullopt;
  return definition;
}

bool is_registered(int code) { return code > 0 && code < KvUserDefined; }

std::string citation_of(const GeoKeys& keys) {
  for (const geokey_t key : {PCSCitationGeoKey, GTCitationGeoKey, GeogCitationGeoKey}) {
    const auto found = keys.texts.find(key);
    if (found == keys.texts.end()) continue;
    std::string name = found->second.substr(0, std::min<size_t>(found->second.find_first_of("|\n"), 120));
    std::erase(name, '"');
    if (!name.empty()) return name;
  }
  return "unnamed";
}

/// Esri's and GDAL's way out, for what the keys cannot spell.
std::string quoted_wkt(const GeoKeys& keys) {
  constexpr std::string_view kLead = "ESRI PE String = ";
  for (const auto& [key, text] : keys.texts) {
    if (const size_t at = text.find(kLead); at != std::string::npos) return text.substr(at + kLead.size());
  }
  return {};
}

/// A projected code may come with a unit that is not its own.
bool has_own_unit(const GeoKeys& keys, int code) {
  const int unit = keys.code(ProjLinearUnitsGeoKey);
  if (unit == 0) return true;
  if (geo::Plane{code}.is_built_in()) return unit == Linear_Meter;
  const auto crs = geo::Crs::find(code, "");
  if (!crs) return true;
  const auto is = [&](double metres) { return std::abs(crs->unit - metres) < 1e-10; };
  return unit == Linear_Meter ? is(1) : unit == Linear_Foot ? is(0.3048) : !is(1) && !is(0.3048);
}

struct Base {
  std::string wkt;
  double degrees = 1;  ///< In its unit of angle.
};

Base geographic_base(const GTIFDefn& definition) {
  constexpr int kFirstDatum = 6200, kLastDatum = 6799, kDatumToSystem = 2000;
  const bool shifted = std::any_of(definition.TOWGS84, definition.TOWGS84 + definition.TOWGS84Count,
                                   [](double shift) { return shift != 0; });
  const bool usual = definition.PMLongToGreenwich == 0 && std::abs(definition.UOMAngleInDegrees - 1) < 1e-9 && !shifted;
  // A datum with no name, on the WGS 84 ellipsoid, is how many writers spell WGS 84.
  const bool like_wgs84 =
      std::abs(definition.SemiMajor - 6378137) < 0.01 && std::abs(definition.SemiMinor - 6356752.314245) < 5e-5;
  int code = definition.GCS;
  if (!is_registered(code) && usual && definition.Datum >= kFirstDatum && definition.Datum <= kLastDatum)
    code = definition.Datum - kDatumToSystem;
  if (!is_registered(code) && usual && like_wgs84) code = geo::kGeographic;
  if (const auto crs = is_registered(code) && !shifted ? geo::Crs::find(code, "") : nullptr;
      crs && crs->wkt.starts_with("GEOGCS"))
    return {crs->wkt, crs->unit};

  if (!(definition.SemiMajor > 0 && definition.SemiMinor > 0)) return {};
  const double flattening = 1 - definition.SemiMinor / definition.SemiMajor;
  std::string shift;
  for (int index = 0; shifted && index < 7; ++index)
    shift += fmt::format("{}{}", index == 0 ? ",TOWGS84[" : ",", definition.TOWGS84[index]);
  return {fmt::format(R"(GEOGCS["unnamed",DATUM["unnamed",SPHEROID["unnamed",{},{}]{}],PRIMEM["unnamed",{}],)"
                      R"(UNIT["unnamed",{}]])",
                      definition.SemiMajor, flattening == 0 ? 0 : 1 / flattening, shifted ? shift + "]" : "",
                      definition.PMLongToGreenwich, definition.UOMAngleInDegrees * std::numbers::pi / 180),
          definition.UOMAngleInDegrees};
}

std::string projected_wkt(const GTIFDefn& definition, const Base& base, const std::string& name) {
  std::map<geokey_t, double> given;
  for (int index = 0; index < definition.nParms; ++index)
    given[plain_key(definition.ProjParmId[index])] = definition.ProjParm[index];
  const auto projection = std::ranges::find_if(projections(), [&](const Projection& one) {
    return one.code == definition.CTProjection &&
           (one.name != "Mercator_2SP" || given.contains(ProjStdParallel1GeoKey));
  });
  if (projection == projections().end() || !(definition.UOMLengthInMeters > 0)) return {};
  std::string wkt = fmt::format(R"(PROJCS["{}",{},PROJECTION["{}"])", name, base.wkt, projection->name);
  const auto add = [&](std::string_view parameter, double value) {
    wkt += fmt::format(R"(,PARAMETER["{}",{}])", parameter, value);
  };
  for (const ProjectionParameter& parameter : projection->parameters) {
    const double value = given[plain_key(parameter.key)];
    add(parameter.name, !is_scale(parameter.key) ? value / base.degrees : value == 0 ? 1 : value);
  }
  const double unit = definition.UOMLengthInMeters;
  add("false_easting", given[ProjFalseEastingGeoKey] / unit);
  add("false_northing", given[ProjFalseNorthingGeoKey] / unit);
  return wkt + fmt::format(R"(,UNIT["{}",{}]])", unit == 1 ? "metre" : "unnamed", unit);
}

}  // namespace

System system_of(const GeoKeys& keys, j2k::Warnings& warnings) {
  constexpr int kWgs84WithHeights = 4979;
  const int model = keys.code(GTModelTypeGeoKey), projected = keys.code(ProjectedCSTypeGeoKey);
  const int geographic = keys.code(GeographicTypeGeoKey);
  const bool is_geographic = model == ModelTypeGeographic || (model == 0 && projected == 0);
  const bool in_degrees = keys.code(GeogAngularUnitsGeoKey, Angular_Degree) == Angular_Degree;
  if (is_geographic && geographic == kWgs84WithHeights) return {geo::kGeographic};
  if (is_geographic && is_registered(geographic) && (in_degrees || geographic != geo::kGeographic)) return {geographic};
  if (!is_geographic && is_registered(projected) && has_own_unit(keys, projected)) return {projected};
  if (const std::string wkt = quoted_wkt(keys); !wkt.empty() && geo::Crs::find(wkt)) return {0, wkt};
  const bool names_datum = geographic != 0 || keys.code(GeogGeodeticDatumGeoKey) != 0 || projected != 0 ||
                           keys.code(GeogEllipsoidGeoKey) != 0 || keys.numbers.contains(GeogSemiMajorAxisGeoKey);
  if (!names_datum) return {};

  if (const std::optional<GTIFDefn> definition = normalise(keys)) {
    const Base base = geographic_base(*definition);
    std::string wkt =
        is_geographic || base.wkt.empty() ? base.wkt : projected_wkt(*definition, base, citation_of(keys));
    if (!wkt.empty()) return {0, std::move(wkt)};
  }
  support::warn(warnings, "the GeoTIFF keys of '{}' spell no known system, so the map position is no place on Earth",
                citation_of(keys));
  return {};
}

}  // namespace nitf::formats
