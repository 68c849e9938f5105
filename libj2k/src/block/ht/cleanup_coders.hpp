// The fast cleanup coders: written once, in cleanup_decode.hpp and cleanup_encode.hpp, and compiled for each
// instruction set.
#pragma once

#include "block/encode.hpp"
#include "block/ht/cleanup_segment.hpp"
#include "block/ht/coded_set.hpp"

namespace j2k::ht {

/// The fast coders keep a MagSgn value in 32 bits.
constexpr int kMostFastPlanes = 30;

constexpr size_t kMostQuads = 1024, kMostQuadsAcross = 512, kMostLanes = 16;
/// What a block's streams can need without stuffing, and a margin for vectors.
constexpr size_t kRawMagSgnBytes = 16 * kMostQuads + 512, kRawVlcBytes = 4096 + 16;

/// Working memory. It starts as zeros and is never cleared again: a damaged block may read what an earlier one left.
struct DecodeMemory {
  /// A row with a zero before its start, and zeros to the end of its last vector and one more.
  struct alignas(64) Row {
    std::array<uint32_t, kMostLanes> before;
    std::array<uint32_t, kMostQuadsAcross + 2 * kMostLanes> quads;
  };
  std::array<Row, 2> codes;                      ///< As `kQuadTables` has them, with their residuals.
  std::array<Row, 2> bottom_left, bottom_right;  ///< MagSgn values.
  std::array<uint8_t, kRawMagSgnBytes + 4096> mag_sgn;
  std::array<uint8_t, kRawVlcBytes> vlc;
};

/// Working memory, which starts as zeros.
struct EncodeMemory {
  /// One of the four samples of every quad, as twice its magnitude plus its sign. Zeros stand above the first row.
  struct alignas(64) Corner {
    std::array<uint32_t, kMostQuadsAcross + kMostLanes> above;
    std::array<uint32_t, kMostQuads + 2 * kMostLanes> quads;
  };
  std::array<Corner, 4> corners;
  uint32_t across = 0, down = 0;
  uint32_t pitch = 0;       ///< From one row of quads to the next: a power of two, at least 2.
  uint32_t magnitudes = 0;  ///< All of them, ORed.

  using Values = std::array<uint32_t, kMostQuads + kMostLanes>;
  alignas(64) std::array<Values, 4> mag_sgn_bits, mag_sgn_lengths;
  alignas(64) Values vlc_bits, vlc_lengths;
  std::array<uint8_t, kRawMagSgnBytes> mag_sgn;
  std::array<uint8_t, kRawVlcBytes> vlc;
};

/// By how much a bit-plane lowers the squared error, in units of 2^-16 of its weight squared.
struct PlaneGain {
  int64_t significance = 0;  ///< From the samples whose first 1 it holds.
  int64_t refinement = 0;    ///< From those that were significant before it.
};
constexpr int kGainBits = 8;

struct CleanupCoder {
  /// Writes every sample of a block of at most `kMostFastPlanes`. Returns false if the segment is unsound.
  bool (*decode)(const BlockToDecode& block, const CodedSet& set, DecodeMemory& memory);
  /// Takes in a block of 2-byte or 4-byte samples.
  void (*load)(const BlockToEncode& block, EncodeMemory& memory);
  /// Codes the loaded magnitudes without their lowest `shift` bits; at most `kMostFastPlanes` may remain.
  void (*encode)(EncodeMemory& memory, int shift, CleanupSegment& out);
  /// Of bit `shift` of the loaded magnitudes. `exact` if no error remains after it.
  PlaneGain (*measure)(const EncodeMemory& memory, int shift, bool exact);
};

extern const CleanupCoder kPortableCoder;
#ifdef __aarch64__
extern const CleanupCoder kNeonCoder;
#endif
#ifdef __x86_64__
extern const CleanupCoder kAvx2Coder, kAvx512Coder;
#endif

}  // namespace j2k::ht
