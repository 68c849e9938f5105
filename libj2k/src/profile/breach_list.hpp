// Collects breaches while the rules walk over headers.
#pragma once

#include <fmt/format.h>

#include "profile/breaches.hpp"

namespace j2k {

struct BreachList {
  Breaches breaches;
  std::optional<uint32_t> tile, component;  ///< Where the walk is.

  /// The next breaches are of this clause and marker segment.
  void under(std::string_view new_clause, uint16_t new_marker) {
    clause = new_clause;
    marker = new_marker;
  }

  template <class Found, class Wanted>
  void add(std::string_view rule, std::string_view field, const Found& found, const Wanted& wanted,
           Breach::Severity severity = Breach::Severity::error) {
    breaches.push_back({rule, severity, clause, marker, std::string(field), fmt::format("{}", found),
                        fmt::format("{}", wanted), tile, component});
  }

  /// Calls `visit` with the main header, then with each tile's.
  template <class Visit>
  void for_each_header(const CodestreamHeaders& headers, Visit visit) {
    visit(static_cast<const HeaderSegments&>(headers.main));
    for (const auto& entry : headers.tiles) {
      tile = entry.first;
      visit(entry.second);
    }
    tile.reset();
  }

  /// Calls `visit` with each value of a map by component.
  template <class Map, class Visit>
  void for_each_component(const Map& by_component, Visit visit) {
    for (const auto& entry : by_component) {
      component = entry.first;
      visit(entry.second);
    }
    component.reset();
  }

  std::string_view clause;
  uint16_t marker = 0;
};

inline std::string by(uint64_t width, uint64_t height) { return fmt::format("{} x {}", width, height); }
inline std::string at(uint64_t x, uint64_t y) { return fmt::format("{}, {}", x, y); }

}  // namespace j2k
