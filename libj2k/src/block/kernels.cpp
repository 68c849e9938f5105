#include "block/kernels.hpp"

#include "block/classic_decode/lanes.hpp"
#include "block/classic_encode/variants.hpp"
#include "block/ht/cleanup_coders.hpp"

namespace j2k {
namespace {

struct KernelRow {
  support::Isa isa;
  BlockKernels kernels;
};

constexpr KernelRow kKernelRows[] = {
    {support::Isa::scalar,
     {
         .classic_lanes = {},
         .encode_classic = classic_encode::encode_portable,
         .high_throughput = &ht::kPortableCoder,
     }},
#ifdef __aarch64__
    {support::Isa::neon,
     {
         // The cost is AVX2's. It has not been timed on this processor.
         .classic_lanes = {.lanes = classic::kNeonLanes, .decode = classic::decode_neon, .sample_plane_cost = 54},
         .encode_classic = classic_encode::encode_neon,
         .high_throughput = &ht::kNeonCoder,
     }},
#endif
#ifdef __x86_64__
    {support::Isa::avx2,
     {
         .classic_lanes = {.lanes = classic::kAvx2Lanes, .decode = classic::decode_avx2, .sample_plane_cost = 54},
         .encode_classic = classic_encode::encode_avx2,
         .high_throughput = &ht::kAvx2Coder,
     }},
    {support::Isa::avx512,
     {
         .classic_lanes = {.lanes = classic::kAvx512Lanes, .decode = classic::decode_avx512, .sample_plane_cost = 40},
         .encode_classic = classic_encode::encode_avx512,
         .high_throughput = &ht::kAvx512Coder,
     }},
#endif
};

}  // namespace

const BlockKernels& block_kernels(support::Isa isa) {
  for (const KernelRow& row : kKernelRows)
    if (row.isa == isa) return row.kernels;
  return kKernelRows[0].kernels;
}

}  // namespace j2k
