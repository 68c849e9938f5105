// The passes that bypass the MQ coder (T.800 D.6), for when all lanes have one. Include it as lane_mq.hpp says.
//
// Fast because they need no contexts, and a column takes at most eight bits: those wait in a byte for each lane, and
// the lanes' input moves once a column.
#pragma once

#include "block/classic_decode/lane_passes.hpp"

namespace j2k::classic {

template <class Simd>
class RawPassRunner {
 public:
  using Bytes = typename Simd::Bytes;
  using Mask = typename Simd::Mask;
  using Bits = typename Simd::Bits;

  template <PassKind Kind>
  [[gnu::noinline]] static void run(LaneState<Simd>& state, Bits* plane) {
    RawPassRunner pass(state);
    for (int stripe = 0; stripe < pass.grid_.stripes; ++stripe) {
      Bytes* column = pass.grid_.column(stripe, 0);
      Bits* bits = plane + stripe * kStripeHeight * pass.grid_.width;
      for (const Bits* const end = bits + pass.grid_.width; bits != end; ++bits, column += kStripeHeight) {
        pass.queue_ = pass.mq_.peek_raw();
        pass.taken_ = Bytes{};
        Kind == PassKind::propagation ? pass.propagate(column, bits) : pass.refine(column, bits);
        pass.mq_.skip_raw(pass.taken_);
      }
    }
    state.mq = pass.mq_;
  }

 private:
  [[gnu::always_inline]] explicit RawPassRunner(LaneState<Simd>& state)
      : grid_(state.grid), mq_(state.mq), idle_(state.idle) {}

  /// Takes a bit in each of `lanes`, and returns those where it is 1.
  [[gnu::always_inline]] Mask take(Mask lanes) {
    const Mask ones = Simd::ones_among(lanes, queue_ >> (8 - std::bit_width(Simd::kSymbolBit)));
    queue_ = Simd::add_where(lanes, queue_, queue_);
    taken_ = Simd::add_where(lanes, taken_, Simd::all(1));
    return ones;
  }

  [[gnu::always_inline]] void propagate(Bytes* column, Bits* bits) {
    Neighbourhood<Simd> near(grid_, column);
#pragma GCC unroll 4
    for (int row = 0; row < kStripeHeight; ++row) {
      near.move_to(grid_, column, row);
      const Mask lanes = Simd::lacks(near.own | idle_, Simd::all(cell::kSignificant | cell::kOutside)) &
                         Simd::has(near.all_but_above() | near.above, Simd::all(cell::kCount));
      const Mask fresh = take(lanes), negative = take(fresh);
      bits[row * grid_.width] = Simd::bits_of(fresh);
      const Bytes coded = Simd::pick(fresh, Simd::all(cell::kSignificant), Simd::all(cell::kVisited));
      column[row] = near.own =
          Simd::pick(lanes, Simd::add_where(negative, coded, Simd::all(cell::kNegative)), near.own);
    }
  }

  [[gnu::always_inline]] void refine(Bytes* column, Bits* bits) {
    const Bytes taking_part = ~idle_ & Simd::all(cell::kSignificant);
    const Bytes ready = Simd::all(cell::kSignificant | cell::kRefinable), wanted = ready | idle_;
#pragma GCC unroll 4
    for (int row = 0; row < kStripeHeight; ++row) {
      const Bytes own = column[row];
      const Mask lanes = Simd::equal(own & ready, wanted);
      column[row] =
          Simd::pick(Simd::has(own, taking_part), own | ready, own) | Simd::keep(lanes, Simd::all(cell::kRefined));
      bits[row * grid_.width] |= Simd::bits_of(take(lanes));
    }
  }

  const LaneGrid<Simd> grid_;
  LaneMq<Simd> mq_;
  const Bytes idle_;
  Bytes queue_{}, taken_{};
};

}  // namespace j2k::classic
