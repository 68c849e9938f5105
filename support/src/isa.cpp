#include "support/isa.hpp"

#include <bit>
#include <cstdlib>
#include <string_view>

#include "support/fail.hpp"

namespace support {
namespace {

bool processor_has(Isa isa) {
#if defined(__x86_64__)
  if (isa == Isa::avx2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  if (isa == Isa::avx512) {
    return processor_has(Isa::avx2) && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
           __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512bitalg") &&
           __builtin_cpu_supports("avx512vpopcntdq") && __builtin_cpu_supports("gfni");
  }
#elif defined(__aarch64__)
  if (isa == Isa::neon) return std::endian::native == std::endian::little;  // The kernels assume this order.
#endif
  return isa == Isa::scalar;
}

Isa cap_from_environment() {
  const char* value = std::getenv("J2K_ISA");
  const std::string_view name = value ? value : "";
  if (name == "scalar") return Isa::scalar;
  if (name == "neon") return Isa::neon;
  if (name == "avx2") return Isa::avx2;
  if (name.empty() || name == "avx512") return Isa::avx512;
  fail(j2k::ErrorKind::request, "J2K_ISA is '{}'; use scalar, neon, avx2 or avx512", name);
}

Isa apply_cap(Isa cap) {
  Isa best = Isa::scalar;
  for (const Isa isa : available_isas())
    if (isa <= cap) best = isa;
  return best;
}

Isa& active() {
  static Isa isa = apply_cap(cap_from_environment());
  return isa;
}

}  // namespace

Isa active_isa() { return active(); }

void cap_isa(Isa cap) {
  Isa& isa = active();
  isa = apply_cap(cap);
}

std::vector<Isa> available_isas() {
  std::vector<Isa> isas;
  for (const Isa isa : {Isa::scalar, Isa::neon, Isa::avx2, Isa::avx512})
    if (processor_has(isa)) isas.push_back(isa);
  return isas;
}

}  // namespace support
