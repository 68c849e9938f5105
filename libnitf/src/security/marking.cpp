#include "nitf/marking.hpp"

#include <algorithm>
#include <array>

#include "header/access.hpp"
#include "header/field_value.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf {
namespace {

struct Level {
  std::string_view letter, words;
};
constexpr std::array<Level, 5> kLevels{
    {{"U", "UNCLASSIFIED"}, {"R", "RESTRICTED"}, {"C", "CONFIDENTIAL"}, {"S", "SECRET"}, {"T", "TOP SECRET"}}};
constexpr std::string_view kNotMarked = "NOT MARKED", kUnknownLevel = "UNKNOWN CLASSIFICATION ", kAnd = " + ";

/// These grant something, so that a marking without them is the stricter one.
bool grants(std::string_view suffix) { return is_one_of(suffix, "REL|DCTP|DCDT|DG|DGDT|DWNG|DEVT"); }

/// Those of both versions, in the order of the headers.
std::vector<std::string_view> all_suffixes() {
  std::vector<std::string_view> suffixes = security_suffixes(Format::nitf_2_1);
  suffixes.insert(suffixes.end(), {"DWNG", "DEVT"});
  return suffixes;
}

/// Takes the words of a classification from the start of `text`, and gives its letter.
std::optional<std::string> take_level(std::string_view& text) {
  const auto take = [&](std::string_view words) {
    if (!text.starts_with(words) || (text.size() > words.size() && support::is_alnum(text[words.size()]))) return false;
    text.remove_prefix(words.size());
    return true;
  };
  for (const Level& level : kLevels) {
    if (take(level.words)) return std::string(level.letter);
  }
  if (take(kNotMarked)) return "";
  return std::nullopt;
}

struct NamedField {
  size_t start = std::string_view::npos, value = 0;
  std::string_view prefix, suffix;
};

/// The first "; FSREL " or its like in `text`.
NamedField find_named_field(std::string_view text) {
  for (size_t at = text.find("; "); at != std::string_view::npos; at = text.find("; ", at + 1)) {
    const size_t end = text.find(' ', at + 2);
    if (end == std::string_view::npos) break;
    const std::string_view name = text.substr(at + 2, end - at - 2);
    for (const std::string_view suffix : all_suffixes()) {
      if (!name.ends_with(suffix)) continue;
      const std::string_view prefix = name.substr(0, name.size() - suffix.size());
      if (is_one_of(prefix, "FS|IS|SS|LS|TS|DES|RE|RES")) return {at, end + 1, prefix, suffix};
    }
  }
  return {};
}

/// Where a banner's classification starts: at the start of the text, after a label or "NATO", or before "//".
std::optional<std::string> level_in_banner(std::string_view text) {
  for (size_t at = 0; at < text.size(); ++at) {
    if (at > 0 && support::is_alnum(text[at - 1])) continue;
    std::string_view rest = text.substr(at);
    std::optional<std::string> letter = take_level(rest);
    if (!letter || letter->empty()) continue;
    const std::string_view before = support::trim(text.substr(0, at));
    const std::string_view after_label = before.substr(before.rfind(':') + 1);  // All of it, if there is no label.
    const bool leads =
        std::ranges::none_of(after_label, support::is_alnum) || before.ends_with("NATO") || before.ends_with("COSMIC");
    const bool has_controls = rest.starts_with("//");
    if (has_controls || (leads && (*letter != "U" || rest.starts_with(" (") || rest.starts_with(';')))) return letter;
  }
  return std::nullopt;
}

bool fits_current_fields(const std::map<std::string, std::string>& fields) {
  const Header header(HeaderKind::file);
  return std::ranges::all_of(fields, [&](const auto& entry) {
    const Field* field = security_field(header, entry.first);
    const auto is_continuation = [](char c) { return (c & 0xC0) == 0x80; };
    return field && entry.second.size() - std::ranges::count_if(entry.second, is_continuation) <= field->raw.size();
  });
}

}  // namespace

std::optional<Classification> classification_of(std::string_view letter) {
  for (size_t index = 0; index < kLevels.size(); ++index) {
    if (letter == kLevels[index].letter) return static_cast<Classification>(index);
  }
  return std::nullopt;
}

std::string_view to_string(Classification level) { return kLevels.at(static_cast<size_t>(level)).words; }

std::string security_marking(const Header& header) { return Marking(header).to_string(); }

std::optional<Marking::Statement> Marking::Statement::parse(std::string_view text) {
  Statement statement;
  std::optional<std::string> letter = take_level(text);
  if (!letter) return std::nullopt;
  if (!letter->empty()) statement.fields["CLAS"] = *letter;
  NamedField next = find_named_field(text);
  const std::string_view system = text.substr(0, next.start);
  if (system.starts_with(" (") && system.ends_with(')') && system.size() > 3) {
    statement.fields["CLSY"] = system.substr(2, system.size() - 3);
  } else if (!system.empty()) {
    return std::nullopt;
  }
  while (next.start != std::string_view::npos) {
    const NamedField field = next;
    text.remove_prefix(field.value);
    next = find_named_field(text);
    statement.prefix = field.prefix;
    if (!statement.fields.emplace(field.suffix, text.substr(0, next.start)).second) return std::nullopt;
  }
  statement.legacy = !statement.fields.contains("CLSY") && !fits_current_fields(statement.fields);
  return statement;
}

std::string Marking::Statement::field(std::string_view suffix) const {
  const auto found = fields.find(std::string(suffix));
  return found == fields.end() ? "" : found->second;
}

bool Marking::Statement::restricts() const {
  return !banner.empty() || std::ranges::any_of(fields, [](const auto& entry) {
    return entry.first != "CLSY" && (entry.first != "CLAS" || entry.second != "U");
  });
}

bool Marking::Statement::covers(const Statement& other) const {
  if (banner != other.banner && other.restricts()) return false;
  const auto own = classification_of(field("CLAS")), theirs = classification_of(other.field("CLAS"));
  const bool high_enough = theirs ? own >= theirs : other.field("CLAS").empty() || field("CLAS") == other.field("CLAS");
  if (!other.restricts()) return high_enough || restricts();
  return high_enough && std::ranges::all_of(all_suffixes(), [&](std::string_view suffix) {
           return suffix == "CLAS" || field(suffix) == other.field(suffix) ||
                  (other.field(suffix).empty() && !grants(suffix));
         });
}

std::string Marking::Statement::to_string() const {
  if (!banner.empty()) return banner;
  const std::string letter = field("CLAS");
  const std::optional<Classification> level = classification_of(letter);
  std::string line(level ? nitf::to_string(*level) : kNotMarked);
  if (!level && !letter.empty()) line = std::string(kUnknownLevel) + quote(letter);
  for (const std::string_view suffix : all_suffixes()) {
    const std::string value = field(suffix);
    if (suffix == "CLAS" || value.empty()) continue;
    line += suffix == "CLSY" ? fmt::format(" ({})", value) : fmt::format("; {}{} {}", prefix, suffix, value);
  }
  return line;
}

Marking::Marking(const Header& header) {
  std::map<std::string, std::string> fields;
  for (const std::string_view suffix : security_suffixes(header.format())) {
    if (const Field* field = security_field(header, suffix)) fields.emplace(suffix, to_utf8(trim(field->raw)));
  }
  *this = from_fields(fields, header.kind(), nitf::is_legacy(header.format()));
}

Marking Marking::from_fields(const std::map<std::string, std::string>& fields, HeaderKind kind, bool legacy) {
  Statement statement{.prefix = std::string(security_prefix(kind, legacy ? Format::nitf_2_0 : Format::nitf_2_1)),
                      .legacy = legacy};
  for (const std::string_view suffix : all_suffixes()) {
    const auto found = fields.find(std::string(suffix));
    if (found != fields.end() && !found->second.empty()) statement.fields.insert(*found);
  }
  Marking marking;
  marking.add(statement);
  return marking;
}

std::optional<Marking> Marking::parse(std::string_view text) {
  text = support::trim(text);
  Marking marking;
  const std::vector<std::string_view> parts = support::split(text, kAnd);
  const auto add_part = [&](std::string_view part) {
    const std::optional<Statement> statement = Statement::parse(part);
    if (statement) marking.add(*statement);
    return statement.has_value();
  };
  if (std::ranges::all_of(parts, add_part)) return marking;
  marking = {};
  if (add_part(text) && marking.to_string() == text && parts.size() == 1) return marking;

  std::optional<std::string> highest;
  if (text.find(kUnknownLevel) != std::string_view::npos) highest = "?";
  for (const std::string_view part : parts) {
    std::optional<std::string> letter = level_in_banner(part);
    if (letter && (!highest || classification_of(*letter) > classification_of(*highest))) highest = letter;
  }
  if (!highest) return std::nullopt;
  marking.statements_ = {{.fields = {{"CLAS", *highest}}, .banner = std::string(text)}};
  return marking;
}

void Marking::add(const Statement& statement) {
  const auto covers_it = [&](const Statement& held) { return held.covers(statement); };
  if (statement.fields.empty() || std::ranges::any_of(statements_, covers_it)) return;
  std::erase_if(statements_, [&](const Statement& held) { return statement.covers(held); });
  const auto lower = std::ranges::find_if(statements_, [&](const Statement& held) {
    return classification_of(held.field("CLAS")) < classification_of(statement.field("CLAS"));
  });
  statements_.insert(lower, statement);
}

std::optional<Classification> Marking::classification() const {
  return empty() ? std::nullopt : classification_of(statements_[0].field("CLAS"));
}

bool Marking::restricts() const { return std::ranges::any_of(statements_, &Statement::restricts); }

Marking Marking::merged(const Marking& other) const {
  Marking both = *this;
  for (const Statement& statement : other.statements_) both.add(statement);
  return both;
}

std::string Marking::to_string() const {
  std::string line;
  for (const Statement& statement : statements_) line.append(line.empty() ? "" : kAnd).append(statement.to_string());
  return empty() ? std::string(kNotMarked) : line;
}

std::map<std::string, std::string> Marking::fields() const {
  return empty() ? std::map<std::string, std::string>{} : statements_[0].fields;
}

bool Marking::is_legacy() const { return !empty() && statements_[0].legacy; }

void Marking::write(Header& header) const {
  const auto refuse = [&] {
    support::fail(j2k::ErrorKind::request, "the security marking \"{}\" does not fit NITF's fields", to_string());
  };
  if (empty()) return;
  if (statements_.size() > 1 || !statements_[0].banner.empty()) refuse();
  const Statement& statement = statements_[0];
  Header stated(HeaderKind::file, statement.legacy ? Format::nitf_2_0 : Format::nitf_2_1);
  stated.set_raw("FSCLAS", security_field(header, "CLAS")->raw);
  for (const std::string_view suffix : all_suffixes()) {
    const std::string name = fmt::format("FS{}", suffix), value = statement.field(suffix);
    if (value.empty()) continue;
    try {
      stated.set(name, value);
    } catch (const j2k::Error&) {
      // An odd value is carried as it is.
      const size_t width = stated.raw(name).size();
      if (value.size() > width) refuse();
      stated.set_raw(name, value + std::string(width - value.size(), ' '));
    }
  }
  copy_security(stated, header);
}

}  // namespace nitf
