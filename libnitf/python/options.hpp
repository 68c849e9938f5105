// Options cross from Python as a dict. None, or no entry, leaves the library's default.
// These are the few that reading needs. Those of decode, encode and repack cross as text: see options/table.hpp.
#pragma once

#include <pybind11/pybind11.h>

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "nitf/generate.hpp"
#include "nitf/input.hpp"
#include "nitf/render.hpp"
#include "nitf/repack.hpp"
#include "nitf/validate.hpp"

namespace binding {

namespace py = pybind11;

/// A source is held in a struct because pybind11 cannot hold a pointer to const.
struct Source {
  j2k::SourcePtr bytes;
};

/// A type that is read from a sequence, or from a dict, has a specialisation of one of these.
template <typename T>
struct Tuple;
template <typename T>
struct Dict;

template <typename T>
constexpr bool kIsOptional = false;
template <typename T>
constexpr bool kIsOptional<std::optional<T>> = true;

template <typename T>
void load(py::handle value, T& target) {
  if constexpr (kIsOptional<T>) {
    target = typename T::value_type{};
    load(value, *target);
  } else if constexpr (std::is_enum_v<T>) {
    target = static_cast<T>(value.cast<int>());
  } else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    target = value.cast<T>();
  } else if constexpr (std::is_same_v<T, j2k::SourcePtr>) {
    target = value.cast<Source&>().bytes;
  } else if constexpr (requires { target.emplace_back(); }) {
    for (const py::handle item : value) load(item, target.emplace_back());
  } else if constexpr (requires { Tuple<T>::of(target); }) {
    const py::tuple items(py::reinterpret_borrow<py::object>(value));
    if (items.size() != std::tuple_size_v<decltype(Tuple<T>::of(target))>) throw py::cast_error();
    size_t index = 0;
    std::apply([&](auto&... members) { (load(items[index++], members), ...); }, Tuple<T>::of(target));
  } else {
    Dict<T>::read(value, target);
  }
}

template <typename T>
void take(py::handle options, const char* name, T& target) {
  const py::handle value = PyDict_GetItemString(options.ptr(), name);
  if (!value || value.is_none()) return;
  try {
    load(value, target);
  } catch (const py::cast_error&) {
    throw j2k::Error(j2k::ErrorKind::request, std::string(name) + " cannot be " + std::string(py::repr(value)));
  }
}

template <typename T>
T loaded(py::handle value) {
  T target{};
  load(value, target);
  return target;
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define NITFKIT_TUPLE(Type, ...)                              \
  template <>                                                 \
  struct Tuple<Type> {                                        \
    static auto of(Type& v) { return std::tie(__VA_ARGS__); } \
  }
#define NITFKIT_DICT(Type)                   \
  template <>                                \
  struct Dict<Type> {                        \
    static void read(py::handle o, Type& v); \
  };                                         \
  inline void Dict<Type>::read(py::handle o, Type& v)
// NOLINTEND(bugprone-macro-parentheses)

NITFKIT_TUPLE(j2k::Rect, v.x, v.y, v.width, v.height);
NITFKIT_TUPLE(j2k::BandInfo, v.width, v.height, v.bits, v.is_signed);
NITFKIT_TUPLE(j2k::RasterInfo, v.width, v.height, v.type, v.bands);

NITFKIT_TUPLE(nitf::Point, v.x, v.y);
NITFKIT_TUPLE(nitf::LonLat, v.lon, v.lat);
NITFKIT_TUPLE(nitf::Corners, v[0], v[1], v[2], v[3]);
NITFKIT_TUPLE(nitf::Affine, v.x0, v.xx, v.xy, v.y0, v.yx, v.yy);
NITFKIT_TUPLE(nitf::MapTransform, v.epsg, v.wkt, v.affine);
NITFKIT_TUPLE(nitf::GroundSpot, v.centre, v.width, v.height);
NITFKIT_TUPLE(nitf::GroundBox, v.west, v.south, v.east, v.north);

NITFKIT_TUPLE(nitf::FieldValue, v.name, v.value);
NITFKIT_TUPLE(nitf::Tre, v.tag, v.data);
NITFKIT_TUPLE(nitf::GenerateOptions::Text, v.title, v.data);

NITFKIT_DICT(j2k::Limits) {
  take(o, "pixels", v.pixels);
  take(o, "tiles", v.tiles);
  take(o, "components", v.components);
  take(o, "packets", v.packets);
  take(o, "box_depth", v.box_depth);
  take(o, "tre_loop", v.tre_loop);
  take(o, "memory", v.memory);
}

NITFKIT_DICT(j2k::OpenOptions) {
  take(o, "limits", v.limits);
  take(o, "cache_bytes", v.cache_bytes);
}

NITFKIT_DICT(nitf::InputOptions) {
  take(o, "limits", v.limits);
  take(o, "retries", v.retries);
  take(o, "header_file", v.header_file);
  take(o, "check_version", v.check_version);
  take(o, "s3_endpoint", v.s3_endpoint);
  take(o, "s3_unsigned", v.s3_unsigned);
  double seconds = std::chrono::duration<double>(v.timeout).count();
  take(o, "timeout", seconds);
  v.timeout = std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

NITFKIT_DICT(j2k::Request) {
  take(o, "window", v.window);
  take(o, "reduce", v.reduce);
  take(o, "layers", v.layers);
  take(o, "bands", v.bands);
}

NITFKIT_DICT(nitf::RenderOptions) {
  load(o, v.request);
  take(o, "side", v.side);
}

NITFKIT_DICT(nitf::ValidationOptions) {
  take(o, "profile", v.profile);
  take(o, "deep", v.deep);
  take(o, "parsed", v.parsed);
  take(o, "limits", v.limits);
}

NITFKIT_DICT(nitf::PictureInfo) {
  take(o, "colour", v.colour);
  take(o, "corners", v.corners);
  take(o, "map", v.map);
}

}  // namespace binding
