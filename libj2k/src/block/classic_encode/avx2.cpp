// The fast block encoder with AVX2: 32 samples at a time in modelling, and 32 blocks at a time in coding.
//
// Lists are compressed eight bytes at a time through a table of shuffles. Table C.2 is looked up in thirds, and A is
// shifted by multiplying.
#ifdef __x86_64__

#include <immintrin.h>

#include "block/classic_encode/variants.hpp"
#include "support/isa.hpp"

namespace j2k::classic_encode {
namespace {

// A shuffle gives zero for a negative index. So if each third of a column is stored as its difference from the third
// before, the sum of three shuffles, by the state less 0, 16 and 32, is the entry.
constexpr StateColumns kThirds = [] {
  StateColumns thirds = kStateColumns;
  for (auto* column : {&thirds.qe_low, &thirds.qe_high, &thirds.qe_shift, &thirds.mps_step, &thirds.lps_step}) {
    for (int state = kIdleState; state >= 16; --state) (*column)[state] -= (*column)[state - 16];
  }
  return thirds;
}();

}  // namespace
}  // namespace j2k::classic_encode

NITFKIT_BEGIN_AVX2
#include "block/classic_encode/vector_intervals.hpp"

namespace j2k::classic_encode {
namespace {

struct Avx2 {
  using Bytes = uint8_t __attribute__((vector_size(32)));
  using Dwords = uint32_t __attribute__((vector_size(32)));
  using Ints = int32_t __attribute__((vector_size(32)));
  using Floats = float __attribute__((vector_size(32)));
  using Qwords = uint64_t __attribute__((vector_size(32)));
  using Mask = Bytes;
  using Raw = __m256i;
  static constexpr bool kHasShuffle = true;

  struct Pair {
    Bytes first, second;
  };

  static __m128i load_half(const void* from) { return _mm_loadu_si128(static_cast<const __m128i*>(from)); }

  static Mask before(Bytes a, Bytes b) { return Mask(_mm256_cmpgt_epi8(Raw(b), Raw(a))); }
  static Mask equal(Bytes a, Bytes b) { return Mask(a == b); }
  static Mask without(Mask a, Mask b) { return a & ~b; }
  static bool any(Mask mask) { return _mm256_movemask_epi8(Raw(mask)) != 0; }
  static Bytes select(Mask mask, Bytes yes, Bytes no) {
    return Bytes(_mm256_blendv_epi8(Raw(no), Raw(yes), Raw(mask)));
  }
  static Bytes only(Mask mask, Bytes bytes) { return mask & bytes; }
  static Bytes add_where(Mask mask, Bytes a, Bytes b) { return a + (mask & b); }
  static Bytes count(Mask mask, Bytes counts) { return counts - mask; }
  static Bytes least(Bytes a, Bytes b) { return Bytes(_mm256_min_epi8(Raw(a), Raw(b))); }
  static Bytes most(Bytes a, Bytes b) { return Bytes(_mm256_max_epi8(Raw(a), Raw(b))); }
  static Dwords shift_up(Dwords words, Dwords count) { return Dwords(_mm256_sllv_epi32(Raw(words), Raw(count))); }
  static Dwords shift_down(Dwords words, Dwords count) { return Dwords(_mm256_srlv_epi32(Raw(words), Raw(count))); }
  static Dwords magnitude(Ints values) { return Dwords(_mm256_abs_epi32(Raw(values))); }
  static Ints widen(const int16_t* from) { return Ints(_mm256_cvtepi16_epi32(load_half(from))); }
  static Qwords distance(Mask mask, Bytes a, Bytes b) { return Qwords(_mm256_sad_epu8(Raw(a & mask), Raw(b & mask))); }

  static Bytes west(Bytes chunk, Bytes previous) {
    return Bytes(_mm256_alignr_epi8(Raw(chunk), _mm256_permute2x128_si256(Raw(previous), Raw(chunk), 0x21), 12));
  }

  static uint8_t* put(uint8_t* out, Mask mask, Bytes bytes) {
    const auto bits = static_cast<uint32_t>(_mm256_movemask_epi8(Raw(mask)));
    const __m128i low = _mm256_castsi256_si128(Raw(bytes));
    const __m128i high = _mm256_extracti128_si256(Raw(bytes), 1);
    put_eight(out, bits & 0xFF, low);
    put_eight(out + _mm_popcnt_u32(bits & 0xFF), bits >> 8 & 0xFF, _mm_unpackhi_epi64(low, low));
    put_eight(out + _mm_popcnt_u32(bits & 0xFFFF), bits >> 16 & 0xFF, high);
    put_eight(out + _mm_popcnt_u32(bits << 8), bits >> 24, _mm_unpackhi_epi64(high, high));
    return out + _mm_popcnt_u32(bits);
  }

  static void put_eight(uint8_t* out, uint32_t mask, __m128i bytes) {
    _mm_storeu_si64(out, _mm_shuffle_epi8(bytes, _mm_loadu_si64(&kCompressions[mask])));
  }

  static Bytes look_up(const uint8_t* table, Bytes index) {
    return Bytes(_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load_half(table)), Raw(index)));
  }
  static Bytes look_up(const EventTables::Table& table, Bytes index) { return look_up(table.data(), index); }

  static Bytes unpack(Bytes a, Bytes b, int half) {
    return Bytes(half == 0 ? _mm256_unpacklo_epi8(Raw(a), Raw(b)) : _mm256_unpackhi_epi8(Raw(a), Raw(b)));
  }

  static Pair interleave(Bytes a, Bytes b) {
    a = Bytes(_mm256_permute4x64_epi64(Raw(a), 0xD8));
    b = Bytes(_mm256_permute4x64_epi64(Raw(b), 0xD8));
    return {unpack(a, b, 0), unpack(a, b, 1)};
  }

  // Sixteen symbols from every eighth list.
  static Bytes gather(const uint8_t* const* lists, int offset) {
    return Bytes(_mm256_setr_m128i(load_half(lists[0] + offset), load_half(lists[8] + offset)));
  }
};

class Avx2Intervals : public VectorIntervals<Avx2> {
  using V = Chunks<Avx2>;
  using Raw = __m256i;

 public:
  using Wide = Avx2::Qwords;
  using Words = uint16_t __attribute__((vector_size(32)));

  static Wide widen(const uint16_t* from) { return Wide(_mm256_cvtepu16_epi64(_mm_loadu_si64(from))); }
  static bool any_above(Words words, uint16_t limit) { return V::any(Bytes(words > limit)); }

  void code(const Lists& lists, int offset, Steps<kLanes>& steps) {
    Bytes symbols[kGroup + 1];
    transpose(lists, offset, symbols);
    Words sizes[2] = {V::load<Words>(a.data()), V::load<Words>(a.data() + kLanes / 2)};
    Bytes state = fetch(symbols[0]);
    for (int step = 0; step < kGroup; ++step) {
      prefetch(lists, offset, step);
      asm volatile("" ::: "memory");  // Keeps the compiler from holding a second copy of the states on the stack.
      const Bytes label = symbols[step] & V::all(~kDecision);
      // Fetching before this step's update halves the chain from step to step.
      const Bytes next_state = fetch(symbols[step + 1]);
      const Bytes change = divide(state, symbols[step], sizes, steps.add[step], steps.shift[step]);
      update(label, change);
      state = V::add_where(V::equal(label, symbols[step + 1] & V::all(~kDecision)), next_state, change);
    }
    V::store(a.data(), Bytes(sizes[0]));
    V::store(a.data() + kLanes / 2, Bytes(sizes[1]));
  }

 private:
  // A state, less 0, 16 and 32.
  struct Index {
    Bytes thirds[3];
  };

  static Bytes look_up(const StateColumns::Column& column, const Index& index) {
    return V::look_up(&column[0], index.thirds[0]) + V::look_up(&column[16], index.thirds[1]) +
           V::look_up(&column[32], index.thirds[2]);
  }

  static Bytes bit_on_top(Bytes bytes, int bit) { return Bytes(Words(bytes) << (7 - bit)); }

  Bytes pair(Bytes ones, int label) const {
    return V::select(ones, V::load(states_[label + 1]), V::load(states_[label]));
  }

  // A tree of selections, by the bits of the label.
  [[gnu::always_inline]] Bytes fetch(Bytes symbol) const {
    const Bytes ones = bit_on_top(symbol, 0);
    const Bytes twos = bit_on_top(symbol, 1);
    Bytes eighths[2];
#pragma GCC unroll 2
    for (int i = 0; i < 2; ++i) {
      eighths[i] = V::select(bit_on_top(symbol, 2), V::select(twos, pair(ones, 8 * i + 6), pair(ones, 8 * i + 4)),
                             V::select(twos, pair(ones, 8 * i + 2), pair(ones, 8 * i)));
    }
    const Bytes fixed = (symbol & V::all(~kDecision)) + V::all(kIdleState - kIdle);
    return V::select(bit_on_top(symbol, 4), V::select(twos, fixed, pair(ones, 16)),
                     V::select(bit_on_top(symbol, 3), eighths[1], eighths[0]));
  }

  // Labels are taken as rows of four, so that 18 contexts need nine comparisons.
  [[gnu::always_inline]] void update(Bytes labels, Bytes change) {
    const Bytes column = labels & V::all(3);
    const Bytes row = labels ^ column;
#pragma GCC unroll 18
    for (int label = 0; label < kAdaptive; ++label) {
      const Bytes in_column = V::only(V::equal(column, V::all(label % 4)), change);
      V::store(states_[label], V::add_where(V::equal(row, V::all(label & ~3)), V::load(states_[label]), in_column));
    }
  }

  // Figures C.6 to C.8. Returns what to add to the state.
  [[gnu::always_inline]] static Bytes divide(Bytes state, Bytes symbol, Words* sizes, uint16_t* adds,
                                             uint16_t* shifts) {
    static constexpr EventTables::Table kRestShifts = {2,
                                                       1};  // By the top two bits of A - Qe, which is at least 0x29FF.
    static constexpr EventTables::Table kPowers = {1, 2, 4, 8, 16, 32, 64, 128};
    const Bytes row = state & V::all(~kDecision);
    const Index index = {{row, row - V::all(16), row - V::all(32)}};
    const Bytes less_probable = V::before(state ^ symbol, Bytes{});
    const Bytes qe_low = look_up(kThirds.qe_low, index);
    const Bytes qe_high = look_up(kThirds.qe_high, index);
    Words qe[2], rest[2], fits[2];
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      qe[half] = Words(V::unpack(qe_low, qe_high, half));
      rest[half] = sizes[half] - qe[half];
      fits[half] = Words(rest[half] >= qe[half]);
    }
    const Bytes upper = Bytes(_mm256_packs_epi16(Raw(fits[0]), Raw(fits[1]))) ^ less_probable;
    const Bytes top_bits = Bytes(_mm256_packs_epi16(Raw(rest[0] >> 14), Raw(rest[1] >> 14)));
    const Bytes shift = V::select(upper, V::look_up(kRestShifts, top_bits), look_up(kThirds.qe_shift, index));
    const Bytes power_low = V::look_up(kPowers, shift);
    const Bytes power_high = V::look_up(kPowers, shift - V::all(8));
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      const Bytes is_upper = V::unpack(upper, upper, half);
      sizes[half] = Words(V::select(is_upper, Bytes(rest[half]), Bytes(qe[half]))) *
                    Words(V::unpack(power_low, power_high, half));
      V::store(adds + half * kLanes / 2, V::only(is_upper, Bytes(qe[half])));
      V::store(shifts + half * kLanes / 2, V::unpack(shift, Bytes{}, half));
    }
    return V::select(less_probable, look_up(kThirds.lps_step, index),
                     V::only(V::before(top_bits, V::all(2)), look_up(kThirds.mps_step, index)));
  }
};

EncodedBatch encode(std::span<BlockToEncode*> batch) { return LaneEncoder<Avx2, Avx2Intervals>::encode(batch); }

}  // namespace
}  // namespace j2k::classic_encode
NITFKIT_END_TARGET

j2k::EncodedBatch j2k::classic_encode::encode_avx2(std::span<BlockToEncode*> batch) { return encode(batch); }

#endif
