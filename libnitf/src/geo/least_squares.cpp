#include "geo/least_squares.hpp"

#include <cmath>

namespace nitf::geo {

void LeastSquares::add(std::vector<double> terms, double value) {
  terms.push_back(value);
  for (size_t i = 0; i < triangle_.size(); ++i) {
    if (terms[i] == 0) continue;
    double *const row = triangle_[i].data(), *const added = terms.data();
    const double size = std::hypot(row[i], added[i]), cosine = row[i] / size, sine = added[i] / size;
    for (size_t j = i, end = terms.size(); j < end; ++j) {
      const double kept = cosine * row[j] + sine * added[j];
      added[j] = cosine * added[j] - sine * row[j];
      row[j] = kept;
    }
  }
}

std::optional<std::vector<double>> LeastSquares::solve() const {
  constexpr double kSmallestPivot = 1e-9;
  std::vector<double> unknowns(triangle_.size());
  for (size_t i = unknowns.size(); i-- > 0;) {
    double rest = triangle_[i].back();
    for (size_t j = i + 1; j < unknowns.size(); ++j) rest -= triangle_[i][j] * unknowns[j];
    unknowns[i] = rest / triangle_[i][i];
    if (!(std::abs(triangle_[i][i]) > kSmallestPivot) || !std::isfinite(unknowns[i])) return std::nullopt;
  }
  return unknowns;
}

}  // namespace nitf::geo
