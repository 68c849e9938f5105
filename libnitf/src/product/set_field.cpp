#include "product/set_field.hpp"

#include <algorithm>
#include <charconv>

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

int rank(std::string_view classification) {
  const size_t found = std::string_view("URCST").find(classification);
  return found == std::string_view::npos ? 0 : static_cast<int>(found);
}

// The file's classification covers all that it holds.
void follow_markings(File& file, bool file_class_given, j2k::Warnings& warnings) {
  constexpr std::pair<HeaderKind, std::string_view> kFields[] = {
      {HeaderKind::image, "ISCLAS"}, {HeaderKind::graphic, "SSCLAS"}, {HeaderKind::label, "LSCLAS"},
      {HeaderKind::text, "TSCLAS"},  {HeaderKind::des, "DESCLAS"},    {HeaderKind::des, "DECLAS"}};
  for (const auto& field : kFields) {
    for (const Segment& segment : file.segments(field.first)) {
      const std::string own = segment.subheader.text(field.second);
      if (rank(own) <= rank(file.header.text("FSCLAS"))) continue;
      if (file_class_given) {
        support::fail(ErrorKind::request, "FSCLAS={} would be below a segment's {}={}; set that too",
                      file.header.text("FSCLAS"), field.second, own);
      }
      file.header.set("FSCLAS", own);
      support::warn(warnings, "FSCLAS is raised to {}, as a segment has {}={}; check the file's other security fields",
                    own, field.second, own);
    }
  }
}

}  // namespace

void warn_of_missing_system(const File& file, j2k::Warnings& warnings) {
  if (rank(file.header.text("FSCLAS")) > 0 && file.header.has("FSCLSY") && file.header.text("FSCLSY").empty())
    support::warn(warnings,
                  "the file is classified but names no classification system, so it will not validate; add --set "
                  "FSCLSY=US, or XN for NATO");
}

void set_fields(File& file, std::span<const size_t> images, std::span<const FieldValue> values,
                j2k::Warnings& warnings) {
  bool class_given = false, file_class_given = false;
  for (const FieldValue& value : values) {
    std::string path = value.name;
    path = support::to_upper(path);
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
  if (class_given) follow_markings(file, file_class_given, warnings);
}

}  // namespace nitf::product
