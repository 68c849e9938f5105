#include "product/set_field.hpp"

#include <algorithm>
#include <charconv>

#include "security/file_marking.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;

bool is_derived(std::string_view name) {
  constexpr std::string_view kDerived =
      " FHDR FVER CLEVEL FL HL NUMI NUMS NUMX NUML NUMT NUMDES NUMRES LISH LI LSSH LS LLSH LL LTSH LT LDSH LD LRESH "
      "LRE UDHDL "
      "UDHOFL UDHD XHDL XHDLOFL XHD IM NROWS NCOLS PVTYPE IC NBANDS XBANDS IMODE NBPR NBPC NPPBH NPPBV NBPP UDIDL "
      "UDOFL UDID "
      "IXSHDL IXSOFL IXSHD SY SXSHDL SXSOFL SXSHD LA LXSHDL LXSOFL LXSHD TE TXSHDL TXSOFL TXSHD DE DESOFLW DESITEM "
      "DESSHL RE RESSHL ";
  return kDerived.find(fmt::format(" {} ", name.substr(0, name.find_last_not_of("0123456789") + 1))) !=
         std::string_view::npos;
}

// From a path such as IMAGES/2/SUBHEADER/.
Header& header_at(File& file, std::string_view path, std::string_view given) {
  if (path == "HEADER/") return file.header;
  constexpr std::pair<std::string_view, HeaderKind> kKinds[] = {
      {"IMAGES/", HeaderKind::image}, {"GRAPHICS/", HeaderKind::graphic}, {"LABELS/", HeaderKind::label},
      {"TEXTS/", HeaderKind::text},   {"DES/", HeaderKind::des},          {"RES/", HeaderKind::res}};
  for (const auto& kind : kKinds) {
    if (!path.starts_with(kind.first)) continue;
    size_t number = 0;
    const char* end = path.data() + path.size();
    const std::string_view rest(std::from_chars(path.data() + kind.first.size(), end, number).ptr, end);
    std::vector<Segment>& segments = file.segments(kind.second);
    if (number >= 1 && number <= segments.size() && (rest == "/" || rest == "/SUBHEADER/"))
      return segments[number - 1].subheader;
  }
  support::fail(ErrorKind::request,
                "--set {} names no header of this file; write it as FTITLE, images/2/IID2 or texts/1/TXTITL", given);
}

}  // namespace

void set_fields(File& file, std::span<const size_t> images, std::span<const FieldValue> values, j2k::Warnings& warnings,
                bool cover) {
  bool class_given = false, file_class_given = false;
  for (const FieldValue& value : values) {
    std::string path = support::to_upper(value.name);
    const std::string name = path.substr(path.rfind('/') + 1);
    path.resize(path.size() - name.size());
    if (is_derived(name))
      support::fail(ErrorKind::request, "{} describes how the file is stored, so it is derived and cannot be set",
                    name);
    std::vector<Header*> headers;
    if (!path.empty()) {
      headers.push_back(&header_at(file, path, value.name));
    } else if (file.header.has(name)) {
      headers.push_back(&file.header);
    } else {
      for (const size_t image : images) headers.push_back(&file.images[image].subheader);
    }
    if (headers.empty() || !headers.front()->has(name)) {
      support::fail(ErrorKind::request,
                    "--set {}: there is no such field; nitf-info --all lists them, and one that depends on another "
                    "is set after it, as IGEOLO after ICORDS and ICOM1 after NICOM",
                    value.name);
    }
    for (Header* header : headers) header->set(name, value.value);
    class_given = class_given || name.ends_with("CLAS");
    file_class_given = file_class_given || name == "FSCLAS";
  }
  if (class_given && cover) security::cover_segments(file, file_class_given, warnings);
}

std::optional<std::string> value_set(std::span<const FieldValue> values, std::string_view name) {
  std::optional<std::string> found;
  for (const FieldValue& value : values) {
    if (support::to_upper(value.name.substr(value.name.rfind('/') + 1)) == name) found = value.value;
  }
  return found;
}

}  // namespace nitf::product
