// One MQ decoder (T.800 C.3) in each lane. Include it where `Simd`'s instruction set is on, after lane_tables.hpp.
//
// Fast because a decision has no branch: every lane looks up Qe, chooses its interval and renormalizes by a variable
// shift. A lane with nothing to decode gets Qe = 0, which changes nothing. The input has no stuffing, and all lanes
// take more of it together when the first runs low.
//
// simd.md says what `Simd` must provide.
#pragma once

#include "block/classic_decode/lane_tables.hpp"

namespace j2k::classic {

template <class Simd>
struct LaneMq {
  using Bytes = typename Simd::Bytes;
  using Words = typename Simd::Words;
  using Mask = typename Simd::Mask;
  static constexpr int kLanes = sizeof(Bytes);
  static constexpr int kWordsAhead = Simd::kWordsAhead, kBitsAhead = 16 * kWordsAhead;
  /// The bits that were shifted out of `ahead` are counted down from this, so it has none in common with `kBitsAhead`
  /// once they are all gone.
  static constexpr uint8_t kNoneUsed = 63;

  struct Decision {
    Bytes symbol;  ///< In `Simd::kSymbolBit`.
    Bytes change;  ///< To add to the context.
  };

  // Two vectors of words cover the lanes, in the order that `Simd::zip` gives.
  struct Code {
    Words high[2];                ///< Chigh.
    Words ahead[kWordsAhead][2];  ///< The bits that follow it.
    Bytes countdown;              ///< In the low six bits.
  };
  Words a[2];
  Code c;
  LaneInput* input;

  static int half_of(int lane) { return lane / 8 % 2; }
  static int slot_of(int lane) { return lane / 16 * 8 + lane % 8; }

  /// `refill` must follow.
  void restart(int lane, uint16_t first_bits) {
    a[half_of(lane)][slot_of(lane)] = 0x8000;
    c.high[half_of(lane)][slot_of(lane)] = first_bits;
  }

  uint16_t code(int lane) const { return c.high[half_of(lane)][slot_of(lane)]; }

  /// One decision in each of `lanes`, from the context that each has in `context`.
  [[gnu::always_inline]] Decision decide(Mask lanes, Bytes context) {
    const auto outcome = narrow(Simd::estimate(lanes, context));
    return {context ^ Simd::less_probable(outcome), Simd::adaptation(context, outcome)};
  }

  /// The same with each lane in the one of `Count` contexts that `label` numbers. Returns the symbols.
  template <int Count>
  [[gnu::always_inline]] Bytes decide(Mask lanes, Bytes* contexts, Bytes label) {
    const Bytes context = select<Count>(contexts, label);
    const Decision decision = decide(lanes, context);
    const Bytes adapted = context + decision.change;
#pragma GCC unroll 9
    for (int i = 0; i < Count; ++i) contexts[i] = Simd::pick(Simd::equal(label, Simd::all(i)), adapted, contexts[i]);
    return decision.symbol;
  }

  /// A number of `count` decisions in the uniform context, which never adapts.
  [[gnu::always_inline]] Bytes decide_uniform(Mask lanes, int count) {
    const auto estimate = Simd::estimate(lanes, Simd::all(first_lane_state(context::kUniform)));
    Bytes value{};
    for (; count > 0; --count) {
      const Mask one = Simd::ones_among(lanes, Simd::less_probable(narrow(estimate)));
      value = Simd::add_where(one, value + value, Simd::all(1));
      top_up();
    }
    return value;
  }

  /// For raw passes: each lane's next eight bits, the first at the top.
  [[gnu::always_inline]] Bytes peek_raw() const { return Simd::pack_bytes(c.high[0] >> 7, c.high[1] >> 7); }

  /// Moves each lane past so many of them.
  [[gnu::always_inline]] void skip_raw(Bytes count) {
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      shift_code(c, half, Simd::as_shift(count, half));
      c.high[half] &= 0x7FFF;
    }
    c.countdown -= count;
    top_up();
  }

  /// To be called after each decision. It may have shifted past the bits that were ahead, but none is missed before the
  /// next one.
  [[gnu::always_inline]] void top_up() {
    if (__builtin_expect_with_probability(Simd::any(Simd::lacks(c.countdown, Simd::all(kBitsAhead))), false, 0.999))
      refill();
  }

  /// Moves the input past the bits that were used, and takes new ones.
  [[gnu::always_inline]] void refill() {
    Code fresh;  // Only this escapes, so the members can stay in registers.
    fetch(*input, c.high[0], c.high[1], c.countdown, fresh);
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      c.high[half] = fresh.high[half];
#pragma GCC unroll 3
      for (int k = 0; k < kWordsAhead; ++k) c.ahead[k][half] = fresh.ahead[k][half];
    }
    c.countdown = fresh.countdown;
  }

 private:
  template <int Count>
  [[gnu::always_inline]] static Bytes select(const Bytes* contexts, Bytes label) {
    if constexpr (Count == 1) {
      return *contexts;
    } else {
      constexpr int kLower = static_cast<int>(std::bit_floor(Count - 1U));
      return Simd::pick_by_bit(label, kLower, select<Count - kLower>(contexts + kLower, label),
                               select<kLower>(contexts, label));
    }
  }

  [[gnu::always_inline]] auto narrow(const typename Simd::Estimate& estimate) {
    const auto first = Simd::choose_interval(estimate, 0, a[0], c.high[0]);
    const auto second = Simd::choose_interval(estimate, 1, a[1], c.high[1]);
    const auto outcome = Simd::outcome(estimate, first, second);
    const Words shift[2] = {Simd::shift_of(first, outcome, 0), Simd::shift_of(second, outcome, 1)};
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      a[half] = Simd::shift_up(a[half], shift[half]);
      shift_code(c, half, shift[half]);
    }
    c.countdown -= Simd::shift_count(outcome);
    return outcome;
  }

  [[gnu::always_inline]] static void shift_code(Code& code, int half, Words shift) {
    code.high[half] = Simd::shift_in(code.high[half], code.ahead[0][half], shift);
#pragma GCC unroll 2
    for (int k = 1; k < kWordsAhead; ++k)
      code.ahead[k - 1][half] = Simd::shift_in(code.ahead[k - 1][half], code.ahead[k][half], shift);
    code.ahead[kWordsAhead - 1][half] = Simd::shift_up(code.ahead[kWordsAhead - 1][half], shift);
  }

  /// A lane that shifted past its bits gets the ones it missed into the bottom of Chigh.
  [[gnu::noinline]] static void fetch(LaneInput& in, Words high0, Words high1, Bytes countdown, Code& out) {
    const Bytes used = ~countdown & Simd::all(kNoneUsed), taken = Simd::min(used, Simd::all(kBitsAhead));
    alignas(64) uint8_t counts[kLanes], phases[kLanes];
    alignas(64) uint32_t offsets[kLanes];
    std::memcpy(counts, &taken, kLanes);
    for (int lane = 0; lane < kLanes; ++lane) {
      const uint32_t moved = in.position[lane] + counts[lane], limit = in.limit[lane];
      in.position[lane] = moved < limit ? moved : limit;
      offsets[lane] = in.position[lane] / 8;
      phases[lane] = in.position[lane] % 8;
    }
    Bytes rows[8];
    gather(in.bits, offsets, rows);
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      const Words phase = Simd::as_shift(Simd::load(phases), half), missed = Simd::as_shift(used - taken, half);
#pragma GCC unroll 3
      for (int k = 0; k < kWordsAhead; ++k)
        out.ahead[k][half] = Simd::shift_in(Simd::zip(rows[2 * k + 1], rows[2 * k], half),
                                            Simd::zip(rows[2 * k + 3], rows[2 * k + 2], half), phase);
      out.high[half] = Words{};
      shift_code(out, half, missed);
      out.high[half] |= (half == 0 ? high0 : high1) & Simd::shift_in(~Words{}, Words{}, missed);
    }
    out.countdown = Simd::all(kNoneUsed) - (used - taken);
  }

  /// Sets `rows[k]` to the k-th byte from each lane's offset.
  [[gnu::always_inline]] static void gather(const uint8_t* bits, const uint32_t* offsets, Bytes (&rows)[8]) {
    asm("" : "+r"(offsets));  // Loading the offsets is cheaper than extracting them from their vectors.
#pragma GCC unroll 8
    for (int k = 0; k < 8; ++k) rows[k] = Simd::gather_pairs(bits, offsets + 2 * k);
#pragma GCC unroll 4
    for (int stage = 0; stage < 4; ++stage) {  // Four perfect shuffles transpose 16 lanes of 8 bytes.
      Bytes zipped[8];
#pragma GCC unroll 8
      for (int k = 0; k < 8; ++k) zipped[k] = Bytes(Simd::zip(rows[k / 2], rows[k / 2 + 4], k % 2));
#pragma GCC unroll 8
      for (int k = 0; k < 8; ++k) rows[k] = zipped[k];
    }
  }
};

}  // namespace j2k::classic
