#include "syntax/part2/dc_offset.hpp"

#include <cmath>

#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

constexpr NumberType kDcoTypes[] = {NumberType::u8, NumberType::i16, NumberType::f32, NumberType::f64};

}  // namespace

double dc_offset(const TileCoding& coding, uint32_t component) {
  const MarkerSegment* segment = find_segment(coding, marker::DCO);
  const Component& own = coding.siz().components[component];
  if (!segment) return own.is_signed ? 0 : std::ldexp(1, own.bits - 1);
  SegmentReader reader(*segment);
  const NumberType type = kDcoTypes[reader.read("Sdco", 1, 0, 3)];
  const size_t size = size_of(type);
  if (reader.remaining() < size * coding.siz().components.size()) reader.reject("it has too few offsets");
  const uint8_t* start = &segment->body[1 + size * component];
  const MarkerSegment field{marker::DCO, {start, start + size}, segment->offset};
  SegmentReader value(field);
  return read_number(value, "SPdco", type);
}

MarkerSegment write_dco(std::span<const double> offsets) {
  const size_t type = narrowest(kDcoTypes, offsets);
  Bytes body = {uint8_t(type)};
  for (const double offset : offsets) put_number(body, offset, kDcoTypes[type]);
  return {marker::DCO, body};
}

}  // namespace j2k::part2
