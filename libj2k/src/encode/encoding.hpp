// Options resolved into the headers that will be written. All later stages read only these.
#pragma once

#include <map>

#include "j2k/encode.hpp"
#include "profile/breaches.hpp"
#include "transform/part2/plane.hpp"

namespace j2k {

struct Encoding {
  /// Throws `ErrorKind::request` for what the standard or the profile forbids.
  /// `covariance` is what a Part 2 band transform is derived from.
  Encoding(const RasterInfo& info, const EncodeOptions& options, const part2::Plane& covariance = {});

  TileCoding coding(uint32_t tile) const {
    const auto own = tiles.find(tile);
    return own == tiles.end() ? TileCoding(main) : TileCoding(main, own->second);
  }

  MainHeader main;
  std::map<uint32_t, HeaderSegments> tiles;
  StreamForm form;
  StreamForm rated_form;     ///< The one whose headers count toward the rates.
  std::vector<Area> region;  ///< Of interest, on the reference grid.
  EncodePlan plan;
};

}  // namespace j2k
