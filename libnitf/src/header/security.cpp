// Security markings: showing them, and carrying them between headers and versions without loss.
#include <algorithm>

#include "header/access.hpp"
#include "header/field_value.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

// NITF 2.0 spelt control markings out; MIL-STD-2500C (Table A-4) gives each two letters.
constexpr std::pair<std::string_view, std::string_view> kDigraphs[] = {
    {"NOFORN", "NF"}, {"ORCON", "OR"}, {"PROPIN", "PI"}, {"FOUO", "FO"}, {"LIMDIS", "DS"}};
constexpr std::string_view kOriginatorDecides = "999999";
constexpr std::string_view kOnEvent = "999998";

std::string_view value_of(const Header& header, std::string_view suffix) {
  const Field* field = security_field(header, suffix);
  return field ? trim(field->raw) : std::string_view();
}

size_t width_of(const Header& header, std::string_view suffix) {
  const Field* field = security_field(header, suffix);
  return field ? field->raw.size() : 0;
}

[[noreturn]] void refuse(const Header& from, const Header& to) {
  support::fail(j2k::ErrorKind::request,
                "the security marking \"{}\" of {} does not fit the fields of {}, and will not be shortened; keep the "
                "file's version, or have the marking restated",
                security_marking(from), signature(from.format()), signature(to.format()));
}

std::string single_spaced(std::string_view text) {
  std::string result;
  std::unique_copy(text.begin(), text.end(), std::back_inserter(result),
                   [](char a, char b) { return a == ' ' && b == ' '; });
  return result;
}

/// By suffix. What has no field of its own in the newer format goes into the classification text, word for word.
HeaderAccess::Values modernised(const Header& from, const Header& to) {
  HeaderAccess::Values values;
  std::string labelled, terse;
  const auto note = [&](std::string_view label, std::string_view words) {
    labelled += fmt::format("{}{} {}", labelled.empty() ? "" : "; ", label, words);
    terse += fmt::format("{}{}", terse.empty() ? "" : ";", words);
  };
  for (const auto& [word, digraph] : kDigraphs) {
    if (value_of(from, "CTLH").find(word) != std::string_view::npos) values.emplace("CTLH", digraph);
  }
  for (const char* suffix : {"CODE", "CTLH", "REL", "CAUT", "CTLN"}) {
    const std::string value = single_spaced(value_of(from, suffix));
    if (value.size() > width_of(to, suffix)) {
      note(suffix, value);
    } else {
      values[suffix] = value;
    }
  }
  // The old date or event could mean downgrading or declassifying, so it is quoted and triggers neither.
  const std::string_view downgrade = value_of(from, "DWNG");
  if (downgrade == kOriginatorDecides) {
    values["DCTP"] = "O";
  } else if (!downgrade.empty()) {
    note("DWNG", single_spaced(downgrade == kOnEvent ? value_of(from, "DEVT") : downgrade));
  }
  values["CLTX"] = labelled.size() <= width_of(to, "CLTX") ? labelled : terse;
  bool marked = value_of(from, "CLAS") != "U";
  for (const auto& [suffix, value] : values) marked |= !value.empty();
  values["CLSY"] = marked ? "US" : "";  // NITF 2.0 knew no other system.
  values["CLAS"] = value_of(from, "CLAS");
  return values;
}

HeaderAccess::Values as_they_are(const Header& from, const Header& to) {
  HeaderAccess::Values values;
  for (const std::string_view suffix : security_suffixes(from.format())) {
    if (const Field* field = security_field(from, suffix)) values[std::string(suffix)] = field->raw;
  }
  if (is_legacy(to.format()) && !is_legacy(from.format())) {
    for (auto& [suffix, value] : values) value = std::string(trim(value));
    if (values["CLSY"] == "US") values.erase("CLSY");
    if (values["DCTP"] == "O") {
      values.erase("DCTP");
      values["DWNG"] = kOriginatorDecides;
    }
  }
  return values;
}

}  // namespace

void copy_security(const Header& from, Header& to) {
  const bool same_layout = is_legacy(from.format()) == is_legacy(to.format());
  auto by_suffix = same_layout || is_legacy(to.format()) ? as_they_are(from, to) : modernised(from, to);
  for (const auto& [suffix, value] : by_suffix) {
    if (!same_layout && value.size() > width_of(to, suffix)) refuse(from, to);
  }
  HeaderAccess::Values by_name;
  for (const std::string_view suffix : security_suffixes(to.format())) {
    const Field* field = security_field(to, suffix);
    const std::string name = field ? field->name : std::string(security_prefix(to.kind(), to.format())).append(suffix);
    by_name[name] = by_suffix[std::string(suffix)];
  }
  HeaderAccess::assign(to, by_name);
}

}  // namespace nitf
