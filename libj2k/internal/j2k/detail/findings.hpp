// Collecting what validation finds.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <utility>

#include "j2k/error.hpp"
#include "j2k/finding.hpp"

namespace support {

/// "WHAT at byte N is FOUND; it must be WANTED".
inline std::string finding_sentence(std::string_view what, const j2k::Finding& finding) {
  return fmt::format("{} at byte {} is {}; it {} be {}", what, finding.offset, finding.found,
                     finding.severity == j2k::Severity::error ? "must" : "should", finding.wanted);
}

/// For a reader's own message. The offset is the first that it names, or else `start`.
inline j2k::Finding finding_from(std::string_view rule, std::string_view clause, const std::string& message,
                                 uint64_t start, j2k::Severity severity = j2k::Severity::error) {
  constexpr std::string_view kLead = "byte ";
  const size_t lead = message.find(kLead);
  const uint64_t named = lead == message.npos ? 0 : std::strtoull(message.c_str() + lead + kLead.size(), nullptr, 10);
  return {severity, std::string(rule), std::string(clause), "", std::max(named, start), "", "", message};
}

/// Keeps the first few findings of each rule and field, and counts the rest in the last one kept.
class FindingList {
 public:
  void add(j2k::Finding finding) {
    std::string kind = finding.rule + static_cast<char>('a' + static_cast<int>(finding.severity)) + finding.field;
    std::erase_if(kind, [](char letter) { return letter >= '0' && letter <= '9'; });
    has_errors_ |= finding.severity == j2k::Severity::error;
    Tally& tally = tallies_[kind];
    if (tally.kept == kMostAlike) {
      findings_[tally.last].repeats += 1 + finding.repeats;
      return;
    }
    tally = {tally.kept + 1, findings_.size()};
    findings_.push_back(std::move(finding));
  }
  void add(j2k::Findings findings) {
    for (j2k::Finding& finding : findings) add(std::move(finding));
  }

  bool has_errors() const { return has_errors_; }

  /// By offset.
  j2k::Findings finish() {
    std::ranges::stable_sort(findings_, {}, &j2k::Finding::offset);
    return std::move(findings_);
  }

 private:
  static constexpr size_t kMostAlike = 10;
  struct Tally {
    size_t kept = 0, last = 0;
  };
  j2k::Findings findings_;
  std::map<std::string, Tally> tallies_;
  bool has_errors_ = false;
};

}  // namespace support
