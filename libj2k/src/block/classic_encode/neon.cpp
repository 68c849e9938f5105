// The fast block encoder with NEON: 16 samples at a time in modelling, and 16 blocks at a time in coding.
//
// Lists are compressed eight bytes at a time through a table of shuffles. One look-up covers a column of Table C.2.
#ifdef __aarch64__

#include <arm_neon.h>

#include "block/classic_encode/vector_intervals.hpp"

namespace j2k::classic_encode {
namespace {

struct Neon {
  using Bytes = uint8_t __attribute__((vector_size(16)));
  using Dwords = uint32_t __attribute__((vector_size(16)));
  using Ints = int32_t __attribute__((vector_size(16)));
  using Floats = float __attribute__((vector_size(16)));
  using Qwords = uint64_t __attribute__((vector_size(16)));
  using Mask = Bytes;
  using Signed = int8x16_t;
  static constexpr bool kHasShuffle = true;

  struct Pair {
    Bytes first, second;
  };

  static Mask before(Bytes a, Bytes b) { return vcltq_s8(Signed(a), Signed(b)); }
  static Mask equal(Bytes a, Bytes b) { return vceqq_u8(a, b); }
  static Mask without(Mask a, Mask b) { return a & ~b; }
  static bool any(Mask mask) { return vgetq_lane_u64(uint64x2_t(vpmaxq_u8(mask, mask)), 0) != 0; }
  static Bytes select(Mask mask, Bytes yes, Bytes no) { return vbslq_u8(mask, yes, no); }
  static Bytes only(Mask mask, Bytes bytes) { return mask & bytes; }
  static Bytes add_where(Mask mask, Bytes a, Bytes b) { return a + (mask & b); }
  static Bytes count(Mask mask, Bytes counts) { return counts - mask; }
  static Bytes least(Bytes a, Bytes b) { return Bytes(vminq_s8(Signed(a), Signed(b))); }
  static Bytes most(Bytes a, Bytes b) { return Bytes(vmaxq_s8(Signed(a), Signed(b))); }
  static Dwords shift_up(Dwords words, Dwords count) { return vshlq_u32(words, Ints(count)); }
  static Dwords shift_down(Dwords words, Dwords count) { return vshlq_u32(words, -Ints(count)); }
  static Dwords magnitude(Ints values) { return Dwords(vabsq_s32(values)); }
  static Ints widen(const int16_t* from) { return vmovl_s16(vld1_s16(from)); }
  static Qwords distance(Mask mask, Bytes a, Bytes b) {
    return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vabdq_u8(a, b) & mask)));
  }
  static Bytes west(Bytes chunk, Bytes previous) { return vextq_u8(previous, chunk, 12); }

  static uint8_t* put(uint8_t* out, Mask mask, Bytes bytes) {
    const Qwords taken = Qwords(mask) & 0x0101010101010101;
    out = put_eight(out, taken[0], vget_low_u8(bytes));
    return put_eight(out, taken[1], vget_high_u8(bytes));
  }

  /// `taken` has a byte of 0 or 1 for each. Multiplying gathers those as bits, or sums them, in the top byte.
  static uint8_t* put_eight(uint8_t* out, uint64_t taken, uint8x8_t bytes) {
    vst1_u8(out, vtbl1_u8(bytes, vcreate_u8(kCompressions[taken * 0x0102040810204080 >> 56])));
    return out + (taken * 0x0101010101010101 >> 56);
  }

  static Bytes look_up(const EventTables::Table& table, Bytes index) {
    return vqtbl1q_u8(vld1q_u8(table.data()), index);
  }
  static Bytes unpack(Bytes a, Bytes b, int half) { return half == 0 ? vzip1q_u8(a, b) : vzip2q_u8(a, b); }
  static Pair interleave(Bytes a, Bytes b) { return {unpack(a, b, 0), unpack(a, b, 1)}; }
  static Bytes gather(const uint8_t* const* lists, int offset) { return vld1q_u8(*lists + offset); }
};

class NeonIntervals : public VectorIntervals<Neon> {
  using V = Chunks<Neon>;

 public:
  using Wide = Neon::Qwords;
  using Words = uint16_t __attribute__((vector_size(16)));

  static Wide widen(const uint16_t* from) {
    uint32_t pair;
    std::memcpy(&pair, from, sizeof pair);
    return vmovl_u32(vget_low_u32(vmovl_u16(vcreate_u16(pair))));
  }
  static bool any_above(Words words, uint16_t limit) { return vmaxvq_u16(words) > limit; }

  void code(const Lists& lists, int offset, Steps<kLanes>& steps) {
    Bytes symbols[kGroup + 1];
    transpose(lists, offset, symbols);
    Words sizes[2] = {V::load<Words>(a.data()), V::load<Words>(a.data() + kLanes / 2)};
    for (int step = 0; step < kGroup; ++step) {
      prefetch(lists, offset, step);
      const Bytes label = symbols[step] & V::all(~kDecision);
      update(label, divide(fetch(label), symbols[step], sizes, steps.add[step], steps.shift[step]));
    }
    V::store(a.data(), Bytes(sizes[0]));
    V::store(a.data() + kLanes / 2, Bytes(sizes[1]));
  }

 private:
  static Bytes look_up(const StateColumns::Column& column, Bytes row) {
    return vqtbl3q_u8(vld1q_u8_x3(column.data()), row);
  }

  /// A look-up reads four contexts' vectors as one table, and leaves the lanes with other labels as they are.
  [[gnu::always_inline]] Bytes fetch(Bytes label) const {
    static_assert(kAdaptive == 18);
    constexpr Bytes kLane = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const Bytes index = label << 4 | kLane;
    Bytes low{};
#pragma GCC unroll 4
    for (int first = 0; first < 16; first += 4)
      low = vqtbx4q_u8(low, vld1q_u8_x4(all_states() + first * kLanes), index - V::all(first * kLanes));
    const Bytes high = vqtbx2q_u8(label + V::all(kIdleState - kIdle), vld1q_u8_x2(all_states() + 16 * kLanes), index);
    return V::select(V::before(label, V::all(16)), low, high);
  }
  const uint8_t* all_states() const { return reinterpret_cast<const uint8_t*>(&states_); }

  // Labels are taken as rows of four, so that 18 contexts need nine comparisons.
  [[gnu::always_inline]] void update(Bytes labels, Bytes change) {
    const Bytes column = labels & V::all(3);
    const Bytes row = labels ^ column;
#pragma GCC unroll 18
    for (int label = 0; label < kAdaptive; ++label) {
      const Bytes in_column = V::only(V::equal(column, V::all(label % 4)), change);
      // A mask is -1, so this adds where it is set.
      V::store(states_[label], vmlsq_u8(V::load(states_[label]), V::equal(row, V::all(label & ~3)), in_column));
    }
  }

  // Figures C.6 to C.8. Returns what to add to the state.
  [[gnu::always_inline]] static Bytes divide(Bytes state, Bytes symbol, Words* sizes, uint16_t* adds,
                                             uint16_t* shifts) {
    const Bytes row = state & V::all(~kDecision);
    const Bytes less_probable = V::before(state ^ symbol, Bytes{});
    const Bytes qe_low = look_up(kStateColumns.qe_low, row), qe_high = look_up(kStateColumns.qe_high, row);
    Words shift[2];
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      const auto qe = Words(V::unpack(qe_low, qe_high, half));
      const Words rest = sizes[half] - qe;
      const Words upper = Words(rest >= qe) ^ Words(V::unpack(less_probable, less_probable, half));
      const Words size = vbslq_u16(upper, rest, qe);
      shift[half] = vclzq_u16(size);
      sizes[half] = vshlq_u16(size, int16x8_t(shift[half]));
      vst1q_u16(adds + half * kLanes / 2, qe & upper);
      vst1q_u16(shifts + half * kLanes / 2, shift[half]);
    }
    const Bytes renormalizes = V::before(Bytes{}, vuzp1q_u8(Bytes(shift[0]), Bytes(shift[1])));
    return V::select(less_probable, look_up(kStateColumns.lps_step, row),
                     V::only(renormalizes, look_up(kStateColumns.mps_step, row)));
  }
};

}  // namespace

EncodedBatch encode_neon(std::span<BlockToEncode*> batch) { return LaneEncoder<Neon, NeonIntervals>::encode(batch); }

}  // namespace j2k::classic_encode

#endif
