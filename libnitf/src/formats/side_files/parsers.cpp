#include "formats/side_files/parsers.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <pugixml.hpp>

#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

using j2k::ErrorKind;
/// By name in capitals.
using NamedNumbers = std::map<std::string, std::vector<double>>;

struct RpcField {
  std::string_view name, rpb_name;
};
constexpr size_t kErrorFields = 2, kSingleFields = 12, kTerms = 20;
constexpr RpcField kRpcFields[] = {
    {"ERR_BIAS", "ERRBIAS"},           {"ERR_RAND", "ERRRAND"},           {"LINE_OFF", "LINEOFFSET"},
    {"SAMP_OFF", "SAMPOFFSET"},        {"LAT_OFF", "LATOFFSET"},          {"LONG_OFF", "LONGOFFSET"},
    {"HEIGHT_OFF", "HEIGHTOFFSET"},    {"LINE_SCALE", "LINESCALE"},       {"SAMP_SCALE", "SAMPSCALE"},
    {"LAT_SCALE", "LATSCALE"},         {"LONG_SCALE", "LONGSCALE"},       {"HEIGHT_SCALE", "HEIGHTSCALE"},
    {"LINE_NUM_COEFF", "LINENUMCOEF"}, {"LINE_DEN_COEFF", "LINEDENCOEF"}, {"SAMP_NUM_COEFF", "SAMPNUMCOEF"},
    {"SAMP_DEN_COEFF", "SAMPDENCOEF"}};

/// Those at the start of `text`, with commas, brackets or white space between them.
std::vector<double> numbers_in(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c == ',' || c == '(' || c == ')'; }, ' ');
  std::vector<double> numbers;
  for (std::string_view rest = text; const auto number = support::take_number<double>(rest);)
    numbers.push_back(*number);
  return numbers;
}

/// A polynomial is one list, or twenty values with numbered names.
Rpc rpc_of(NamedNumbers given) {
  std::vector<double> values;
  for (size_t index = 0; index < std::size(kRpcFields); ++index) {
    const std::string name(kRpcFields[index].name);
    const size_t count = index < kSingleFields ? 1 : kTerms;
    std::vector<double> own = given.contains(name) ? given[name] : given[std::string(kRpcFields[index].rpb_name)];
    for (size_t term = 1; term <= kTerms && own.size() < count; ++term) {
      for (const double value : given[fmt::format("{}_{}", name, term)]) own.push_back(value);
    }
    if (own.empty() && index < kErrorFields) own = {0};
    if (own.size() != count) support::fail(ErrorKind::malformed, "{} has {} numbers, not {}", name, own.size(), count);
    values.insert(values.end(), own.begin(), own.end());
  }
  if (const std::optional<Rpc> rpc = rpc_from(values)) return *rpc;
  support::fail(ErrorKind::malformed, "its RPCs have a scale of 0, or a value that is no number");
}

void load(pugi::xml_document& document, std::string_view xml) {
  const pugi::xml_parse_result result = document.load_buffer(xml.data(), xml.size());
  if (!result) support::fail(ErrorKind::malformed, "{} at byte {}", result.description(), result.offset);
}

pugi::xml_node element(const pugi::xml_document& document, std::string_view name) {
  return document.find_node([&](pugi::xml_node node) { return node.name() == name; });
}

double attribute(pugi::xml_node node, const char* name, std::optional<double> fallback = {}) {
  const std::optional<double> value = support::parse_number<double>(node.attribute(name).value());
  if (!value && !fallback) support::fail(ErrorKind::malformed, "{} has no number {}", node.name(), name);
  return value.value_or(fallback.value_or(0));
}

}  // namespace

Rpc parse_rpc_text(std::string_view text) {
  NamedNumbers given;
  for (size_t mark = 0; (mark = text.find_first_of("=:")) != std::string_view::npos;) {
    const std::string_view before = support::trim(text.substr(0, mark));
    const std::string name = support::to_upper(before.substr(before.find_last_of(" \t\r\n;") + 1));
    text.remove_prefix(mark + 1);
    given[name] = numbers_in(std::string(text.substr(0, text.find_first_of(";=:"))));
  }
  return rpc_of(std::move(given));
}

Rpc parse_dimap_rpc(std::string_view xml) {
  pugi::xml_document document;
  load(document, xml);
  const pugi::xml_node model = element(document, "Global_RFM");
  NamedNumbers given;
  for (const char* part : {"Inverse_Model", "GroundtoImage_Values", "RFM_Validity"}) {
    for (const pugi::xml_node value : model.child(part).children())
      given[value.name()] = numbers_in(value.text().get());
  }
  Rpc rpc = rpc_of(std::move(given));
  // Pleiades and SPOT count rows and columns from 1; Pleiades Neo counts from 0, as RPC00B does.
  if (!std::string_view(element(document, "METADATA_PROFILE").text().get()).starts_with("PNEO")) {
    --rpc.line_offset;
    --rpc.sample_offset;
  }
  return rpc;
}

Point parse_dimap_tile_origin(std::string_view xml, int row, int column) {
  pugi::xml_document document;
  load(document, xml);
  const pugi::xml_node tiling = element(document, "Regular_Tiling"), size = tiling.child("NTILES_SIZE");
  return {(column - 1) * (attribute(size, "ncols") - tiling.child("OVERLAP_COL").text().as_int()),
          (row - 1) * (attribute(size, "nrows") - tiling.child("OVERLAP_ROW").text().as_int())};
}

Affine parse_world_file(std::string_view text) {
  std::string numbers(text);
  std::ranges::replace(numbers, ',', '.');  // Decimal commas.
  const std::vector<double> values = numbers_in(numbers);
  if (values.size() < 6) support::fail(ErrorKind::malformed, "it starts with {} numbers, not 6", values.size());
  return from_world_file(values);
}

Georeference parse_aux_location(std::string_view xml) {
  pugi::xml_document document;
  load(document, xml);
  const pugi::xml_node root = document.child("PAMDataset"), control = root.child("GCPList");
  Georeference location{.system = {0, std::string(support::trim(root.child("SRS").text().get()))}};
  if (const pugi::xml_node transform = root.child("GeoTransform")) {
    const std::vector<double> terms = numbers_in(transform.text().get());
    if (terms.size() != 6) support::fail(ErrorKind::malformed, "GeoTransform has {} numbers, not 6", terms.size());
    location.affine = {terms[0], terms[1], terms[2], terms[3], terms[4], terms[5]};
  } else if (control.child("GCP")) {
    location.system.wkt = control.attribute("Projection").value();
    for (const pugi::xml_node point : control.children("GCP")) {
      location.points.push_back({{attribute(point, "Pixel"), attribute(point, "Line")},
                                 {attribute(point, "X"), attribute(point, "Y")},
                                 attribute(point, "Z", 0)});
    }
  } else if (const pugi::xml_node esri = element(document, "GeodataXform")) {  // ArcGIS: y runs up in its pixels.
    const auto numbers = [&](const char* name) {
      std::string text;
      for (const pugi::xml_node value : esri.child(name).children("Double"))
        text.append(value.text().get()).append(" ");
      return numbers_in(text);
    };
    const std::vector<double> pixels = numbers("SourceGCPs"), places = numbers("TargetGCPs");
    for (size_t at = 0; at + 1 < std::min(pixels.size(), places.size()) && pixels[at + 1] <= 0; at += 2)
      location.points.push_back({{pixels[at], -pixels[at + 1]}, {places[at], places[at + 1]}});
    if (!location.system.is_known()) location.system.wkt = esri.child("SpatialReference").child("WKT").text().get();
  }
  if (const pugi::xml_node rpc = root.find_child_by_attribute("Metadata", "domain", "RPC")) {
    NamedNumbers given;
    for (const pugi::xml_node item : rpc.children("MDI"))
      given[item.attribute("key").value()] = numbers_in(item.text().get());
    location.rpc = rpc_of(std::move(given));
  }
  return location;
}

}  // namespace nitf::formats
