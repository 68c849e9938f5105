#pragma once

#include "j2k/raster.hpp"
#include "support/fail.hpp"

namespace support {

/// Calls `visit` with a zero of the C++ type that `type` names.
template <class Visitor>
decltype(auto) with_real_type(j2k::SampleType type, Visitor&& visit) {
  using j2k::SampleType;
  // clang-format off
  switch (type) {
    case SampleType::u8: return visit(uint8_t{});
    case SampleType::i8: return visit(int8_t{});
    case SampleType::u16: return visit(uint16_t{});
    case SampleType::i16: return visit(int16_t{});
    case SampleType::u32: return visit(uint32_t{});
    case SampleType::i32: return visit(int32_t{});
    case SampleType::u64: return visit(uint64_t{});
    case SampleType::i64: return visit(int64_t{});
    case SampleType::f32: return visit(float{});
    case SampleType::f64: return visit(double{});
    case SampleType::c64: break;
  }
  // clang-format on
  fail(j2k::ErrorKind::unsupported, "complex samples cannot be used here");
}

}  // namespace support
