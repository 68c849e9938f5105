#include "geo/crs.hpp"

#include <proj.h>

#include <cmath>
#include <cstdlib>
#include <map>
#include <mutex>
#include <numbers>

#include "support/fail.hpp"
#include "support/lazy_library.hpp"

namespace nitf::geo {
namespace {

constexpr size_t kMostKeptSystems = 64, kLongestDefinition = 1 << 16;

struct Proj {
  support::LazyLibrary library{"PROJ", "8.0", {"libproj.so.25", "libproj.so.22", "libproj.so"}};
  NITFKIT_LAZY_FUNCTION(proj_context_create);
  NITFKIT_LAZY_FUNCTION(proj_context_set_enable_network);
  NITFKIT_LAZY_FUNCTION(proj_log_func);
  NITFKIT_LAZY_FUNCTION(proj_create);
  NITFKIT_LAZY_FUNCTION(proj_destroy);
  NITFKIT_LAZY_FUNCTION(proj_is_crs);
  NITFKIT_LAZY_FUNCTION(proj_get_type);
  NITFKIT_LAZY_FUNCTION(proj_get_name);
  NITFKIT_LAZY_FUNCTION(proj_get_id_auth_name);
  NITFKIT_LAZY_FUNCTION(proj_get_id_code);
  NITFKIT_LAZY_FUNCTION(proj_get_source_crs);
  NITFKIT_LAZY_FUNCTION(proj_crs_get_sub_crs);
  NITFKIT_LAZY_FUNCTION(proj_crs_get_coordinate_system);
  NITFKIT_LAZY_FUNCTION(proj_cs_get_axis_info);
  NITFKIT_LAZY_FUNCTION(proj_as_wkt);
  NITFKIT_LAZY_FUNCTION(proj_identify);
  NITFKIT_LAZY_FUNCTION(proj_list_get_count);
  NITFKIT_LAZY_FUNCTION(proj_list_get);
  NITFKIT_LAZY_FUNCTION(proj_list_destroy);
  NITFKIT_LAZY_FUNCTION(proj_int_list_destroy);
  NITFKIT_LAZY_FUNCTION(proj_create_crs_to_crs_from_pj);
  NITFKIT_LAZY_FUNCTION(proj_trans);

  std::recursive_mutex mutex;  // A context, and all that it made, serve one thread at a time.
  PJ_CONTEXT* const context = proj_context_create();
  std::map<std::string, std::shared_ptr<const Crs>, std::less<>> known;

  Proj() {
    proj_context_set_enable_network(context, 0);
    proj_log_func(context, nullptr, [](void*, int, const char*) {});
  }
};

// Never destroyed, since geometries may outlive static objects.
Proj& proj() {
  static Proj& instance = *new Proj;
  return instance;
}

struct Destroy {
  void operator()(PJ* object) const { proj().proj_destroy(object); }
};
using Object = std::unique_ptr<PJ, Destroy>;

int epsg_code(const PJ* system) {
  const char* authority = proj().proj_get_id_auth_name(system, 0);
  const char* code = proj().proj_get_id_code(system, 0);
  return authority && code && std::string_view(authority) == "EPSG" ? static_cast<int>(std::strtol(code, nullptr, 10))
                                                                    : 0;
}

// The registered system that is the same as this one. A code in WKT is not believed, since the rest is often edited.
int equivalent_code(const PJ* system) {
  constexpr int kEquivalent = 70;  // PROJ's confidence in a system that differs only in its names.
  Proj& api = proj();
  int* confidence = nullptr;
  PJ_OBJ_LIST* matches = api.proj_identify(api.context, system, "EPSG", nullptr, &confidence);
  if (!matches) return 0;
  const int count = api.proj_list_get_count(matches);
  int code = 0;
  if (count > 0 && confidence[0] >= kEquivalent && (count == 1 || confidence[1] < confidence[0])) {
    code = epsg_code(Object(api.proj_list_get(api.context, matches, 0)).get());
  }
  api.proj_int_list_destroy(confidence);
  api.proj_list_destroy(matches);
  return code;
}

struct Axis {
  std::string name, direction;
  double unit = 1;  // In metres or radians.
};

Axis axis_of(const PJ* system, int index) {
  Proj& api = proj();
  const Object axes(api.proj_crs_get_coordinate_system(api.context, system));
  const char *name = nullptr, *direction = nullptr;
  double unit = 1;
  if (!axes || !api.proj_cs_get_axis_info(api.context, axes.get(), index, &name, nullptr, &direction, &unit, nullptr,
                                          nullptr, nullptr)) {
    return {};
  }
  return {name, direction, unit};
}

bool is_northing_first(const Axis& first, const Axis& second) {
  if (first.direction == "north" && second.direction == "east") return true;
  // Both axes of a polar system point along meridians, so only their names tell them apart.
  return first.direction == second.direction && first.name.starts_with("Northing");
}

}  // namespace

Crs::~Crs() {
  const std::lock_guard lock(proj().mutex);
  proj().proj_destroy(transformation_);
  proj().proj_destroy(system_);
}

std::shared_ptr<const Crs> Crs::create(const std::string& definition) {
  Proj& api = proj();
  const bool is_proj_string = definition.starts_with('+');
  Object whole(api.proj_create(api.context, (definition + (is_proj_string ? " +type=crs" : "")).c_str()));
  if (!whole || !api.proj_is_crs(whole.get())) return nullptr;
  if (api.proj_get_type(whole.get()) == PJ_TYPE_COMPOUND_CRS) {
    whole.reset(api.proj_crs_get_sub_crs(api.context, whole.get(), 0));
    if (!whole) return nullptr;
  }
  // A system with TOWGS84 is bound to that shift of datum. It is kept, but the axes are those of the system inside.
  const bool bound = api.proj_get_type(whole.get()) == PJ_TYPE_BOUND_CRS;
  const Object inner(bound ? api.proj_get_source_crs(api.context, whole.get()) : nullptr);
  const PJ* plain = inner ? inner.get() : whole.get();
  const PJ_TYPE type = api.proj_get_type(plain);
  if (type == PJ_TYPE_VERTICAL_CRS || type == PJ_TYPE_GEOCENTRIC_CRS || type == PJ_TYPE_TEMPORAL_CRS) return nullptr;

  const auto crs = std::make_shared<Crs>();
  const bool by_code = !is_proj_string && definition.find('[') == std::string::npos && epsg_code(plain) != 0;
  crs->epsg = by_code ? epsg_code(plain) : equivalent_code(plain);
  const char* name = api.proj_get_name(plain);
  crs->name = name ? name : "unnamed";
  const char* const options[] = {"MULTILINE=NO", nullptr};
  const char* wkt = api.proj_as_wkt(api.context, whole.get(), PJ_WKT1_GDAL, options);
  if (!wkt) wkt = api.proj_as_wkt(api.context, whole.get(), PJ_WKT2_2019, options);
  crs->wkt = wkt ? wkt : definition;
  crs->geographic = type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS;
  const Axis first = axis_of(plain, 0);
  crs->northing_first = is_northing_first(first, axis_of(plain, 1));
  crs->unit = crs->geographic ? first.unit * 180 / std::numbers::pi : first.unit;
  crs->system_ = whole.release();
  return crs;
}

std::shared_ptr<const Crs> Crs::find(std::string_view definition) {
  definition.remove_prefix(std::min(definition.find_first_not_of(" \t\r\n"), definition.size()));
  // PROJ takes a bare word for a name and returns whatever is most like it, which would invent a location.
  if (definition.find_first_of(":[=") == std::string_view::npos || definition.size() > kLongestDefinition)
    return nullptr;
  Proj& api = proj();
  const std::lock_guard lock(api.mutex);
  if (const auto found = api.known.find(definition); found != api.known.end()) return found->second;
  if (api.known.size() >= kMostKeptSystems) api.known.clear();
  const std::string text(definition);
  return api.known[text] = create(text);
}

std::shared_ptr<const Crs> Crs::find(int epsg, std::string_view wkt) {
  return epsg != 0 ? find(fmt::format("EPSG:{}", epsg)) : find(wkt);
}

Point Crs::transform(Point point, bool forward) const {
  Proj& api = proj();
  const std::lock_guard lock(api.mutex);
  if (!searched_) {
    searched_ = true;
    const Object wgs84(api.proj_create(api.context, "EPSG:4326"));
    if (wgs84)
      transformation_ = api.proj_create_crs_to_crs_from_pj(api.context, system_, wgs84.get(), nullptr, nullptr);
  }
  if (!transformation_ || !std::isfinite(point.x + point.y)) return {NAN, NAN};
  const PJ_COORD moved = api.proj_trans(transformation_, forward ? PJ_FWD : PJ_INV, {{point.x, point.y, 0, HUGE_VAL}});
  return std::isfinite(moved.v[0] + moved.v[1]) ? Point{moved.v[0], moved.v[1]} : Point{NAN, NAN};
}

double geoid_height(LonLat place) {
  Proj& api = proj();
  const std::lock_guard lock(api.mutex);
  static PJ* const shift = api.proj_create(api.context, "+proj=vgridshift +grids=egm96_15.gtx +multiplier=1");
  constexpr double kRadians = std::numbers::pi / 180;
  const double height =
      shift ? api.proj_trans(shift, PJ_FWD, {{place.lon * kRadians, place.lat * kRadians, 0, 0}}).v[2] : NAN;
  if (!std::isfinite(height)) {
    support::fail(
        j2k::ErrorKind::unsupported,
        "heights above the geoid need PROJ's EGM96 grid (egm96_15.gtx or us_nga_egm96_15.tif), which is not installed");
  }
  return height;
}

LonLat Crs::to_wgs84(Point map) const {
  const Point lat_lon = transform(northing_first ? Point{map.y, map.x} : map, true);
  return {lat_lon.y, lat_lon.x};
}

Point Crs::from_wgs84(LonLat ground) const {
  const Point map = transform({ground.lat, ground.lon}, false);
  return northing_first ? Point{map.y, map.x} : map;
}

}  // namespace nitf::geo
