#include "syntax/part2/kernel.hpp"

#include <cmath>
#include <numeric>

#include "support/fail.hpp"
#include "syntax/kernel_97.hpp"
#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

constexpr NumberType kAtkTypes[] = {NumberType::i8, NumberType::i16, NumberType::f32, NumberType::f64};
constexpr uint16_t kAtkSymmetric = 0x0800, kAtkReversible = 0x1000, kAtkOddFirst = 0x2000, kAtkMirrors = 0x4000;
constexpr size_t kMostTaps = 256, kMostReach = 256;

// G.2.1.
bool is_normalized(const Kernel& kernel) {
  return std::abs(kernel.low_pass_gain(kernel.steps.size()) - kernel.gain) < 1e-3;
}

LiftingStep read_step(SegmentReader& reader, uint16_t flags, NumberType type, int parity) {
  LiftingStep step;
  if (!(flags & kAtkSymmetric)) step.first = 1 - 2 * parity + 2 * int(read_number(reader, "Oatk", NumberType::i8));
  if (flags & kAtkReversible) {
    step.shift = reader.read("Eatk", 1);
    step.residue = read_number(reader, "Batk", type);
  }
  step.taps.resize(reader.read("LCatk", 1));
  for (double& tap : step.taps) tap = read_number(reader, "Aatk", type);
  if (flags & kAtkSymmetric) {
    const std::vector<double> half = step.taps;
    step.taps.insert(step.taps.begin(), half.rbegin(), half.rend());
    step.first = 1 - int(step.taps.size());
  }
  return step;
}

Kernel read_atk(const MarkerSegment& segment, bool synthesis_order) {
  SegmentReader reader(segment);
  const uint16_t flags = reader.read("Satk", 2);
  if ((flags >> 8 & 7) >= std::size(kAtkTypes))
    support::fail(ErrorKind::unsupported, "ATK marker at byte {}: 128-bit coefficients", segment.offset);
  const NumberType type = kAtkTypes[flags >> 8 & 7];
  Kernel kernel{bool(flags & kAtkReversible), bool(flags & (kAtkMirrors | kAtkSymmetric)), bool(flags & kAtkOddFirst)};
  if (!kernel.reversible) kernel.gain = read_number(reader, "Katk", type);
  if (kernel.gain == 0) reader.reject("Katk is 0");
  kernel.steps.resize(reader.read("Natk", 1));
  size_t taps = 0;
  for (size_t place = 0; place < kernel.steps.size(); ++place) {
    const size_t index = synthesis_order ? kernel.steps.size() - 1 - place : place;
    kernel.steps[index] = read_step(reader, flags, type, kernel.parity(index));
    taps += kernel.steps[index].taps.size() + 1;
  }
  if (taps > kMostTaps || kernel.reach() > kMostReach) {
    support::fail(ErrorKind::limit, "ATK marker at byte {}: the kernel has over {} taps or reaches over {} samples",
                  segment.offset, kMostTaps, kMostReach);
  }
  return kernel;
}

// A.3.5 numbers the steps in the order of analysis, and codecs list them in the order of synthesis. Only the right
// order meets the normalization that every kernel must.
Kernel read_atk(const MarkerSegment& segment) {
  Kernel listed = read_atk(segment, true), numbered = read_atk(segment, false);
  return is_normalized(listed) || !is_normalized(numbered) ? listed : numbered;
}

}  // namespace

uint32_t Kernel::reach() const {
  uint32_t total = 2;
  for (const LiftingStep& step : steps)
    total += std::max(std::abs(step.first), std::abs(step.first + 2 * int(step.taps.size()) - 2));
  return total;
}

double Kernel::low_pass_gain(size_t count) const {
  double gains[2] = {1, 1};
  for (size_t index = 0; index < count; ++index) {
    const LiftingStep& step = steps[index];
    const int changed = parity(index);
    gains[changed] +=
        std::ldexp(std::accumulate(step.taps.begin(), step.taps.end(), 0.0), -step.shift) * gains[!changed];
  }
  return gains[0];
}

bool Kernel::is_symmetric() const {
  return mirrors && std::all_of(steps.begin(), steps.end(), [](const LiftingStep& step) {
           return step.first == 1 - int(step.taps.size()) &&
                  std::equal(step.taps.begin(), step.taps.end(), step.taps.rbegin());
         });
}

Kernel find_kernel(const TileCoding& coding, uint8_t index) {
  if (index <= kWavelet53) return named_kernel(index == kWavelet53 ? "5-3" : "9-7");
  if (const MarkerSegment* segment = coding.atk(index)) return read_atk(*segment);
  support::fail(ErrorKind::malformed, "wavelet kernel {} is used, but no ATK marker has that index", index);
}

Kernel named_kernel(std::string_view name) {
  if (name == "5-3") return {.steps = {{-1, {-1, -1}, 1, 1}, {-1, {1, 1}, 2, 2}}};
  if (name == "13-7") return {.steps = {{-3, {1, -9, -9, 1}, 8, 4}, {-3, {-1, 9, 9, -1}, 16, 5}}};
  if (name == "haar") return {.mirrors = false, .steps = {{-1, {-1}}, {1, {1}, 0, 1}}};
  if (name == "2-6")
    return {.mirrors = false, .last_parity = 1, .steps = {{-1, {-1}}, {1, {1}, 0, 1}, {-3, {1, 0, -1}, 2, 2}}};
  if (name != "9-7")
    support::fail(ErrorKind::request, "there is no wavelet kernel '{}': use haar, 2-6, 5-3, 13-7 or 9-7", name);
  Kernel kernel{.reversible = false, .gain = kForwardGain97};
  for (const double tap : kForwardLifting97) kernel.steps.push_back({-1, {tap, tap}});
  return kernel;
}

MarkerSegment write_atk(const Kernel& kernel, uint8_t index) {
  const bool symmetric = kernel.is_symmetric();
  const int type_code = kernel.reversible ? 1 : 2;
  const NumberType type = kAtkTypes[type_code];
  Bytes body;
  put(body,
      index | type_code << 8 | symmetric * kAtkSymmetric | kernel.reversible * kAtkReversible |
          kernel.last_parity * kAtkOddFirst | kernel.mirrors * kAtkMirrors,
      2);
  if (!kernel.reversible) put_number(body, kernel.gain, type);
  put(body, kernel.steps.size(), 1);
  for (size_t number = kernel.steps.size(); number-- > 0;) {
    const LiftingStep& step = kernel.steps[number];
    const int offset = (step.first - 1 + 2 * kernel.parity(number)) / 2;
    if (!symmetric) put_number(body, offset, NumberType::i8);
    if (kernel.reversible) {
      put(body, step.shift, 1);
      put_number(body, step.residue, type);
    }
    const auto taps = std::span(step.taps).subspan(symmetric ? step.taps.size() / 2 : 0);
    put(body, taps.size(), 1);
    for (const double tap : taps) put_number(body, tap, type);
  }
  return {marker::ATK, body};
}

}  // namespace j2k::part2
