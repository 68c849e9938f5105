#include "syntax/part2/extended_segments.hpp"

#include "support/fail.hpp"
#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

// Table A.12.
enum ExtendedStyle : uint8_t {
  kDeadzoneDerived = 3,
  kOneDeadzone = 4,
  kDeadzoneExpounded = 5,
  kTrellisDerived = 9,
  kTrellisExpounded = 10
};

[[noreturn]] void refuse_segment(const MarkerSegment& segment, std::string_view what) {
  support::fail(ErrorKind::unsupported, "{} marker at byte {}: the JPEG 2000 Part 2 extension for {} is not supported",
                marker::name(segment.code), segment.offset, what);
}

Quantization read_extended_quantization(SegmentReader& reader) {
  const uint8_t flags = reader.read("the quantization style", 1), style = flags & 31;
  const bool trellis = style == kTrellisDerived || style == kTrellisExpounded;
  const bool derived = style == kDeadzoneDerived || style == kTrellisDerived;
  if (style > kDeadzoneExpounded && !trellis) reader.reject(fmt::format("quantization style {} is reserved", style));
  Quantization quantization{
      derived ? QuantizationStyle::derived : QuantizationStyle::expounded, uint8_t(flags >> 5), {}, trellis};
  int16_t deadzone = 0;
  do {
    if (!trellis && (style != kOneDeadzone || quantization.steps.empty()))
      deadzone = int16_t(reader.read("a deadzone", 2));
    const uint32_t value = reader.read("a step size", 2);
    quantization.steps.push_back({uint8_t(value >> 11), uint16_t(value & 0x7FF), deadzone});
  } while (reader.remaining() >= 2 && !derived);
  return quantization;
}

}  // namespace

bool read_extended_segment(const MarkerSegment& segment, const Siz& siz, HeaderSegments& header, bool in_tile) {
  const auto byte = [&](size_t index) { return index < segment.body.size() ? segment.body[index] : 0; };
  const size_t index_bytes = siz.component_index_bytes();
  SegmentReader reader(segment);
  if (segment.code == marker::COD) {
    if ((byte(5) & 0x80) && !in_tile) refuse_segment(segment, "an arbitrary decomposition that the main COD names");
  } else if (segment.code == marker::QCD && (byte(0) & 31) >= kDeadzoneDerived) {
    header.qcd = read_extended_quantization(reader);
    return true;
  } else if (segment.code == marker::QCC && (byte(index_bytes) & 31) >= kDeadzoneDerived) {
    const uint16_t component = reader.read("the component index", index_bytes, 0, siz.components.size() - 1);
    header.qcc[component] = read_extended_quantization(reader);
    return true;
  } else if (segment.code == marker::RGN && segment.body.size() > index_bytes + 2) {
    header.others.push_back(segment);
    return true;
  }
  return false;
}

void read_levels(SegmentReader& reader, const ComponentStyle* inherited, ComponentStyle& style) {
  constexpr uint32_t kIsIndex = 0x80;
  const uint32_t value = reader.read("the number of decomposition levels", 1);
  if (value > kMaxLevels && value <= kIsIndex)
    reader.reject(fmt::format("the number of decomposition levels is {}; it must be 0 to {}", value, kMaxLevels));
  style.levels = value < kIsIndex ? value : inherited ? inherited->levels : 0;
  if (value > kIsIndex) (inherited ? style.ads : style.dfs) = value - kIsIndex;
}

void settle_levels(MainHeader& header) {
  for (auto& [component, style] : header.coc) {
    if (style.dfs == 0) continue;
    style.levels = header.cod->style.levels;
    if (!style.precincts.empty() && style.precincts.size() <= style.levels)
      support::fail(ErrorKind::malformed, "COC of component {} has too few precinct sizes", component);
  }
}

void put_extended_quantization(Bytes& body, const Quantization& quantization) {
  const bool derived = quantization.style == QuantizationStyle::derived;
  const ExtendedStyle trellis = derived ? kTrellisDerived : kTrellisExpounded;
  const ExtendedStyle deadzone = derived ? kDeadzoneDerived : kDeadzoneExpounded;
  put(body, (quantization.trellis ? trellis : deadzone) | quantization.guard_bits << 5, 1);
  for (const StepSize step : quantization.steps) {
    if (!quantization.trellis) put(body, uint16_t(step.deadzone), 2);
    put(body, step.exponent << 11 | step.mantissa, 2);
  }
}

}  // namespace j2k::part2
