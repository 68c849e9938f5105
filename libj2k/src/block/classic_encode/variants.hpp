// The fast classic block encoder, once for each instruction set.
//
// The encoder knows every bit in advance, so it works in two stages without a branch that depends on a sample:
//  1. One block becomes a list of symbols, many samples at a time (survey.hpp, events.hpp, modeller.hpp).
//  2. Many lists are coded at once, one in each lane (lane_encoder.hpp).
// Those four headers are templates over an instruction set. Each variant includes them inside its target region, after
// this header, which brings in everything else that they need.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <type_traits>

#include "block/classic_encode/lane.hpp"
#include "block/mq_table.hpp"

namespace j2k::classic_encode {

/// Lanes are filled in the order of `batch`, whose blocks' results must be empty.
EncodedBatch encode_portable(std::span<BlockToEncode*> batch);
#ifdef __aarch64__
EncodedBatch encode_neon(std::span<BlockToEncode*> batch);
#endif
#ifdef __x86_64__
EncodedBatch encode_avx2(std::span<BlockToEncode*> batch);
EncodedBatch encode_avx512(std::span<BlockToEncode*> batch);
#endif

/// What a group of symbols does to each lane's C register: it adds, and then it shifts.
template <int Lanes>
struct Steps {
  alignas(64) uint16_t add[kGroup][Lanes];
  alignas(64) uint16_t shift[kGroup][Lanes];
};

constexpr uint16_t kInitialA = 0x8000;
/// The contexts whose state can change: all below the uniform one.
constexpr int kAdaptive = context::kUniform;
/// In vectors a state is a byte: the row of Table C.2, with the more probable symbol in the top bit. `kIdle` has a row
/// beyond the table.
constexpr int kIdleState = kMqStates;

/// Table C.2 by columns of bytes. Adding a step to a state gives the next.
struct StateColumns {
  using Column = std::array<uint8_t, 64>;
  alignas(64) Column qe_low, qe_high, qe_shift, mps_step, lps_step;
};

inline constexpr StateColumns kStateColumns = [] {
  StateColumns columns{};
  for (int state = 0; state < kMqStates; ++state) {
    const MqRow& row = kMqTable[state];
    columns.qe_low[state] = static_cast<uint8_t>(row.qe);
    columns.qe_high[state] = static_cast<uint8_t>(row.qe >> 8);
    columns.qe_shift[state] = static_cast<uint8_t>(std::countl_zero(row.qe));
    columns.mps_step[state] = static_cast<uint8_t>(row.next_mps - state);
    columns.lps_step[state] = static_cast<uint8_t>(row.next_lps - state + (row.switches ? kDecision : 0));
  }
  return columns;
}();

/// For each mask of eight bytes, the places of its ones.
inline constexpr auto kCompressions = [] {
  std::array<uint64_t, 256> table{};
  for (int mask = 0; mask < 256; ++mask) {
    for (int place = 7; place >= 0; --place) {
      if (mask >> place & 1) table[mask] = table[mask] << 8 | place;
    }
  }
  return table;
}();

/// Unpacking bytes to words takes eight from each 16 of a vector. With lists in this order, words are in lane order.
constexpr int lane_of_byte(int byte, int lanes) { return byte / 8 % 2 * (lanes / 2) + byte / 16 * 8 + byte % 8; }
constexpr int byte_of_lane(int lane, int lanes) {
  return lane % (lanes / 2) / 8 * 16 + lane / (lanes / 2) * 8 + lane % 8;
}

}  // namespace j2k::classic_encode
