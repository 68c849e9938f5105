#include "encode/quantization.hpp"

#include <algorithm>
#include <cmath>

#include "profile/table.hpp"
#include "support/fail.hpp"
#include "transform/forward_gains.hpp"

namespace j2k {
namespace {

using support::fail;

constexpr int kMostExponent = 31, kMostGuardBits = 7;

// Table E.1.
int gain_bits(size_t subband) { return subband == 0 ? 0 : subband % 3 == 0 ? 2 : 1; }

// The 5-3's cascade multiplies a magnitude by less than 3 (LL), 5 (HL, LH) or 8.3 (HH), which two guard bits hold.
// Up to five levels it stays under 8, which is what lets 30-bit samples keep to the profile's two guard bits.
// In very shallow data rounding matters too, so that is treated as deeper.
Quantization reversible_ranges(std::optional<int> guard_bits, int levels, int bits, bool colour_transform) {
  constexpr int kShallowest = 6;
  const int depth = std::max(bits, kShallowest) + colour_transform;
  const int growth = levels == 0 ? 0 : levels <= 5 && depth == 30 ? 2 : 3;
  const int needed = std::min(depth + growth - (kMostExponent - 1), kMostGuardBits);
  const int guard = guard_bits.value_or(std::max(kProfileGuardBits, needed));
  if (guard < needed)
    fail(ErrorKind::request, "{}-bit samples need at least {} guard bits, not {}", bits, needed, guard);
  Quantization quantization{.guard_bits = static_cast<uint8_t>(guard)};
  for (int subband = 0; subband <= 3 * levels; ++subband)
    quantization.steps.push_back({uint8_t(std::min(depth + gain_bits(subband) + (guard < 2), kMostExponent))});
  return quantization;
}

// Each subband's step gives the same error in the pixels. The 9-7's cascade at most doubles the nominal range, which
// even one guard bit holds.
Quantization irreversible_steps(const EncodeOptions::Coding& coding, int levels, int bits) {
  const double step = coding.step.value_or(kDefaultBaseStep);
  if (!(step > 0) || !std::isfinite(step))
    fail(ErrorKind::request, "the quantization step is {}; it must be above 0", step);
  const bool derived = coding.derived_steps.value_or(false);
  Quantization quantization{derived ? QuantizationStyle::derived : QuantizationStyle::expounded,
                            static_cast<uint8_t>(coding.guard_bits.value_or(kProfileGuardBits))};
  // Common decoders stop at 30 bit-planes, so only samples that need more are given more.
  const int least = derived ? std::clamp(levels, 1, kMostExponent) : 1;
  const int most = bits > 24 ? kMostExponent : std::max(least, 30 - quantization.guard_bits);
  const std::vector<double> energies = subband_energies(levels, false);
  for (size_t subband = 0; subband < (derived ? 1 : energies.size()); ++subband) {
    const double fraction = std::ldexp(step / std::sqrt(energies[subband]), -bits - gain_bits(subband));
    quantization.steps.push_back(to_step_size(fraction, least, most));
  }
  return quantization;
}

}  // namespace

StepSize to_step_size(double fraction, int least_exponent, int most_exponent) {
  int power = 0;
  const double mantissa = 2 * std::frexp(fraction, &power) - 1;
  const int exponent = 1 - power;
  if (exponent > most_exponent) return {uint8_t(most_exponent), 0};
  if (exponent < least_exponent) return {uint8_t(least_exponent), 0};
  return {uint8_t(exponent), uint16_t(mantissa * 2048)};
}

Quantization choose_quantization(const EncodeOptions::Coding& coding, const ComponentStyle& style, int bits,
                                 bool colour_transform) {
  if (coding.guard_bits && (*coding.guard_bits < 1 || *coding.guard_bits > kMostGuardBits))
    fail(ErrorKind::request, "the number of guard bits is {}; it must be 1 to 7", *coding.guard_bits);
  if (style.reversible()) return reversible_ranges(coding.guard_bits, style.levels, bits, colour_transform);
  return irreversible_steps(coding, style.levels, bits);
}

int most_planes(const Quantization& quantization) {
  int exponent = 0;
  for (const StepSize step : quantization.steps) exponent = std::max<int>(exponent, step.exponent);
  return quantization.guard_bits + exponent - 1;
}

}  // namespace j2k
