// The forms that Part 2 gives to COD, COC, QCD, QCC and RGN (T.801 A.2).
#pragma once

#include "syntax/part2/fields.hpp"

namespace j2k::part2 {

inline bool has_overlap(const Siz& siz) { return names(siz, kOverlap); }
inline bool has_splits(const Siz& siz) { return names(siz, kDecomposition); }

/// False, with nothing done, if the segment is one that Part 1's reader takes.
bool read_extended_segment(const MarkerSegment& segment, const Siz& siz, HeaderSegments& header, bool in_tile);
/// The first byte of SPcod or SPcoc, which may name a DFS or ADS marker (Table A.9). `inherited` is what the main
/// header gives a tile, or null in the main header.
void read_levels(SegmentReader& reader, const ComponentStyle* inherited, ComponentStyle& style);
/// Gives each COC that names a DFS marker the levels of COD.
void settle_levels(MainHeader& header);

/// Sqcd and SPqcd, for a trellis or deadzones.
void put_extended_quantization(Bytes& body, const Quantization& quantization);

}  // namespace j2k::part2
