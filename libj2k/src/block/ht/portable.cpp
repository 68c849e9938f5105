// The cleanup coders with 4 quads in a vector, which the compiler maps to whatever the processor has.
#include "block/ht/cleanup_decode.hpp"
#include "block/ht/cleanup_encode.hpp"

namespace j2k::ht {
namespace {

struct Portable {
  using Words = uint32_t __attribute__((vector_size(16)));
  using Signed = int32_t __attribute__((vector_size(16)));
  using Longs = uint64_t __attribute__((vector_size(16)));
  using Floats = float __attribute__((vector_size(16)));

  // A float's exponent. Clearing the bit under the top one keeps it from rounding up.
  static Words top_bit(Words words) {
    return (Words(__builtin_convertvector(Signed(words & ~(words >> 1)), Floats)) >> 23) - 127;
  }

  static Words running_sum(Words words) {
    words += __builtin_shufflevector(words, Words{}, 4, 0, 1, 2);
    return words + __builtin_shufflevector(words, Words{}, 4, 4, 0, 1);
  }

  static Words gather(const void* words, Words index) {
    const auto word = [&](int lane) {
      return load_bytes<uint32_t>(static_cast<const uint8_t*>(words) + 4 * index[lane], 4);
    };
    return Words{word(0), word(1), word(2), word(3)};
  }
  static Words pick(const uint8_t* words, Words index) { return gather(words, index); }
  static Words funnel(Words low, Words high, Words count) { return low >> (count & 31) | high << 1 << (~count & 31); }

  static uint32_t is_zero(Words words) {
    const Signed bits = (words == 0) & Signed{1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
  }
  static uint64_t is_ff(Words words) {
    constexpr uint64_t kOnes = 0x0101010101010101, kGather = 0x0102040810204080;
    const auto bytes = Longs(words);
    const Longs marks = (((bytes & 0x7F * kOnes) + kOnes) & bytes) >> 7 & kOnes;
    return marks[0] * kGather >> 56 | marks[1] * kGather >> 56 << 8;
  }

  static Words load_part(const void* from, size_t bytes) { return load_bytes<Words>(from, bytes); }
  static void store_part(void* to, Words words, size_t bytes) { std::memcpy(to, &words, bytes); }
};

}  // namespace

const CleanupCoder kPortableCoder = {decode_cleanup<Portable>, QuadLoader<Portable>::load,
                                     CleanupEncoder<Portable>::encode, measure_plane<Portable>};

}  // namespace j2k::ht
