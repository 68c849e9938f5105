// What an existing codestream's headers show of its layout.
#pragma once

#include "packet/codestream.hpp"
#include "profile/breaches.hpp"

namespace j2k {

struct ObservedHeaders {
  /// Looks at the main header, the order of tile-parts, and the first tile that is not empty. Throws only if
  /// they cannot be read.
  explicit ObservedHeaders(const Codestream& codestream);
  CodestreamHeaders headers() const { return {main, tiles, damaged ? std::nullopt : std::optional(form)}; }

  const MainHeader& main;
  std::map<uint32_t, HeaderSegments> tiles;
  StreamForm form;       ///< The nearest to the codestream's.
  bool damaged = false;  ///< That tile's header is; `form` then has no PLT and follows the main header.
};

}  // namespace j2k
