// Which vector instructions may be used, and how code for them is marked.
#pragma once

#include <vector>

namespace support {

/// By rising width, so a cap that names another processor's set allows those that are no wider.
/// `avx512` means Ice Lake's set: F, BW, CD, DQ, VL, VBMI, VBMI2, BITALG, VPOPCNTDQ and GFNI.
enum class Isa { scalar, neon, avx2, avx512 };

/// The best that the processor has, capped by the variable J2K_ISA and by `cap_isa`.
Isa active_isa();
/// For tests, which run each variant in turn. Not safe while other threads work.
void cap_isa(Isa cap);
/// All that the processor has, from `scalar` up.
std::vector<Isa> available_isas();

}  // namespace support

// Code between BEGIN and END may use that set. Include all headers first: compiling a whole file with -mavx2 instead
// would let the linker pick its copies of shared inline functions for every processor.
#define NITFKIT_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define NITFKIT_BEGIN_TARGET(set) \
  NITFKIT_PRAGMA(clang attribute push(__attribute__((target(set))), apply_to = function))
#define NITFKIT_END_TARGET NITFKIT_PRAGMA(clang attribute pop)
#else
#define NITFKIT_BEGIN_TARGET(set) NITFKIT_PRAGMA(GCC push_options) NITFKIT_PRAGMA(GCC target(set))
#define NITFKIT_END_TARGET NITFKIT_PRAGMA(GCC pop_options)
#endif
#define NITFKIT_BEGIN_AVX2 NITFKIT_BEGIN_TARGET("avx2,bmi,bmi2,lzcnt,popcnt")
// clang-format off
#define NITFKIT_BEGIN_AVX512 NITFKIT_BEGIN_TARGET("avx2,bmi,bmi2,lzcnt,popcnt,gfni,avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,avx512bitalg,avx512vpopcntdq")
// clang-format on
