// The lane decoder's vector operations in AVX-512: 64 lanes, with masks in mask registers.
//
// Fast because one permutation looks up any table of states, and words shift by a count of their own.
#ifdef __x86_64__

#include <immintrin.h>

#include "block/classic_decode/lane_tables.hpp"
#include "support/isa.hpp"

namespace j2k::classic {
namespace {

constexpr uint8_t kSymbol = 0x40;

// Table D.1 is indexed by a weighted sum of the significant neighbours. A diagonal one weighs 1.
constexpr int kLight = 5, kHeavy = 15, kFirstHhEntry = 64;
template <int First>
constexpr int plain_label(int sum) {
  return zero_context(Orientation::LH, sum / kHeavy, sum / kLight % 3, sum % kLight) - First;
}
template <int First>
constexpr int hh_label(int sum) {
  return zero_context(Orientation::HH, sum / kLight, 0, sum % kLight) - First;
}

struct Tables {
  ByteTable qe_low = byte_table(kStateCount, classic::qe_low);
  ByteTable qe_high = byte_table(kStateCount, classic::qe_high);
  ByteTable qe_shift = byte_table(kStateCount, [](int state) { return classic::qe_shift(state) | kSymbol; });
  ByteTable changes[2] = {byte_table(kStateCount, mps_change), byte_table(kStateCount, lps_change<kSymbol>)};
  ByteTable word_two = nibble_table([](int i) { return i % 2 == 0 ? 2 : 0; });
  ByteTable word_symbol = nibble_table([](int i) { return i % 2 == 0 ? kSymbol : 0; });
  /// From the count of horizontal neighbours, plus 4 in HL or 8 in HH.
  ByteTable horizontal_weight =
      nibble_table([](int i) { return i % 4 * (i < 4 ? kHeavy : kLight) + (i < 8 ? 0 : kFirstHhEntry); });
  /// Counted from the first zero context, and from the second.
  ByteTable zero_labels[2][2] = {{byte_table(64, plain_label<0>), byte_table(64, hh_label<0>)},
                                 {byte_table(64, plain_label<1>), byte_table(64, hh_label<1>)}};
  ByteTable horizontal_lean = nibble_table([](int sum) { return 16 * sign_lean(sum); });
  ByteTable sign_label = byte_table(64, [](int i) { return classic::sign_label(i / 16, sign_lean(i)); });
  ByteTable sign_flip = byte_table(64, [](int i) { return classic::sign_flip(i / 16, sign_lean(i)); });
};
constexpr Tables kTables;

/// Takes the even, or the odd, words of two vectors.
template <int Parity>
constexpr std::array<uint16_t, 32> kUnzip = [] {
  std::array<uint16_t, 32> index{};
  for (int i = 0; i < 32; ++i) index[i] = 2 * i + Parity;
  return index;
}();

}  // namespace
}  // namespace j2k::classic

NITFKIT_BEGIN_AVX512

#include "block/classic_decode/lane_decoder.hpp"

namespace j2k::classic {
namespace {

struct Avx512 {
  using Bytes = uint8_t __attribute__((vector_size(64)));
  using Words = uint16_t __attribute__((vector_size(64)));
  using Bits = uint64_t;
  using V = __m512i;
  static constexpr int kWordsAhead = 3;
  static constexpr uint8_t kSymbolBit = kSymbol;

  /// With plain integers, compilers move masks through the general registers, which is slow.
  struct Mask {
    __mmask64 k;
    Mask operator&(Mask other) const { return {_kand_mask64(k, other.k)}; }
    Mask operator|(Mask other) const { return {_kor_mask64(k, other.k)}; }
    Mask operator^(Mask other) const { return {_kxor_mask64(k, other.k)}; }
  };

  static Bytes all(int value) { return load(&kEveryByte[value]); }
  static Bytes load(const void* from) { return Bytes(_mm512_loadu_si512(from)); }
  static Bytes min(Bytes a, Bytes b) { return Bytes(_mm512_min_epu8(V(a), V(b))); }
  /// By the low six bits.
  static Bytes look(const ByteTable& table, Bytes index) { return look_where({~Bits{0}}, table, index); }
  static Bytes look_where(Mask where, const ByteTable& table, Bytes index) {
    return Bytes(_mm512_maskz_permutexvar_epi8(where.k, V(index), V(load(&table))));
  }
  /// By the low seven bits.
  static Bytes look_where(Mask where, const ByteTable (&tables)[2], Bytes index) {
    return Bytes(_mm512_maskz_permutex2var_epi8(where.k, V(load(&tables[0])), V(index), V(load(&tables[1]))));
  }
  /// Eight bytes from the first two of every 16 offsets.
  static Bytes gather_pairs(const uint8_t* bytes, const uint32_t* offsets) {
    V v{};
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i)
      v = _mm512_maskz_alignr_epi64(0xFF, _mm512_set1_epi64(load_eight(bytes + offsets[i / 2 * 16 + i % 2])), v, 1);
    return Bytes(v);
  }
  static Words zip(Bytes low, Bytes high, int half) {
    return Words(half ? _mm512_unpackhi_epi8(V(low), V(high)) : _mm512_unpacklo_epi8(V(low), V(high)));
  }

  static Bytes pack_bytes(Words first, Words second) { return Bytes(_mm512_packus_epi16(V(first), V(second))); }

  static Mask mask_of(Bits bits) { return {bits}; }
  static Bits bits_of(Mask mask) { return mask.k; }
  static Mask equal(Bytes a, Bytes b) { return {_mm512_cmpeq_epi8_mask(V(a), V(b))}; }
  static Mask less(Bytes a, Bytes b) { return {_mm512_cmplt_epi8_mask(V(a), V(b))}; }
  static Mask has(Bytes v, Bytes bits) { return {_mm512_test_epi8_mask(V(v), V(bits))}; }
  static Mask lacks(Bytes v, Bytes bits) { return {_mm512_testn_epi8_mask(V(v), V(bits))}; }
  static Mask ones_among(Mask lanes, Bytes symbols) {
    return {_mm512_mask_test_epi8_mask(lanes.k, V(symbols), V(all(kSymbol)))};
  }
  static bool any(Mask mask) { return !_kortestz_mask64_u8(mask.k, mask.k); }
  static bool any_common_bit(Bytes a, Bytes b) { return any(has(a, b)); }

  static Bytes pick(Mask where, Bytes yes, Bytes no) { return Bytes(_mm512_mask_blend_epi8(where.k, V(no), V(yes))); }
  static Bytes keep(Mask where, Bytes v) { return Bytes(_mm512_maskz_mov_epi8(where.k, V(v))); }
  static Bytes add_where(Mask where, Bytes a, Bytes b) {
    return Bytes(_mm512_mask_add_epi8(V(a), where.k, V(a), V(b)));
  }
  static Bytes pick_by_bit(Bytes v, uint8_t bit, Bytes yes, Bytes no) { return pick(has(v, all(bit)), yes, no); }

  static Words as_shift(Bytes count, int half) { return zip(count, Bytes{}, half); }
  /// Both ignore all but the low four bits of `shift`. This one rotates, which is as good: the top of A is zeros, and
  /// `LaneMq` never uses what enters its last word.
  static Words shift_up(Words v, Words shift) { return shift_in(v, v, shift); }
  static Words shift_in(Words v, Words next, Words shift) { return Words(_mm512_shldv_epi16(V(v), V(next), V(shift))); }

  struct Estimate {
    Bytes qe_low, qe_high, qe_shift;
  };
  static Estimate estimate(Mask lanes, Bytes context) {
    return {look_where(lanes, kTables.qe_low, context), look_where(lanes, kTables.qe_high, context),
            look(kTables.qe_shift, context)};
  }

  /// The shift in the low bits, and `kSymbolBit` set if the symbol is the less probable one. Higher bits mean nothing.
  using Choice = Words;
  using Outcome = Bytes;

  /// Narrows A and Chigh to the interval that holds the code.
  [[gnu::always_inline]] static Choice choose_interval(const Estimate& estimate, int half, Words& a, Words& c) {
    const Words qe = zip(estimate.qe_low, estimate.qe_high, half), rest = a - qe;
    const __mmask32 upper = _mm512_cmpge_epu16_mask(V(c), V(qe)), exchanged = _mm512_cmplt_epu16_mask(V(rest), V(qe));
    a = Words(_mm512_mask_blend_epi16(upper, V(qe), V(rest)));
    c = Words(_mm512_mask_sub_epi16(V(c), upper, V(c), V(qe)));
    // The rest is over 0x2000, so its top two bits tell its shift. The shift of Qe comes with the symbol bit set.
    const V shift =
        _mm512_mask_subs_epu16(V(as_shift(estimate.qe_shift, half)), upper, V(load(&kTables.word_two)), V(rest >> 14));
    return Words(_mm512_mask_add_epi16(shift, exchanged, shift, V(load(&kTables.word_symbol))));
  }
  static Outcome outcome(const Estimate& /*estimate*/, Choice first, Choice second) {
    return Bytes(_mm512_packus_epi16(V(first), V(second)));
  }
  static Words shift_of(Choice choice, Outcome /*outcome*/, int /*half*/) { return choice; }
  static Bytes shift_count(Outcome outcome) { return outcome; }
  static Bytes less_probable(Outcome outcome) { return outcome; }

  static Bytes merge(Bytes bits, Bytes yes, Bytes no) {
    return Bytes(_mm512_ternarylogic_epi32(V(yes), V(no), V(bits), 0xE4));
  }

  static Bytes adaptation(Bytes context, Outcome outcome) {
    return look_where(has(outcome, all(15)), kTables.changes, merge(all(kSymbol - 1), context, outcome));
  }

  struct Bands {
    Bytes horizontal_offset, vertical_weight;
  };
  static Bands bands(Mask hl, Mask hh) {
    return {keep(hl, all(4)) | keep(hh, all(8)), pick(hl, all(kHeavy), all(kLight))};
  }
  /// Less `First`. The counts are in `cell::kCount`, except the diagonal one, which is alone.
  template <int First>
  static Bytes zero_label(const Bands& bands, Bytes horizontal, Mask above, Bytes below, Bytes diagonal) {
    const Bytes beside = look(kTables.horizontal_weight, horizontal | bands.horizontal_offset) + diagonal;
    const Bytes known = add_where(has(below, all(cell::kSignificant)), beside, bands.vertical_weight);
    return look_where({~Bits{0}}, kTables.zero_labels[First], add_where(above, known, bands.vertical_weight));
  }

  /// From the sums of the opposite neighbours' cells.
  static Bytes sign_index(Bytes horizontal, Bytes vertical) {
    return merge(all(15), vertical, look(kTables.horizontal_lean, horizontal));
  }
  static Bytes sign_label(Bytes index) { return look(kTables.sign_label, index); }
  static Bytes sign_flip(Bytes index) { return look(kTables.sign_flip, index); }

  /// The even or the odd words of both.
  static Words unzip(Words first, Words second, int parity) {
    return Words(_mm512_permutex2var_epi16(V(first), V(load(parity ? &kUnzip<1> : &kUnzip<0>)), V(second)));
  }
};

void decode_lanes(LaneBatch& batch) { LaneDecoder<Avx512>(batch).decode(); }

}  // namespace
}  // namespace j2k::classic

NITFKIT_END_TARGET

void j2k::classic::decode_avx512(std::span<BlockToDecode*> blocks) {
  LaneBatch batch(blocks);
  decode_lanes(batch);
}

#endif
