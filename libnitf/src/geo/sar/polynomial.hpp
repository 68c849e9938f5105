// The polynomials of SICD and SIDD. Coefficients go by rising powers.
#pragma once

#include <vector>

#include "geo/ecef.hpp"

namespace nitf::geo::sar {

struct Polynomial {
  std::vector<double> coefficients;

  double operator()(double x) const {
    double sum = 0;
    for (size_t power = coefficients.size(); power-- > 0;) sum = sum * x + coefficients[power];
    return sum;
  }
  double slope(double x) const {
    double sum = 0;
    for (size_t power = coefficients.size(); power-- > 1;)
      sum = sum * x + static_cast<double>(power) * coefficients[power];
    return sum;
  }
};

struct Polynomial2 {
  std::vector<Polynomial> by_first_power;  ///< Each is a polynomial of the second variable.

  double operator()(double first, double second) const {
    double sum = 0;
    for (size_t power = by_first_power.size(); power-- > 0;) sum = sum * first + by_first_power[power](second);
    return sum;
  }
};

/// A position as a function of time, in seconds.
struct Trajectory {
  Polynomial x, y, z;

  Vector3 position(double time) const { return {x(time), y(time), z(time)}; }
  Vector3 velocity(double time) const { return {x.slope(time), y.slope(time), z.slope(time)}; }
};

}  // namespace nitf::geo::sar
