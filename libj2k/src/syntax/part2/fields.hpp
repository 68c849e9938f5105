// What the marker segments of Part 2 have in common (T.801 Annex A).
#pragma once

#include "syntax/markers.hpp"
#include "syntax/read_segments.hpp"

namespace j2k::part2 {

/// The bits of Rsiz (Table A.2).
enum Capability : uint16_t {
  kDcOffset = 0x001,
  kDeadzone = 0x002,
  kTrellis = 0x004,
  kMasking = 0x008,
  kOverlap = 0x010,
  kDecomposition = 0x020,
  kArbitraryKernel = 0x040,
  kSymmetricKernel = 0x080,
  kBandTransform = 0x100,
  kPointTransform = 0x200,
  kRegionShapes = 0x400,
  kPrecinctQuantization = 0x800,
};

/// Whether Rsiz names any of these.
inline bool names(const Siz& siz, uint16_t capabilities) {
  return (siz.rsiz & kRsizPart2) && (siz.rsiz & capabilities);
}

constexpr uint16_t kAllComponents = 65535;

enum class NumberType : uint8_t { u8, i8, i16, i32, f32, f64 };
int size_of(NumberType type);
/// Refuses infinities and NaNs.
double read_number(SegmentReader& reader, std::string_view field, NumberType type);
void put_number(Bytes& out, double value, NumberType type);
/// The first of `types` that holds all the values exactly, as an index; else the last.
size_t narrowest(std::span<const NumberType> types, std::span<const double> values);

/// A depth and sign, coded as in Ssiz, put into `component`.
void read_depth(SegmentReader& reader, std::string_view field, Component& component);
inline uint8_t depth_byte(const Component& component) { return (component.bits - 1) | component.is_signed << 7; }

const MarkerSegment* find_segment(const HeaderSegments& header, uint16_t code);
/// The tile's segment, or else the main header's.
const MarkerSegment* find_segment(const TileCoding& coding, uint16_t code);
/// The NLT, VMS or RGN segments that hold for a component: a tile's before the main header's, its own before defaults.
std::vector<const MarkerSegment*> segments_for(const TileCoding& coding, uint16_t code, uint32_t component);

}  // namespace j2k::part2
