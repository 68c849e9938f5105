// The lane decoder's vector operations in NEON: 16 lanes, with masks as bytes of zeros or ones.
//
// Fast because one look-up covers a whole state table, and each word shifts by a count of its own.
#ifdef __aarch64__

#include <arm_neon.h>

#include "block/classic_decode/lane_decoder.hpp"

namespace j2k::classic {
namespace {

constexpr uint8_t kSymbol = 0x80;
constexpr ByteTable kQeLow = byte_table(kStateCount, qe_low), kQeHigh = byte_table(kStateCount, qe_high);
constexpr ByteTable kMpsChange = byte_table(kStateCount, mps_change);
constexpr ByteTable kLpsChange = byte_table(kStateCount, lps_change<kSymbol>);

constexpr ByteTable kHorizontalLean = nibble_table([](int sum) { return 3 * sign_lean(sum); });
constexpr ByteTable kVerticalLean = nibble_table(sign_lean);
constexpr ByteTable kSignLabel = nibble_table([](int leans) { return sign_label(leans / 3, leans % 3); });
constexpr ByteTable kSignFlip = nibble_table([](int leans) { return sign_flip(leans / 3, leans % 3); });
constexpr ByteTable kLaneBit = nibble_table([](int lane) { return 1 << lane % 8; });

// Table D.1 by a weighted sum of the neighbours, in which a diagonal one counts 1. Outside HH the others count 15 along
// the band's edges and 5 across them. In HH the sum starts beyond all of those, and its diagonal count stops at 3.
constexpr int kAlong = 15, kAcross = 5, kFirstHhEntry = 44, kHhStraight = 4;
template <int First>
constexpr ByteTable kZeroLabel = byte_table(64, [](int sum) {
  const int hh = sum - kFirstHhEntry;
  return (hh < 0 ? zero_context(Orientation::LH, sum / kAlong, sum % kAlong / kAcross, sum % kAcross)
                 : zero_context(Orientation::HH, hh / kHhStraight, 0, hh % kHhStraight)) -
         First;
});

struct Neon {
  using Bytes = uint8x16_t;
  using Words = uint16x8_t;
  using Mask = Bytes;
  using Bits = uint16_t;
  static constexpr int kWordsAhead = 2;
  static constexpr uint8_t kSymbolBit = kSymbol;

  static Bytes all(int value) { return vdupq_n_u8(static_cast<uint8_t>(value)); }
  static Bytes load(const void* from) { return vld1q_u8(static_cast<const uint8_t*>(from)); }
  static Bytes min(Bytes a, Bytes b) { return vminq_u8(a, b); }
  static Bytes look(const ByteTable& table, Bytes index) { return vqtbl1q_u8(load(&table), index); }
  static Bytes look_by_state(const ByteTable& table, Bytes context) {
    return vqtbl3q_u8(vld1q_u8_x3(table.entries.data()), context & all(kSymbol - 1));
  }
  static Bytes gather_pairs(const uint8_t* bytes, const uint32_t* offsets) {
    return vcombine_u8(vld1_u8(bytes + offsets[0]), vld1_u8(bytes + offsets[1]));
  }
  static Words zip(Bytes low, Bytes high, int half) {
    return Words(half ? vzip2q_u8(low, high) : vzip1q_u8(low, high));
  }
  static Words unzip(Words first, Words second, int parity) {
    return parity ? vuzp2q_u16(first, second) : vuzp1q_u16(first, second);
  }
  static Bytes pack_bytes(Words first, Words second) { return vuzp1q_u8(Bytes(first), Bytes(second)); }

  static Mask mask_of(Bits bits) {
    return vtstq_u8(vcombine_u8(vdup_n_u8(static_cast<uint8_t>(bits)), vdup_n_u8(bits >> 8)), load(&kLaneBit));
  }
  static Bits bits_of(Mask mask) {
    const Bytes bits = mask & load(&kLaneBit);
    return vaddvq_u16(Words(vzip1q_u8(bits, vextq_u8(bits, bits, 8))));
  }
  static Mask equal(Bytes a, Bytes b) { return vceqq_u8(a, b); }
  static Mask less(Bytes a, Bytes b) { return vcltq_u8(a, b); }
  static Mask has(Bytes v, Bytes bits) { return vtstq_u8(v, bits); }
  static Mask lacks(Bytes v, Bytes bits) { return ~has(v, bits); }
  static Mask ones_among(Mask lanes, Bytes symbols) { return lanes & vcltzq_s8(int8x16_t(symbols)); }
  static bool any(Bytes bytes) { return vgetq_lane_u64(uint64x2_t(vpmaxq_u8(bytes, bytes)), 0) != 0; }
  static bool any_common_bit(Bytes a, Bytes b) { return any(a & b); }

  static Bytes pick(Mask where, Bytes yes, Bytes no) { return vbslq_u8(where, yes, no); }
  static Bytes keep(Mask where, Bytes v) { return v & where; }
  static Bytes add_where(Mask where, Bytes a, Bytes b) { return a + (b & where); }
  static Bytes pick_by_bit(Bytes v, uint8_t bit, Bytes yes, Bytes no) { return pick(has(v, all(bit)), yes, no); }

  static Words as_shift(Bytes count, int half) { return zip(count, Bytes{}, half); }
  static Words shift_up(Words v, Words count) { return vshlq_u16(v, int16x8_t(count)); }
  /// A negative count shifts to the right.
  static Words shift_in(Words v, Words next, Words count) { return shift_up(v, count) | shift_up(next, count - 16); }

  struct Estimate {
    Bytes qe_low, qe_high;
  };
  [[gnu::always_inline]] static Estimate estimate(Mask lanes, Bytes context) {
    return {keep(lanes, look_by_state(kQeLow, context)), keep(lanes, look_by_state(kQeHigh, context))};
  }

  struct Choice {
    Words less_probable, shift;
  };
  [[gnu::always_inline]] static Choice choose_interval(const Estimate& estimate, int half, Words& a, Words& c) {
    const Words qe = zip(estimate.qe_low, estimate.qe_high, half), rest = a - qe, upper = vcgeq_u16(c, qe);
    c -= qe & upper;
    a = vbslq_u16(upper, rest, qe);
    return {upper ^ vcgeq_u16(rest, qe), vclzq_u16(a)};
  }

  struct Outcome {
    Bytes shift;
    Mask less_probable;
  };
  [[gnu::always_inline]] static Outcome outcome(const Estimate& /*estimate*/, const Choice& first,
                                                const Choice& second) {
    return {pack_bytes(first.shift, second.shift), pack_bytes(first.less_probable, second.less_probable)};
  }
  static Words shift_of(const Choice& choice, Outcome /*outcome*/, int /*half*/) { return choice.shift; }
  static Bytes shift_count(Outcome outcome) { return outcome.shift; }
  static Bytes less_probable(Outcome outcome) { return outcome.less_probable; }

  [[gnu::always_inline]] static Bytes adaptation(Bytes context, Outcome outcome) {
    return keep(has(outcome.shift, outcome.shift),
                pick(outcome.less_probable, look_by_state(kLpsChange, context), look_by_state(kMpsChange, context)));
  }

  struct Bands {
    Bytes horizontal_weight, vertical_weight, first;
  };
  static Bands bands(Mask hl, Mask hh) {
    return {pick(hh, all(kHhStraight), pick(hl, all(kAcross), all(kAlong))),
            pick(hh, all(kHhStraight), pick(hl, all(kAlong), all(kAcross))), keep(hh, all(kFirstHhEntry))};
  }
  template <int First>
  static Bytes zero_label(const Bands& bands, Bytes horizontal, Mask above, Bytes below, Bytes diagonal) {
    const Bytes vertical = (below & all(cell::kSignificant)) - above;
    const Bytes sum = bands.first + min(diagonal, all(3)) + horizontal * bands.horizontal_weight;
    return vqtbl4q_u8(vld1q_u8_x4(kZeroLabel<First>.entries.data()), sum + vertical * bands.vertical_weight);
  }

  static Bytes sign_index(Bytes horizontal, Bytes vertical) {
    return look(kHorizontalLean, horizontal & all(15)) + look(kVerticalLean, vertical & all(15));
  }
  static Bytes sign_label(Bytes index) { return look(kSignLabel, index); }
  static Bytes sign_flip(Bytes index) { return look(kSignFlip, index); }
};

}  // namespace

void decode_neon(std::span<BlockToDecode*> blocks) {
  LaneBatch batch(blocks);
  LaneDecoder<Neon>(batch).decode();
}

}  // namespace j2k::classic

#endif
