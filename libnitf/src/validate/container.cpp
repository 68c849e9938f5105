// Reporting, and the rules that concern one field or one small segment at a time.
#include "validate/container.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "header/dates.hpp"
#include "j2k/detail/findings.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {
namespace {

constexpr uint64_t kLongestText = 99999;

std::string clause_of(const Rule& rule, const Header& header) {
  constexpr std::string_view kTables[] = {"A-1", "A-3", "A-5", "", "A-6", "A-8", "A-9"};
  if (!rule.clause.empty()) return std::string(rule.clause);
  if (is_legacy(header.format())) return "MIL-STD-2500A";
  return fmt::format("MIL-STD-2500C Table {}",
                     rule.table.empty() ? kTables[static_cast<size_t>(header.kind())] : rule.table);
}

void check_fields(const Subject& subject) {
  const Header& header = subject.header;
  for (size_t i = 0; i < header.fields().size(); ++i) {
    const Field& field = header.fields()[i];
    const FieldSpec& spec = HeaderAccess::spec(header, i);
    if (const auto problem = check_field(spec, field.raw, header.format())) {
      // NITF 2.0 let optional numbers be blank.
      const bool optional = is_legacy(header.format()) && spec.least == 0 && !spec.derived && trim(field.raw).empty();
      subject.report({problem->rule, problem->forbidden && !optional ? Severity::error : Severity::warning}, field.name,
                     problem->wanted);
    } else if (spec.syntax == Syntax::bcs && spec.name != "IGEOLO" && spec.name != "TGTID") {
      subject.require(!field.raw.starts_with(' ') || trim(field.raw).empty(), {"field-justified", Severity::warning},
                      field.name, "left-justified");
    }
  }
}

/// What the test plan's clause 8 grades besides a field's range.
void check_hygiene(const Subject& subject, const Header& file) {
  subject.require(!subject.value("OSTAID").empty(), {"field-blank"}, "OSTAID", "the originating station, not blank");
  for (const char* name : {"IID1", "SID", "TEXTID", "DESID", "RESID"}) {
    subject.require(!subject.value(name).empty(), {"field-blank", Severity::warning}, name, "an identifier, not blank");
  }
  for (int64_t n = 1; n <= subject.header.integer_or("NICOM", 0); ++n) {
    const std::string name = fmt::format("ICOM{}", n);
    subject.require(!subject.value(name).empty(), {"field-blank", Severity::note}, name, "a comment, or left out");
  }
  const int64_t copies = subject.header.integer_or("FSCPYS", 0);
  subject.require(copies == 0 || subject.header.integer_or("FSCOP", 0) <= copies, {"copy-number", Severity::warning},
                  "FSCOP", fmt::format("at most FSCPYS, which is {}", copies));
  const auto moment = [](std::string_view raw) { return from_legacy_date(raw).value_or(std::string(raw)); };
  const std::string made = moment(file.raw("FDT")), taken = moment(subject.header.raw("IDATIM"));
  subject.require(!is_digits(made) || !is_digits(taken) || taken <= made, {"date-order", Severity::warning}, "IDATIM",
                  fmt::format("no later than the file's own date, {}", file.text("FDT")));
}

void check_graphic(const Subject& graphic) {
  const Location first = graphic.header.location("SBND1"), second = graphic.header.location("SBND2");
  graphic.require(first.row <= second.row && first.column <= second.column, {"graphic-bounds"}, "SBND2",
                  "below and to the right of SBND1");
}

void check_text(const Subject& text) {
  const std::string_view format = text.value("TXTFMT");
  const j2k::Source& data = *text.segment->data;
  const std::string bytes = read_text(data, 0, kLongestText);
  const bool ascii_only = format == "STA" || format == "MTF";
  const auto stray = std::ranges::find_if(bytes, [&](uint8_t c) {
    if (c < 0x80) return (c < ' ' && c != '\r' && c != '\n' && c != '\f') || c == 0x7F;
    return ascii_only || (format == "UT1" && c < 0xA0);
  });
  if (stray != bytes.end() && format != "OTH") {
    const Severity severity = is_legacy(text.header.format()) ? Severity::warning : Severity::error;
    text.report({"text-character-set", severity}, "the text", data.origin() + (stray - bytes.begin()),
                quote({&*stray, 1}), fmt::format("a character that TXTFMT {} allows", quote(format)));
  } else if (format == "U8S" && !is_utf8(bytes + ' ')) {
    text.report({"text-character-set"}, "the text", data.origin(), "not UTF-8", "UTF-8, as TXTFMT says");
  }
}

}  // namespace

void Subject::report(const Rule& rule, std::string_view field, std::string_view wanted) const {
  if (const Field* found = header.find(field)) report(rule, found->name, found->offset, quote(found->raw), wanted);
}

void Subject::report(const Rule& rule, std::string_view what, uint64_t offset, std::string_view found,
                     std::string_view wanted) const {
  j2k::Finding finding{
      rule.severity, std::string(rule.name), clause_of(rule, header), std::string(what.starts_with("the ") ? "" : what),
      offset,        std::string(found),     std::string(wanted)};
  finding.message = fmt::format("{}: {}", place_name(header.kind(), index), support::finding_sentence(what, finding));
  findings.push_back(std::move(finding));
}

j2k::Findings check_container(const File& file, const j2k::Source& source, const j2k::Limits& limits) {
  j2k::Findings findings;
  Subjects subjects{{file.header, nullptr, 0, findings}};
  for (const SegmentNames& names : segment_kinds()) {
    size_t index = 0;
    for (const Segment& segment : file.segments(names.kind)) {
      subjects.push_back({segment.subheader, &segment, index++, findings});
    }
  }
  for (const Subject& subject : subjects) {
    check_fields(subject);
    check_hygiene(subject, file.header);
    if (subject.header.kind() == HeaderKind::image) check_image(subject, limits);
    if (subject.header.kind() == HeaderKind::graphic) check_graphic(subject);
    if (subject.header.kind() == HeaderKind::text) check_text(subject);
  }
  check_structure(file, source, subjects);
  check_security(subjects);
  check_extensions(file, subjects, limits);
  std::ranges::stable_sort(findings, {}, &j2k::Finding::offset);
  return findings;
}

}  // namespace nitf::validation
