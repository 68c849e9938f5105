// TREs and DESs: their areas, their overflow, and their fields where a definition is known.
#include <fmt/format.h>

#include <algorithm>

#include "header/tre_area.hpp"
#include "nitf/tre.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {
namespace {

constexpr size_t kLongestTre = 99985;

/// `offset` is that of `bytes`.
void check_record(const Subject& subject, const std::string& tag, std::string_view bytes, uint64_t offset,
                  tre::Part part, const j2k::Limits& limits) {
  const auto description = tre::describe(tag, part);
  if (!description) return;
  j2k::Warnings misfits;
  const auto record = tre::decode(tag, bytes, misfits, part, limits);
  const auto cite_definition = [&] { subject.findings.back().clause = description->source; };
  if (!record) {
    subject.report({"tre-layout"}, tag, offset, fmt::format("{} bytes that do not fit its definition", bytes.size()),
                   "laid out as defined");
    cite_definition();
    if (!misfits.empty()) subject.findings.back().message += fmt::format(" ({})", misfits.front().message);
    return;
  }
  for (const tre::Breach& breach : tre::check(*record)) {
    subject.report({"tre-field"}, tag + '/' + breach.field, offset + breach.offset, breach.message, "as defined");
    cite_definition();
    subject.findings.back().message =
        fmt::format("{}: {} at byte {}: {}", place_name(subject.header.kind(), subject.index), tag,
                    offset + breach.offset, breach.message);
  }
}

void check_tres(const Subject& subject, const j2k::Limits& limits) {
  for (const Tre& junk : HeaderAccess::remnants(subject.header)) {
    subject.report({"tre-area", Severity::error, "A-7"}, junk.area, junk.offset, quote(as_text(junk.data)),
                   "the start of a TRE, or the end of the area");
  }
  for (const Tre& tre : subject.header.tres()) {
    const Rule length_rule{"tre-length", Severity::error, "A-7"};
    if (was_cut_short(subject.header, tre)) {
      subject.report(length_rule, tre.tag, tre.offset, "longer than its area has room for",
                     fmt::format("{} bytes long", tre.data.size()));
    } else if (tre.data.empty() || tre.data.size() > kLongestTre) {
      subject.report(length_rule, tre.tag, tre.offset, fmt::format("{} bytes long", tre.data.size()), "1 to 99985");
    }
    if (!tre::describe(tre.tag)) {
      subject.report({"tre-unknown", Severity::note, "A-7"}, tre.tag, tre.offset, "not checked",
                     "given a definition, with --tre-path");
    }
    check_record(subject, tre.tag, as_text(tre.data), tre.offset + kTrePrefix, tre::Part::tre, limits);
  }
}

/// Whether a DES says that it holds the overflow of this area.
bool continues(const Header& des, const Subject& owner, const AreaNames& area) {
  const int64_t item = owner.segment ? static_cast<int64_t>(owner.index) + 1 : 0;
  // NITF 2.0 leaves DESITEM open for the file header.
  const bool any_item = !owner.segment && is_legacy(des.format());
  return trim(des.raw("DESOFLW")) == area.data && (any_item || des.integer_or("DESITEM", -1) == item);
}

void check_overflow(const File& file, const Subjects& subjects) {
  const Rule rule{"tre-overflow", Severity::error, "A-8"};
  std::vector<bool> claimed(file.des.size());
  for (const Subject& owner : subjects) {
    for (const AreaNames& area : tre_areas(owner.header.kind())) {
      const int64_t length = owner.header.integer_or(area.length, 0),
                    pointer = owner.header.integer_or(area.overflow, 0);
      owner.require(length == 0 || length >= 3, {"field-range"}, area.length, "0, or at least 3");
      if (pointer <= 0) continue;
      const bool exists = pointer <= std::ssize(file.des);
      owner.require(exists && continues(file.des[pointer - 1].subheader, owner, area), rule, area.overflow,
                    fmt::format("0, or the number of a DES whose DESOFLW and DESITEM name this {}", area.data));
      if (exists) claimed[pointer - 1] = true;
    }
  }
  for (const Subject& des : subjects) {
    if (des.header.kind() != HeaderKind::des) continue;
    des.require(claimed[des.index], rule, "DESOFLW", "an area whose overflow field gives the number of this DES");
  }
}

}  // namespace

void check_extensions(const File& file, const Subjects& subjects, const j2k::Limits& limits) {
  for (const Subject& subject : subjects) {
    check_tres(subject, limits);
    if (const Field* user = subject.header.find("DESSHF"); user && !user->raw.empty()) {
      check_record(subject, subject.header.text("DESID"), user->raw, user->offset, tre::Part::des_subheader, limits);
    }
  }
  check_overflow(file, subjects);
}

}  // namespace nitf::validation
