#include "syntax/part2/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace j2k::part2 {
namespace {

bool holds(NumberType type, double value) {
  if (type == NumberType::f64) return true;
  if (type == NumberType::f32) return std::abs(value) < 1e38 && double(float(value)) == value;
  const double range = std::ldexp(1, 8 * size_of(type)), least = type == NumberType::u8 ? 0 : -range / 2;
  return value == std::floor(value) && value >= least && value < least + range;
}

}  // namespace

int size_of(NumberType type) {
  constexpr int kSizes[] = {1, 1, 2, 4, 4, 8};
  return kSizes[static_cast<int>(type)];
}

double read_number(SegmentReader& reader, std::string_view field, NumberType type) {
  const uint32_t bits = reader.read(field, std::min(size_of(type), 4));
  if (type == NumberType::u8) return bits;
  if (type == NumberType::i8) return int8_t(bits);
  if (type == NumberType::i16) return int16_t(bits);
  if (type == NumberType::i32) return int32_t(bits);
  const double value = type == NumberType::f32 ? double(std::bit_cast<float>(bits))
                                               : std::bit_cast<double>(uint64_t{bits} << 32 | reader.read(field, 4));
  if (!std::isfinite(value)) reader.reject(fmt::format("{} is not a finite number", field));
  return value;
}

void put_number(Bytes& out, double value, NumberType type) {
  if (type == NumberType::f64) return put(out, std::bit_cast<uint64_t>(value), 8);
  if (type == NumberType::f32) return put(out, std::bit_cast<uint32_t>(float(value)), 4);
  put(out, uint64_t(int64_t(value)), size_of(type));
}

size_t narrowest(std::span<const NumberType> types, std::span<const double> values) {
  size_t index = 0;
  const auto fits = [&](double value) { return holds(types[index], value); };
  while (index + 1 < types.size() && !std::all_of(values.begin(), values.end(), fits)) ++index;
  return index;
}

void read_depth(SegmentReader& reader, std::string_view field, Component& component) {
  const uint8_t depth = reader.read(field, 1);
  component.is_signed = depth & 0x80;
  component.bits = (depth & 0x7F) + 1;
  if (component.bits > kMaxBits)
    reader.reject(fmt::format("{} gives {} bits; the most is {}", field, component.bits, kMaxBits));
}

const MarkerSegment* find_segment(const HeaderSegments& header, uint16_t code) {
  for (const MarkerSegment& segment : header.others)
    if (segment.code == code) return &segment;
  return nullptr;
}

const MarkerSegment* find_segment(const TileCoding& coding, uint16_t code) {
  const MarkerSegment* own = find_segment(coding.tile(), code);
  return own ? own : find_segment(coding.main(), code);
}

std::vector<const MarkerSegment*> segments_for(const TileCoding& coding, uint16_t code, uint32_t component) {
  std::vector<const MarkerSegment*> found;
  for (const HeaderSegments* header : {&coding.tile(), static_cast<const HeaderSegments*>(&coding.main())}) {
    for (const uint32_t wanted : {component, uint32_t{kAllComponents}}) {
      for (const MarkerSegment& segment : header->others)
        if (segment.code == code && SegmentReader(segment).read("the component index", 2) == wanted)
          found.push_back(&segment);
      if (!found.empty()) return found;
    }
  }
  return found;
}

}  // namespace j2k::part2
