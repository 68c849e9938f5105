// Takes a batch through its passes, and does what the code-block styles ask between them (T.800 D.4 to D.7).
// Include it as lane_mq.hpp says.
#pragma once

#include "block/classic_decode/lane_raw_passes.hpp"

namespace j2k::classic {

template <class Simd>
class LaneDecoder {
 public:
  explicit LaneDecoder(LaneBatch& batch)
      : batch_(batch),
        stripes_((batch.height() + kStripeHeight - 1) / kStripeHeight),
        planes_(batch, stripes_ * kStripeHeight) {
    lay_out_grid();
    state_.bands =
        Simd::bands(mask(batch.with_orientation(Orientation::HL)), mask(batch.with_orientation(Orientation::HH)));
    state_.mq.input = &batch.input();
    state_.mq.c.countdown = Simd::all(LaneMq<Simd>::kNoneUsed);
    for (int lane = 0; lane < kLanes; ++lane) state_.mq.restart(lane, 0);
  }

  void decode() {
    for (int pass = 0; pass < max_passes(batch_.planes()); ++pass) {
      Bits* const plane = planes_.plane(batch_.planes() - 1 - planes_above(pass));
      if (pass == 0 || pass_kind(pass) == PassKind::propagation) planes_.clear_from(plane, 0);
      const LanePass lanes = batch_.start_pass(pass);
      if (lanes.active == 0) continue;
      prepare(lanes);
      run_pass(pass_kind(pass), lanes, plane);
      check(lanes);
    }
    record_signs_and_midpoints();
    planes_.write_samples();
    batch_.finish();
  }

 private:
  using Bytes = typename Simd::Bytes;
  using Mask = typename Simd::Mask;
  using Bits = typename Simd::Bits;

  static constexpr int kLanes = sizeof(Bytes);

  static Mask mask(LaneSet lanes) { return Simd::mask_of(static_cast<Bits>(lanes)); }
  static Bytes all_but(LaneSet lanes) { return Simd::keep(mask(~lanes), Simd::all(0xFF)); }

  void lay_out_grid() {
    LaneGrid<Simd>& grid = state_.grid;
    grid.width = batch_.width();
    grid.stripes = stripes_;
    grid.stride = (grid.width + 1) * kStripeHeight;
    grid.sees_below = all_but(batch_.with_style(style::kCausal));
    const ptrdiff_t border = grid.stride + kStripeHeight;
    grid.cells = batch_.allocate<Bytes>(stripes_ * grid.stride + 2 * border) + border;
    std::fill_n(grid.cells - border, border, Bytes{});
    std::fill_n(grid.cells + stripes_ * grid.stride, border, Bytes{});
    mark_outside();
  }

  void mark_outside() {
    // The border above the grid keeps, for each column, the lanes whose blocks do not reach it.
    const LaneGrid<Simd>& grid = state_.grid;
    PerLane<uint16_t> heights{};
    for (size_t lane = 0; lane < batch_.blocks().size(); ++lane) {
      (*grid.column(-1, batch_.blocks()[lane]->width))[lane] = cell::kOutside;
      heights[lane] = batch_.blocks()[lane]->height;
    }
    for (int x = 1; x <= grid.width; ++x) *grid.column(-1, x) |= *grid.column(-1, x - 1);
    for (int stripe = 0; stripe < stripes_; ++stripe) {
      alignas(64) uint8_t too_low[kStripeHeight][sizeof(Bytes)];
      for (int row = 0; row < kStripeHeight; ++row)
        for (size_t lane = 0; lane < sizeof(Bytes); ++lane)
          too_low[row][lane] = heights[lane] <= stripe * kStripeHeight + row ? cell::kOutside : 0;
      for (int x = 0; x <= grid.width; ++x) {
#pragma GCC unroll 4
        for (int row = 0; row < kStripeHeight; ++row)
          grid.column(stripe, x)[row] = *grid.column(-1, x) | Simd::load(too_low[row]);
      }
    }
  }

  void prepare(const LanePass& lanes) {
    for (int lane = 0; lane < kLanes && lanes.starting != 0; ++lane)
      if (contains(lanes.starting, lane)) state_.mq.restart(lane, batch_.first_bits(lane));
    if (lanes.starting != 0) state_.mq.refill();
    for (int label = 0; label < context::kUniform && lanes.resetting != 0; ++label)
      state_.contexts[label] =
          Simd::pick(mask(lanes.resetting), Simd::all(first_lane_state(label)), state_.contexts[label]);
    state_.idle = all_but(lanes.active);
    state_.flips_signs = all_but(lanes.raw);
  }

  void run_pass(PassKind kind, const LanePass& lanes, Bits* plane) {
    if (lanes.raw == lanes.active) {
      return kind == PassKind::propagation ? RawPassRunner<Simd>::template run<PassKind::propagation>(state_, plane)
                                           : RawPassRunner<Simd>::template run<PassKind::refinement>(state_, plane);
    }
    Bytes adapted[context::kRun];
    std::memcpy(adapted, state_.contexts, sizeof adapted);
    for (int label = 0; label < context::kRun && lanes.raw != 0; ++label)
      state_.contexts[label] = Simd::pick(mask(lanes.raw), Simd::all(kRawState | Simd::kSymbolBit), adapted[label]);
    if (kind == PassKind::propagation) LanePassRunner<Simd>::template run<PassKind::propagation>(state_, plane);
    if (kind == PassKind::refinement) LanePassRunner<Simd>::template run<PassKind::refinement>(state_, plane);
    if (kind == PassKind::cleanup) LanePassRunner<Simd>::template run<PassKind::cleanup>(state_, plane);
    for (int label = 0; label < context::kRun && lanes.raw != 0; ++label)
      state_.contexts[label] = Simd::pick(mask(lanes.raw), adapted[label], state_.contexts[label]);
  }

  void check(const LanePass& lanes) {
    if (lanes.with_symbol != 0) {
      const Bytes symbol = state_.mq.decide_uniform(mask(lanes.with_symbol), 4);
      const LaneSet right = Simd::bits_of(Simd::equal(symbol, Simd::all(kSegmentationSymbol)));
      for (int lane = 0; lane < kLanes; ++lane)
        if (contains(lanes.with_symbol & ~right, lane)) batch_.report_damage(lane);
    }
    state_.mq.refill();
    for (int lane = 0; lane < kLanes && lanes.predictable != 0; ++lane)
      if (contains(lanes.predictable, lane)) batch_.check_termination(lane, state_.mq.code(lane));
  }

  /// A sample's midpoint is the bit below the last plane that coded it.
  void record_signs_and_midpoints() {
    const LaneGrid<Simd> grid = state_.grid;
    const auto unrefined = static_cast<Bits>(batch_.unrefined());
    Bits* const signs = planes_.signs();
    Bits* const fraction = planes_.plane(-1);
    Bits* const last = planes_.plane(0);
    const int size = stripes_ * kStripeHeight * grid.width;
    planes_.clear_from(signs, size);
    planes_.clear_from(fraction, size);
    for (int y = 0, at = 0; at < size; ++y) {
      const Bytes* const row = grid.column(y / kStripeHeight, 0) + y % kStripeHeight;
      for (int x = 0; x < grid.width; ++x, ++at) {
        const Bytes state = row[x * kStripeHeight];
        const Bits significant = Simd::bits_of(Simd::has(state, Simd::all(cell::kSignificant)));
        const Bits short_by_one =
            significant & unrefined & Simd::bits_of(Simd::has(state, Simd::all(cell::kRefinable)));
        signs[at] = Simd::bits_of(Simd::has(state, Simd::all(cell::kNegative)));
        fraction[at] = significant ^ short_by_one;
        last[at] |= short_by_one;
      }
    }
  }

  LaneState<Simd> state_{};
  LaneBatch& batch_;
  const int stripes_;
  LanePlanes<Simd> planes_;
};

}  // namespace j2k::classic
