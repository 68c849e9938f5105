// The byte tables of the lane decoders. It also includes all that their vector code needs, which must come before
// the switch to an instruction set.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "block/classic_decode/lane_batch.hpp"
#include "block/classic_decode/mq_states.hpp"

namespace j2k::classic {

struct alignas(64) ByteTable {
  std::array<uint8_t, 64> entries;
};

template <class Entry>
constexpr ByteTable byte_table(int count, Entry entry) {
  ByteTable table{};
  for (int i = 0; i < count; ++i) table.entries[i] = static_cast<uint8_t>(entry(i));
  return table;
}

/// A table for the look-up that every vector unit has: 16 entries, repeated for each 16 lanes.
template <class Entry>
constexpr ByteTable nibble_table(Entry entry) {
  return byte_table(64, [&](int i) { return entry(i % 16); });
}

/// Each byte value in every lane. It is defined out of the compiler's sight: GCC would otherwise rebuild each from a
/// general register at every use, where an operand in memory costs nothing.
[[gnu::visibility("hidden")]] extern const std::array<ByteTable, 256> kEveryByte;

inline int64_t load_eight(const uint8_t* from) {
  int64_t bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return bytes;
}

/// A lane's context is one byte: its state in the low six bits, and above them its more probable symbol. The states are
/// numbered so that the irregular ones share the last 16 entries of a table, which saves look-ups: first the uniform
/// one, then the long chain from 14 to 45, then the start from 0 to 13, and last the raw one.
constexpr int lane_state(int state) {
  return state == kRawState ? state : state == kMqStates - 1 ? 0 : state >= 14 ? state - 13 : state + 33;
}
constexpr MqRow lane_row(int number) {
  return state_row(number == kRawState ? number
                   : number == 0       ? kMqStates - 1
                   : number <= 32      ? number + 13
                                       : number - 33);
}
constexpr int first_lane_state(int label) { return lane_state(initial_state(label)); }

constexpr int qe_low(int number) { return lane_row(number).qe & 0xFF; }
constexpr int qe_high(int number) { return lane_row(number).qe >> 8; }
/// How far Qe is from normalized.
constexpr int qe_shift(int number) { return std::countl_zero(lane_row(number).qe); }
/// What to add to a context when it adapts. The uniform one never does, so it may as well be like its neighbours.
constexpr int mps_change(int number) { return number == 0 ? 1 : lane_state(lane_row(number).next_mps) - number; }
template <int SymbolBit>
constexpr int lps_change(int number) {
  return lane_state(lane_row(number).next_lps) - number + (lane_row(number).switches ? SymbolBit : 0);
}

/// The state of one sample in one lane is a byte. In the sum of two, the low bits count the significant ones and the
/// next two the negative ones, and the top bit stays clear, so that the sum can index a table.
namespace cell {
constexpr uint8_t kSignificant = 0x01;
constexpr uint8_t kNegative = 0x04;
constexpr uint8_t kCount = 0x03;
// While insignificant:
constexpr uint8_t kVisited = 0x10;  ///< A propagation pass has coded it, and so will all later ones.
constexpr uint8_t kOutside = 0x20;  ///< It lies outside this lane's block.
// Once significant:
constexpr uint8_t kRefinable = 0x10;  ///< The next refinement pass codes it.
constexpr uint8_t kRefined = 0x20;
}  // namespace cell

/// From the sum of two opposite cells, their contribution to the sign context (Table D.2) plus one.
constexpr int sign_lean(int sum) { return std::clamp((sum & cell::kCount) - 2 * (sum >> 2 & cell::kCount), -1, 1) + 1; }
constexpr int sign_label(int horizontal_lean, int vertical_lean) {
  return sign_context(horizontal_lean - 1, vertical_lean - 1).label - context::kSign;
}
constexpr int sign_flip(int horizontal_lean, int vertical_lean) {
  return sign_context(horizontal_lean - 1, vertical_lean - 1).flip ? 0xFF : 0;
}

}  // namespace j2k::classic
