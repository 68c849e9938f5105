// The cleanup coders with 4 quads in a NEON vector.
#ifdef __aarch64__

#include <arm_neon.h>

#include "block/ht/cleanup_decode.hpp"
#include "block/ht/cleanup_encode.hpp"

namespace j2k::ht {
namespace {

struct Neon {
  using Words = uint32_t __attribute__((vector_size(16)));
  using Signed = int32_t __attribute__((vector_size(16)));
  using Longs = uint64_t __attribute__((vector_size(16)));

  static Words top_bit(Words words) { return 31 - Words(vclzq_u32(words)); }

  static Words running_sum(Words words) {
    words += vextq_u32(Words{}, words, 3);
    return words + vextq_u32(Words{}, words, 2);
  }

  static Words gather(const void* words, Words index) {
    const auto word = [&](int lane) {
      return load_bytes<uint32_t>(static_cast<const uint8_t*>(words) + 4 * index[lane], 4);
    };
    return Words{word(0), word(1), word(2), word(3)};
  }
  /// The product spells out the places of each word's four bytes.
  static Words pick(const uint8_t* words, Words index) {
    return Words(vqtbl2q_u8(vld1q_u8_x2(words), uint8x16_t(index * 0x04040404 + 0x03020100)));
  }
  /// A negative count shifts to the right.
  static Words funnel(Words low, Words high, Words count) {
    const Signed down = -Signed(count & 31);
    return vshlq_u32(low, down) | vshlq_u32(high, down + 32);
  }

  static uint32_t is_zero(Words words) { return vaddvq_u32(vceqzq_u32(words) & Words{1, 2, 4, 8}); }
  static uint64_t is_ff(Words words) {
    const uint8x16_t bits = vceqq_u8(uint8x16_t(words), vdupq_n_u8(0xFF)) & uint8x16_t(vdupq_n_u64(0x8040201008040201));
    return vaddvq_u16(uint16x8_t(vzip1q_u8(bits, vextq_u8(bits, bits, 8))));
  }

  static Words load_part(const void* from, size_t bytes) { return load_bytes<Words>(from, bytes); }
  static void store_part(void* to, Words words, size_t bytes) { std::memcpy(to, &words, bytes); }
};

}  // namespace

const CleanupCoder kNeonCoder = {decode_cleanup<Neon>, QuadLoader<Neon>::load, CleanupEncoder<Neon>::encode,
                                 measure_plane<Neon>};

}  // namespace j2k::ht

#endif
