// Wording the codestream's findings.
#pragma once

#include "j2k/detail/findings.hpp"

namespace j2k::validation {

struct Rule {
  std::string_view name;
  std::string_view clause;  ///< Of `document`.
  Severity severity = Severity::error;
  std::string_view document = "ISO/IEC 15444-1";
};

constexpr std::string_view kProfileDocument = "BPJ2K01.10";

struct Where {
  std::string field;
  uint64_t offset = 0;  ///< In the outermost source.
  std::string what{};   ///< How the message names it, if not by the field.
};

class Report : public support::FindingList {
 public:
  Report() = default;
  explicit Report(uint32_t tile) : place_(fmt::format("tile {}: ", tile)) {}

  using FindingList::add;
  template <class Found, class Wanted>
  void add(const Rule& rule, const Where& where, const Found& found, const Wanted& wanted) {
    add_text(rule, where, fmt::format("{}", found), fmt::format("{}", wanted));
  }
  /// For an error that a reader threw. A failure to read is thrown again.
  void add(const Rule& rule, const Error& error, uint64_t start);

 private:
  void add_text(const Rule& rule, const Where& where, std::string found, std::string wanted);

  std::string place_;
};

inline std::string in_hex(uint64_t value, int bytes) { return fmt::format("0x{:0{}X}", value, 2 * bytes); }

}  // namespace j2k::validation
