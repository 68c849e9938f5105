#include "formats/lists/geojson.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "formats/lists/text_file.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

using Json = nlohmann::json;
using Ring = std::vector<nitf::Point>;

constexpr int kDeepest = 32;

// Python writes these for numbers that JSON lacks.
size_t non_number_length(std::string_view text) {
  for (const std::string_view word : {"NaN", "Infinity", "-Infinity"})
    if (text.starts_with(word)) return word.size();
  return 0;
}

// One array of all the texts in the file. Only geometry is read, so letters of any code page can give way to ASCII.
std::string as_one_array(std::string_view text) {
  std::string array = "[";
  int depth = 0;
  bool in_string = false, needs_comma = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const char letter = byte > 0x7E || byte == 0x1E || (in_string && byte < 0x20) ? ' ' : text[i];
    if (in_string) {
      in_string = letter != '"';
      i += letter == '\\';  // What is escaped does not matter either.
    } else if (text.substr(i).starts_with("//") || text.substr(i).starts_with("/*")) {
      const std::string_view end = text[i + 1] == '/' ? "\n" : "*/";
      i = std::min(text.find(end, i + 2), text.size()) + end.size() - 1;
      array += end == "\n" ? '\n' : ' ';
      continue;
    } else if (const size_t length = non_number_length(text.substr(i))) {
      i += length - 1;
      array += "null";
      continue;
    } else if (letter == '{' || letter == '[') {
      if (depth++ == 0 && std::exchange(needs_comma, true)) array += ',';
    } else if (letter == '}' || letter == ']') {
      --depth;
      const size_t last = array.find_last_not_of(" \t\r\n");
      if (array[last] == ',') array[last] = ' ';
    } else {
      in_string = letter == '"';
    }
    array += letter == '\\' && in_string ? ' ' : letter;
  }
  return array + "]";
}

class GeometryReader {
 public:
  GeometryReader(std::string_view name, bool in_pixels) : name_(name), in_pixels_(in_pixels) {}

  void read(const Json& value, int depth = 0) {
    if (depth > kDeepest) reject("its collections are nested too deeply");
    if (value.is_null()) return;
    if (value.is_array()) {
      for (const Json& entry : value) read(entry, depth + 1);
      return;
    }
    check_system(member(value, "crs"));
    const Json& kind = member(value, "type");
    const std::string type = kind.is_string() ? support::to_lower(trim(kind.get<std::string>())) : "";
    if (type == "featurecollection") return read(member(value, "features"), depth + 1);
    if (type == "geometrycollection") return read(member(value, "geometries"), depth + 1);
    if (type == "feature") return read(member(value, "geometry"), depth + 1);
    if (!type.starts_with("multi")) return add_shape(type, member(value, "coordinates"));
    for (const Json& shape : list(member(value, "coordinates"))) add_shape(type.substr(5), shape);
  }

  [[noreturn]] void reject(std::string_view why) const {
    support::fail(j2k::ErrorKind::malformed, "{}: {}", name_, why);
  }

  std::vector<nitf::Polygon> polygons;

 private:
  static const Json& member(const Json& object, std::string_view name) {
    static const Json absent;
    for (auto entry = object.begin(); object.is_object() && entry != object.end(); ++entry) {
      if (support::to_lower(trim(entry.key())) == name) return entry.value();
    }
    return absent;
  }

  const Json& list(const Json& value) const {
    if (!value.is_array()) reject(fmt::format("coordinates hold a {} where a list is expected", value.type_name()));
    return value;
  }

  void check_system(const Json& system) const {
    const Json& name = member(member(system, "properties"), "name");
    if (in_pixels_ || !name.is_string()) return;
    const std::string text = support::to_lower(trim(name.get<std::string>()));
    if (text.ends_with("crs84") || text.ends_with("4326") || text.ends_with("4979")) return;
    reject(fmt::format("its coordinates are in {}; export it in WGS 84 longitude and latitude (EPSG:4326)",
                       name.get<std::string>()));
  }

  double number(const Json& value) const {
    if (value.is_number()) return value.get<double>();
    const std::string text(value.is_string() ? trim(value.get_ref<const std::string&>()) : "");
    double result = NAN;
    if (std::from_chars(text.data(), text.data() + text.size(), result).ptr != text.data() + text.size() ||
        !std::isfinite(result)) {
      reject(fmt::format("a position holds the {} \"{}\" where a number is expected", value.type_name(), text));
    }
    return result;
  }

  nitf::Point point(const Json& position) const {
    if (list(position).size() < 2) reject("a position has fewer than two numbers");
    const nitf::Point result{number(position[0]), number(position[1])};
    if (!in_pixels_ && (std::abs(result.x) > 360 || std::abs(result.y) > 90)) {
      reject(fmt::format(
          "[{}, {}] is not a longitude and a latitude, in that order; for pixel positions add --keep-units pixels",
          result.x, result.y));
    }
    return result;
  }

  Ring ring(const Json& positions) const {
    Ring points;
    for (const Json& position : list(positions)) points.push_back(point(position));
    return points;
  }

  void add_shape(std::string_view type, const Json& coordinates) {
    nitf::Polygon shape;
    if (type == "polygon") {
      for (const Json& positions : list(coordinates)) shape.push_back(ring(positions));
    } else if (type == "linestring") {  // There and back again, it encloses nothing.
      const Ring line = ring(coordinates);
      shape.push_back(line);
      shape[0].insert(shape[0].end(), line.rbegin(), line.rend());
    } else if (type == "point") {
      if (!list(coordinates).empty()) shape.push_back({point(coordinates)});
    } else {
      reject(fmt::format("it is not GeoJSON: an object has the type \"{}\"", type));
    }
    if (!shape.empty() && !shape[0].empty()) polygons.push_back(std::move(shape));
  }

  std::string_view name_;
  bool in_pixels_;
};

}  // namespace

std::vector<nitf::Polygon> read_geojson(const j2k::Bytes& bytes, std::string_view file_name, bool in_pixels) {
  GeometryReader reader(file_name, in_pixels);
  try {
    reader.read(Json::parse(as_one_array(decode_text(bytes, file_name))));
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    reader.reject(fmt::format("it is not JSON: {}", message.substr(message.find(']') + 2, 200)));
  }
  if (reader.polygons.empty()) reader.reject("it holds no polygon, line or point");
  return std::move(reader.polygons);
}

}  // namespace nitf::formats
