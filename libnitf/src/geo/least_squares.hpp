// Small linear least-squares problems.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace nitf::geo {

/// Takes one equation at a time, by Givens rotations: the normal equations of a rational fit are too ill-conditioned.
class LeastSquares {
 public:
  explicit LeastSquares(size_t unknowns) : triangle_(unknowns, std::vector<double>(unknowns + 1)) {}

  /// The sum of `terms`, each times its unknown, should be `value`.
  void add(std::vector<double> terms, double value);
  /// Nothing if the equations do not fix every unknown. The terms should be of the order of 1.
  std::optional<std::vector<double>> solve() const;

 private:
  std::vector<std::vector<double>> triangle_;  ///< Upper triangular, with the values in a last column.
};

}  // namespace nitf::geo
