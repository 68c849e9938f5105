// The lane decoder's vector operations in AVX2: 32 lanes, with masks as bytes of zeros or ones.
//
// Fast because it needs only look-ups in 16 entries, and shifts each word by multiplying.
#ifdef __x86_64__

#include <immintrin.h>

#include "block/classic_decode/lane_tables.hpp"
#include "support/isa.hpp"

namespace j2k::classic {
namespace {

/// A state below a part's first reads zero from it, so each part holds its difference from the one before.
using StateTable = std::array<ByteTable, 3>;
static_assert(kStateCount == 3 * 16);
template <class Field>
constexpr StateTable state_table(Field field) {
  StateTable parts{};
  for (int first = 0; first < kStateCount; first += 16)
    parts[first / 16] = nibble_table([&](int i) { return field(first + i) ^ (first > 0 ? field(first + i - 16) : 0); });
  return parts;
}

constexpr uint8_t kSymbol = 0x80;
constexpr StateTable kQeHigh = state_table(qe_high), kQeShift = state_table(qe_shift);
constexpr StateTable kLpsChange = state_table(lps_change<kSymbol>);
// These hold one less, which is zero in their first parts.
constexpr StateTable kQeLow = state_table([](int state) { return qe_low(state) - 1; });
constexpr StateTable kMpsChange = state_table([](int state) { return mps_change(state) - 1; });
static_assert(kQeLow[0].entries == ByteTable{}.entries && kMpsChange[0].entries == ByteTable{}.entries &&
              kMpsChange[1].entries == ByteTable{}.entries);

constexpr ByteTable kHorizontalLean = nibble_table([](int sum) { return 3 * sign_lean(sum); });
constexpr ByteTable kVerticalLean = nibble_table(sign_lean);
constexpr ByteTable kSignLabel = nibble_table([](int leans) { return sign_label(leans / 3, leans % 3); });
constexpr ByteTable kSignFlip = nibble_table([](int leans) { return sign_flip(leans / 3, leans % 3); });

constexpr ByteTable kPowerLow = nibble_table([](int shift) { return 1 << shift; });
constexpr ByteTable kPowerHigh = nibble_table([](int shift) { return 1 << shift >> 8; });

// Table D.1 is base[major] + min(minor, cap[major]). In HH the major count is the diagonal neighbours plus 9. In the
// other bands they are the minor count, and the major one weighs the neighbours along the band's edges by 3.
constexpr int kFirstHhMajor = 9;
constexpr int label_of(int major, int minor) {
  return major < kFirstHhMajor ? zero_context(Orientation::LH, major / 3, major % 3, minor)
                               : zero_context(Orientation::HH, minor, 0, major - kFirstHhMajor);
}
template <int First>
constexpr ByteTable kLabelBase = nibble_table([](int major) { return label_of(major, 0) - First; });
constexpr ByteTable kLabelCap = nibble_table([](int major) { return label_of(major, 4) - label_of(major, 0); });

}  // namespace
}  // namespace j2k::classic

NITFKIT_BEGIN_AVX2

#include "block/classic_decode/lane_decoder.hpp"

namespace j2k::classic {
namespace {

struct Avx2 {
  using Bytes = uint8_t __attribute__((vector_size(32)));
  using Words = uint16_t __attribute__((vector_size(32)));
  using Mask = Bytes;
  using Bits = uint32_t;
  using V = __m256i;
  static constexpr int kWordsAhead = 2;
  static constexpr uint8_t kSymbolBit = kSymbol;

  static Bytes all(int value) { return load(&kEveryByte[value]); }
  static Bytes load(const void* from) { return Bytes(_mm256_loadu_si256(static_cast<const V*>(from))); }
  static Bytes min(Bytes a, Bytes b) { return Bytes(_mm256_min_epu8(V(a), V(b))); }
  /// By the low four bits; zero where the top bit is set.
  static Bytes look(const ByteTable& table, Bytes index) {
    return Bytes(_mm256_shuffle_epi8(V(load(&table)), V(index)));
  }
  /// Eight bytes from the first two of every 16 offsets.
  static Bytes gather_pairs(const uint8_t* bytes, const uint32_t* offsets) {
    return Bytes(_mm256_setr_epi64x(load_eight(bytes + offsets[0]), load_eight(bytes + offsets[1]),
                                    load_eight(bytes + offsets[16]), load_eight(bytes + offsets[17])));
  }
  static Words zip(Bytes low, Bytes high, int half) {
    return Words(half ? _mm256_unpackhi_epi8(V(low), V(high)) : _mm256_unpacklo_epi8(V(low), V(high)));
  }
  static Bytes pack(Words first, Words second) { return Bytes(_mm256_packs_epi16(V(first), V(second))); }

  static Bytes pack_bytes(Words first, Words second) { return Bytes(_mm256_packus_epi16(V(first), V(second))); }

  static Mask mask_of(Bits bits) {
    Mask mask{};
    for (int lane = 0; lane < kAvx2Lanes; ++lane) mask[lane] = bits >> lane & 1 ? 0xFF : 0;
    return mask;
  }
  static Bits bits_of(Mask mask) { return static_cast<Bits>(_mm256_movemask_epi8(V(mask))); }
  static Mask equal(Bytes a, Bytes b) { return Mask(_mm256_cmpeq_epi8(V(a), V(b))); }
  static Mask less(Bytes a, Bytes b) { return Mask(_mm256_cmpgt_epi8(V(b), V(a))); }
  static Mask has(Bytes v, Bytes bits) { return less(Bytes{}, v & bits); }
  static Mask lacks(Bytes v, Bytes bits) { return equal(v & bits, Bytes{}); }
  static Mask ones_among(Mask lanes, Bytes symbols) { return lanes & less(symbols, Bytes{}); }
  static bool any(Mask mask) { return bits_of(mask) != 0; }
  static bool any_common_bit(Bytes a, Bytes b) { return !_mm256_testz_si256(V(a), V(b)); }

  static Bytes pick(Mask where, Bytes yes, Bytes no) { return Bytes(_mm256_blendv_epi8(V(no), V(yes), V(where))); }
  static Bytes keep(Mask where, Bytes v) { return v & where; }
  static Bytes add_where(Mask where, Bytes a, Bytes b) { return a + (b & where); }
  static Bytes pick_by_bit(Bytes v, uint8_t bit, Bytes yes, Bytes no) {
    // GCC would first spread the top bit over its byte, which the instruction does not need.
    Bytes picked;
    asm("vpblendvb %3, %2, %1, %0" : "=x"(picked) : "x"(no), "xm"(yes), "x"(Words(v) << std::countl_zero(bit)));
    return picked;
  }

  static Words as_shift(Bytes count, int half) { return zip(look(kPowerLow, count), look(kPowerHigh, count), half); }
  static Words shift_up(Words v, Words scale) { return v * scale; }
  static Words shift_in(Words v, Words next, Words scale) {
    return v * scale | Words(_mm256_mulhi_epu16(V(next), V(scale)));
  }

  /// The parts before `First` must be zeros.
  template <int First = 0>
  [[gnu::always_inline]] static Bytes look(const StateTable& table, Bytes context) {
    const Bytes state = context & all(kSymbol - 1), last = look(table[2], state - all(32));
    if constexpr (First == 2) return last;
    const Bytes upper = look(table[1], state - all(16)) ^ last;
    return First == 1 ? upper : upper ^ look(table[0], state);
  }

  struct Estimate {
    Bytes qe_low, qe_high, qe_shift;
  };
  [[gnu::always_inline]] static Estimate estimate(Mask lanes, Bytes context) {
    return {keep(lanes, look<1>(kQeLow, context) + all(1)), keep(lanes, look(kQeHigh, context)),
            look(kQeShift, context)};
  }

  struct Outcome {
    Bytes shift;
    Mask less_probable;
  };

  struct Choice {
    Words upper, excess, top_bits;
  };

  /// Narrows A and Chigh to the interval that holds the code.
  [[gnu::always_inline]] static Choice choose_interval(const Estimate& estimate, int half, Words& a, Words& c) {
    const Words qe = zip(estimate.qe_low, estimate.qe_high, half), rest = a - qe, reduced = c - qe;
    c = Words(_mm256_min_epu16(V(c), V(reduced)));
    const auto upper = Words(_mm256_cmpeq_epi16(V(c), V(reduced)));
    a = Words(pick(Mask(upper), Bytes(rest), Bytes(qe)));
    return {upper, Words(_mm256_subs_epu16(V(qe), V(rest))), rest >> 14};
  }
  [[gnu::always_inline]] static Outcome outcome(const Estimate& estimate, const Choice& first, const Choice& second) {
    // The rest is over 0x2000, so its top two bits tell its shift.
    const auto rest_shift = Bytes(_mm256_subs_epu8(V(all(2)), V(pack(first.top_bits, second.top_bits))));
    const Mask upper = pack(first.upper, second.upper);
    return {pick(upper, rest_shift, estimate.qe_shift), upper ^ equal(pack(first.excess, second.excess), Bytes{})};
  }
  static Words shift_of(const Choice& /*choice*/, Outcome outcome, int half) { return as_shift(outcome.shift, half); }
  static Bytes shift_count(Outcome outcome) { return outcome.shift; }
  static Bytes less_probable(Outcome outcome) { return outcome.less_probable; }

  [[gnu::always_inline]] static Bytes adaptation(Bytes context, Outcome outcome) {
    const Bytes change = pick(outcome.less_probable, look(kLpsChange, context), look<2>(kMpsChange, context) + all(1));
    return Bytes(_mm256_sign_epi8(V(change), V(outcome.shift)));
  }

  struct Bands {
    Mask lh, hl, hh;
    Bytes first_major;
  };
  static Bands bands(Mask hl, Mask hh) { return {~(hl | hh), hl, hh, keep(hh, all(kFirstHhMajor))}; }
  template <int First>
  static Bytes zero_label(const Bands& bands, Bytes horizontal, Mask above, Bytes below, Bytes diagonal) {
    const Bytes vertical = (below & all(cell::kSignificant)) - above, straight = horizontal + vertical;
    const Bytes along = (horizontal & bands.lh) | (vertical & bands.hl), swap = (straight ^ diagonal) & bands.hh;
    const Bytes major = (straight ^ swap) + (along + along + bands.first_major);
    return look(kLabelBase<First>, major) + min(diagonal ^ swap, look(kLabelCap, major));
  }

  static Bytes sign_index(Bytes horizontal, Bytes vertical) {
    return look(kHorizontalLean, horizontal) + look(kVerticalLean, vertical);
  }
  static Bytes sign_label(Bytes index) { return look(kSignLabel, index); }
  static Bytes sign_flip(Bytes index) { return look(kSignFlip, index); }

  /// The even or the odd words of both.
  static Words unzip(Words first, Words second, int parity) {
    const V low = parity ? _mm256_srli_epi32(V(first), 16) : _mm256_blend_epi16(V(first), V{}, 0xAA);
    const V high = parity ? _mm256_srli_epi32(V(second), 16) : _mm256_blend_epi16(V(second), V{}, 0xAA);
    return Words(_mm256_permute4x64_epi64(_mm256_packus_epi32(low, high), 0xD8));
  }
};

void decode_lanes(LaneBatch& batch) { LaneDecoder<Avx2>(batch).decode(); }

}  // namespace
}  // namespace j2k::classic

NITFKIT_END_TARGET

void j2k::classic::decode_avx2(std::span<BlockToDecode*> blocks) {
  LaneBatch batch(blocks);
  decode_lanes(batch);
}

#endif
