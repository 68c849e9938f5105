// Arbitrary wavelet kernels and their ATK marker (T.801 A.3.5, Annexes G and H).
#pragma once

#include "syntax/parameters.hpp"

namespace j2k::part2 {

struct LiftingStep {
  int first = -1;  ///< From the sample that is changed to the first of its neighbours, which are two apart.
  std::vector<double> taps;
  double residue = 0;  ///< Beta and epsilon of a reversible step.
  int shift = 0;
};

/// Symmetric kernels are held unfolded (H.1.2).
struct Kernel {
  bool reversible = true;
  bool mirrors = true;             ///< Whole-sample symmetric extension, not constant.
  int last_parity = 0;             ///< m_init: whether the last step of analysis changes odd samples.
  double gain = 1;                 ///< K.
  std::vector<LiftingStep> steps;  ///< In the order of analysis.

  int parity(size_t step) const { return (last_parity + steps.size() - 1 - step) % 2; }
  /// How far from a sample the samples lie that it depends on.
  uint32_t reach() const;
  bool is_symmetric() const;
  /// The gain at DC of the even samples after the first `count` steps: B of G-1.
  double low_pass_gain(size_t count) const;
};

/// The kernel that COD, COC or MCC names: 0 and 1 are those of Part 1.
Kernel find_kernel(const TileCoding& coding, uint8_t index);
/// Throws `ErrorKind::request` for a name that is not known.
Kernel named_kernel(std::string_view name);
MarkerSegment write_atk(const Kernel& kernel, uint8_t index);

}  // namespace j2k::part2
