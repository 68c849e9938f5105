// Asking whether validation found something.
#pragma once

#include <algorithm>
#include "support/catch.hpp"

#include "j2k/finding.hpp"

namespace test {

inline std::string listed(const j2k::Findings& findings) {
  std::string all;
  for (const j2k::Finding& finding : findings)
    all += finding.rule + " on " + finding.field + ": " + finding.message + '\n';
  return all;
}

inline void expect_finding(const j2k::Findings& findings, std::string_view rule, std::string_view field,
                           j2k::Severity severity = j2k::Severity::error) {
  // tests/cli/test_requirements.py reads this line, to learn which rules have a file that breaks them.
  INFO("wanted " << (severity == j2k::Severity::error ? "error " : "finding ") << rule << " on " << field
                 << ", and found\n"
                 << listed(findings));
  CHECK(std::ranges::any_of(findings, [&](const j2k::Finding& finding) {
    return finding.rule == rule && finding.field == field && finding.severity == severity && !finding.message.empty();
  }));
}

}  // namespace test
