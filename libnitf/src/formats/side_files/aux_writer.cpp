#include "formats/side_files/aux_writer.hpp"

#include <fmt/ranges.h>

#include <pugixml.hpp>
#include <sstream>

namespace nitf::formats {

std::string location_as_aux_xml(const Georeference& location) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("PAMDataset");
  const std::string system =
      location.system.epsg != 0 ? fmt::format("EPSG:{}", location.system.epsg) : location.system.wkt;
  if (const std::optional<Affine>& a = location.affine) {
    if (!system.empty()) root.append_child("SRS").text() = system.c_str();
    root.append_child("GeoTransform").text() =
        fmt::format("{}, {}, {}, {}, {}, {}", a->x0, a->xx, a->xy, a->y0, a->yx, a->yy).c_str();
  } else if (!location.points.empty()) {
    pugi::xml_node list = root.append_child("GCPList");
    list.append_attribute("Projection") = system.c_str();
    for (const ControlPoint& point : location.points) {
      pugi::xml_node node = list.append_child("GCP");
      const std::pair<const char*, double> values[] = {{"Pixel", point.pixel.x},
                                                       {"Line", point.pixel.y},
                                                       {"X", point.map.x},
                                                       {"Y", point.map.y},
                                                       {"Z", point.height}};
      for (const auto& [name, value] : values) node.append_attribute(name) = fmt::format("{}", value).c_str();
    }
  }
  if (location.rpc) {
    pugi::xml_node domain = root.append_child("Metadata");
    domain.append_attribute("domain") = "RPC";
    for (const auto& [name, value] : rpc_items(*location.rpc)) {
      pugi::xml_node item = domain.append_child("MDI");
      item.append_attribute("key") = name.c_str();
      item.text() = value.c_str();
    }
  }
  std::ostringstream text;
  document.save(text, "  ", pugi::format_indent | pugi::format_no_declaration);
  return text.str();
}

std::vector<std::pair<std::string, std::string>> rpc_items(const Rpc& rpc) {
  constexpr const char* kNumbers[] = {"ERR_BIAS",   "ERR_RAND",  "LINE_OFF",   "SAMP_OFF",
                                      "LAT_OFF",    "LONG_OFF",  "HEIGHT_OFF", "LINE_SCALE",
                                      "SAMP_SCALE", "LAT_SCALE", "LONG_SCALE", "HEIGHT_SCALE"};
  constexpr size_t kTerms = 20;
  const std::vector<double> values = values_of(rpc);
  std::span<const double> rest = values;
  std::vector<std::pair<std::string, std::string>> items;
  const auto take = [&](const char* name, size_t count) {
    items.emplace_back(name, fmt::format("{}", fmt::join(rest.first(count), " ")));
    rest = rest.subspan(count);
  };
  for (const char* name : kNumbers) take(name, 1);
  for (const char* name : {"LINE_NUM_COEFF", "LINE_DEN_COEFF", "SAMP_NUM_COEFF", "SAMP_DEN_COEFF"}) take(name, kTerms);
  return items;
}

}  // namespace nitf::formats
