// Security fields that must agree, within one header and across the file.
#include <fmt/format.h>

#include <algorithm>

#include "header/dates.hpp"
#include "nitf/marking.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {
namespace {

/// A header's security fields, by their suffixes.
struct SecurityFields {
  const Subject& subject;

  std::string_view name(std::string_view suffix) const {
    const Field* field = security_field(subject.header, suffix);
    return field ? std::string_view(field->name) : std::string_view();
  }
  std::string_view operator[](std::string_view suffix) const { return subject.value(name(suffix)); }
  void require(bool holds, const Rule& rule, std::string_view suffix, std::string_view wanted) const {
    subject.require(holds, rule, name(suffix), wanted);
  }
};

void check_declassification(const SecurityFields& marking) {
  // Each field, and the values of DCTP that call for it.
  constexpr std::pair<std::string_view, std::string_view> kNeeds[] = {
      {"DCDT", "DD"}, {"DCXM", "X"}, {"DG", "GD|GE"}, {"DGDT", "GD"}, {"CLTX", "DE|GE"}};
  const std::string_view type = marking["DCTP"];
  for (const auto& [suffix, types] : kNeeds) {
    const bool needed = is_one_of(type, types), given = !marking[suffix].empty();
    const std::string because = fmt::format("since {} is {}", marking.name("DCTP"), quote(type));
    marking.require(given || !needed, {"security-declassification"}, suffix, "filled in, " + because);
    marking.require(needed || !given || suffix == "CLTX", {"security-unused", Severity::warning}, suffix,
                    "blank, " + because);
  }
  marking.require(marking["DG"].empty() || classification_of(marking["DG"]) < classification_of(marking["CLAS"]),
                  {"security-downgrade"}, "DG", "lower than the classification");
  const std::string_view when = marking["DWNG"];
  marking.require(is_one_of(when, "|999999|999998") || (when.size() == 6 && is_date("20" + std::string(when))),
                  {"security-downgrade"}, "DWNG", "YYMMDD, 999999, 999998 or blank");
}

void check_own(const SecurityFields& marking) {
  marking.require(classification_of(marking["CLAS"]) <= Classification::unclassified || !marking["CLSY"].empty(),
                  {"security-system"}, "CLSY",
                  "the classification system, such as US or XN, since the header is classified");
  for (const char* suffix : {"CLSY", "CODE", "CTLH", "REL"}) {
    const bool upper = std::ranges::none_of(marking[suffix], [](char c) { return c >= 'a' && c <= 'z'; });
    marking.require(upper, {"security-letter-case", Severity::warning}, suffix, "in capitals");
  }
  check_declassification(marking);
}

void check_against_file(const SecurityFields& segment, const SecurityFields& file) {
  const std::string place = place_name(segment.subject.header.kind(), segment.subject.index);
  file.require(classification_of(file["CLAS"]) >= classification_of(segment["CLAS"]), {"security-file-level"}, "CLAS",
               fmt::format("at least {}, as {} is", quote(segment["CLAS"]), place));
  segment.require(segment["CLSY"].empty() || file["CLSY"].empty() || segment["CLSY"] == file["CLSY"],
                  {"security-system-differs", Severity::warning}, "CLSY",
                  fmt::format("the file's, {}", quote(file["CLSY"])));
  for (const char* suffix : {"CODE", "CTLH"}) {
    file.require(segment[suffix].empty() || !file[suffix].empty(), {"security-file-controls", Severity::warning},
                 suffix, fmt::format("filled in, since {} has {}", place, quote(segment[suffix])));
  }
}

}  // namespace

void check_security(const Subjects& subjects) {
  for (const Subject& subject : subjects) {
    check_own({subject});
    if (subject.segment) check_against_file({subject}, {subjects.front()});
  }
}

}  // namespace nitf::validation
