#include "formats/item_xml.hpp"

#include <pugixml.hpp>

#include "header/tables.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

/// Items of other domains describe the file's structure, or a location, which has readers of its own.
bool is_read_domain(const pugi::xml_node& node) { return is_one_of(node.attribute("domain").value(), "|IMAGERY"); }

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    const std::string_view entity = c == '&'   ? "&amp;"
                                    : c == '<' ? "&lt;"
                                    : c == '>' ? "&gt;"
                                    : c == '"' ? "&quot;"
                                               : "";
    if (entity.empty()) result += support::is_control(c) && c != '\n' ? ' ' : c;
    result += entity;
  }
  return result;
}

std::string unescaped(const std::string& text) {
  pugi::xml_document document;
  const bool parses = text.find('&') != std::string::npos && text.find('<') == std::string::npos &&
                      document.load_string(("<v>" + text + "</v>").c_str());
  return parses ? document.first_child().text().get() : text;
}

void read_entries(const pugi::xml_node& parent, std::optional<size_t> band, Items& items) {
  for (const pugi::xml_node group : parent.children("Metadata")) {
    if (!is_read_domain(group)) continue;
    for (const pugi::xml_node entry : group.children("MDI"))
      items.push_back({entry.attribute("key").value(), entry.text().get(), band});
  }
}

}  // namespace

std::string to_tiff_xml(const Items& items) {
  std::string xml = "<GDALMetadata>\n";
  for (const Item& item : items) {
    xml += fmt::format("  <Item name=\"{}\"", escaped(item.name));
    if (item.band) xml += fmt::format(" sample=\"{}\"", *item.band);
    if (item.band && is_one_of(item.name, "COLORINTERP|DESCRIPTION|OFFSET|SCALE|UNITTYPE"))
      xml += fmt::format(" role=\"{}\"", support::to_lower(item.name));
    if (is_one_of(item.name, "CENTRAL_WAVELENGTH_UM|ACQUISITIONDATETIME")) xml += " domain=\"IMAGERY\"";
    xml += fmt::format(">{}</Item>\n", escaped(escaped(item.value)));  // GDAL unescapes values twice.
  }
  return xml + "</GDALMetadata>\n";
}

Items from_tiff_xml(std::string_view xml) {
  Items items;
  pugi::xml_document document;
  document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
  for (const pugi::xml_node node : document.child("GDALMetadata").children("Item")) {
    Item item{node.attribute("name").value(), unescaped(node.text().get())};
    if (const pugi::xml_attribute sample = node.attribute("sample")) item.band = sample.as_uint();
    if (is_read_domain(node) || item.name == "NBITS") items.push_back(std::move(item));
  }
  return items;
}

std::string to_jp2_xml(const Items& items) {
  std::string xml = "<GDALMultiDomainMetadata>\n  <Metadata>\n";
  for (const Item& item : flattened(items))
    xml += fmt::format("    <MDI key=\"{}\">{}</MDI>\n", escaped(item.name), escaped(item.value));
  return xml + "  </Metadata>\n</GDALMultiDomainMetadata>\n";
}

std::optional<Items> from_jp2_xml(std::string_view xml) {
  constexpr const char* kRoot = "GDALMultiDomainMetadata";
  pugi::xml_document document;
  if (xml.find(kRoot) == std::string_view::npos) return std::nullopt;
  document.load_buffer(xml.data(), xml.size());
  if (!document.child(kRoot)) return std::nullopt;
  Items items;
  read_entries(document.child(kRoot), std::nullopt, items);
  return unflattened(std::move(items));
}

Items from_aux_xml(std::string_view xml) {
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(xml.data(), xml.size());
  if (!result) support::fail(j2k::ErrorKind::malformed, "{} at byte {}", result.description(), result.offset);
  const pugi::xml_node root = document.child("PAMDataset");
  if (!root) support::fail(j2k::ErrorKind::malformed, "it has no PAMDataset element");
  Items items;
  read_entries(root, std::nullopt, items);
  for (const pugi::xml_node node : root.children("PAMRasterBand")) {
    const size_t band = node.attribute("band").as_uint(1) - size_t{1};
    read_entries(node, band, items);
    for (const char* name : {"ColorInterp", "Description", "Offset", "Scale", "UnitType"}) {
      if (const pugi::xml_node value = node.child(name))
        items.push_back({support::to_upper(name), value.text().get(), band});
    }
    if (const pugi::xml_node value = node.child("NoDataValue")) items.push_back({"NODATA", value.text().get()});
  }
  return items;
}

}  // namespace nitf::formats
