#include "geo/rpc_fit.hpp"

#include <algorithm>
#include <cmath>

#include "geo/least_squares.hpp"
#include "geo/rpc.hpp"

namespace nitf::geo {
namespace {

constexpr int kFitSteps = 10, kFitLevels = 4, kCheckSteps = 13, kCheckLevels = 5;
// A chip of a few pixels is fitted over this many, or its ground positions would differ by little more than noise.
constexpr double kSmallestSide = 32;
constexpr double kCloseEnough = 1e-3;

struct Sighting {
  Point pixel;
  LonLat ground;
  double height = 0;
};
using Sightings = std::vector<Sighting>;

// Empty if any is not on the ground.
Sightings sightings_of(const Sensor& sensor, Point start, Point size, HeightRange heights, int steps, int levels) {
  Sightings all;
  for (int level = 0; level <= levels; ++level) {
    const double height = heights.lowest + (heights.highest - heights.lowest) * level / levels;
    for (int row = 0; row <= steps; ++row) {
      for (int column = 0; column <= steps; ++column) {
        const Point pixel{start.x + size.x * column / steps, start.y + size.y * row / steps};
        const LonLat ground = sensor.to_ground(pixel, height);
        if (!std::isfinite(ground.lon + ground.lat)) return {};
        all.push_back({pixel, ground, height});
      }
    }
  }
  return all;
}

// Offsets and scales that bring the sightings between -1 and 1. HEIGHT_OFF stays the usual height, which readers
// assume.
Rpc normalisation_of(const Sightings& sightings, Point size, HeightRange heights) {
  const double reference = sightings.front().ground.lon;
  Bounds ground;
  for (const Sighting& one : sightings) ground.add({longitude_near(one.ground.lon, reference), one.ground.lat});
  Rpc rpc;
  rpc.error_bias = rpc.error_random = -1;  // Unknown.
  rpc.sample_offset = (sightings.front().pixel.x + sightings.back().pixel.x) / 2 - 0.5;
  rpc.line_offset = (sightings.front().pixel.y + sightings.back().pixel.y) / 2 - 0.5;
  rpc.sample_scale = size.x / 2;
  rpc.line_scale = size.y / 2;
  rpc.lon_offset = longitude_near((ground.left + ground.right) / 2, 0);
  rpc.lat_offset = (ground.top + ground.bottom) / 2;
  rpc.lon_scale = (ground.right - ground.left) / 2;
  rpc.lat_scale = (ground.bottom - ground.top) / 2;
  rpc.height_offset = heights.usual;
  rpc.height_scale = std::max(heights.highest - heights.usual, heights.usual - heights.lowest);
  return rpc;
}

// Solves numerator - value * (denominator - 1) = value. `damping` draws the denominator to 1, and so away from poles.
bool fit_ratio(Rpc& rpc, const Sightings& sightings, bool lines, double damping) {
  constexpr size_t kUnknowns = 2 * kRpcTerms - 1;
  LeastSquares problem(kUnknowns);
  for (const Sighting& one : sightings) {
    const RpcPolynomial terms = normalised_terms(rpc, one.ground, one.height);
    const double value = lines ? (one.pixel.y - 0.5 - rpc.line_offset) / rpc.line_scale
                               : (one.pixel.x - 0.5 - rpc.sample_offset) / rpc.sample_scale;
    std::vector<double> row(terms.begin(), terms.end());
    for (size_t i = 1; i < kRpcTerms; ++i) row.push_back(-value * terms[i]);
    problem.add(std::move(row), value);
  }
  for (size_t i = kRpcTerms; i < kUnknowns; ++i) {
    std::vector<double> row(kUnknowns);
    row[i] = damping;
    problem.add(std::move(row), 0);
  }
  const auto solution = problem.solve();
  if (!solution) return false;
  RpcPolynomial& denominator = lines ? rpc.line_denominator : rpc.sample_denominator;
  std::copy_n(solution->begin(), kRpcTerms, (lines ? rpc.line_numerator : rpc.sample_numerator).begin());
  denominator[0] = 1;
  std::copy(solution->begin() + kRpcTerms, solution->end(), denominator.begin() + 1);
  return true;
}

double worst_miss(const Rpc& rpc, const Sightings& sightings) {
  double worst = 0;
  for (const Sighting& one : sightings) {
    const Point pixel = project(rpc, one.ground, one.height);
    const double miss = std::hypot(pixel.x - one.pixel.x, pixel.y - one.pixel.y);
    worst = std::isfinite(miss) ? std::max(worst, miss) : INFINITY;
  }
  return worst;
}

}  // namespace

std::optional<FittedRpc> fit_rpc(const Sensor& sensor, uint32_t width, uint32_t height) {
  const Point whole{1.0 * width, 1.0 * height};
  const Point size{std::max(whole.x, kSmallestSide), std::max(whole.y, kSmallestSide)};
  const Point start{(whole.x - size.x) / 2, (whole.y - size.y) / 2};
  HeightRange heights = sensor.model->heights();
  heights.lowest = std::min(heights.lowest, heights.usual - 1);
  heights.highest = std::max(heights.highest, heights.usual + 1);
  const Sightings fitted = sightings_of(sensor, start, size, heights, kFitSteps, kFitLevels);
  const Sightings checked = sightings_of(sensor, {}, whole, heights, kCheckSteps, kCheckLevels);
  if (fitted.empty() || checked.empty()) return std::nullopt;
  std::optional<FittedRpc> best;
  for (const double damping : {1e-1, 1e-3, 1e-5}) {
    Rpc rpc = normalisation_of(fitted, size, heights);
    if (!fit_ratio(rpc, fitted, true, damping) || !fit_ratio(rpc, fitted, false, damping)) continue;
    const double error = worst_miss(rpc, checked);
    if (std::isfinite(error) && (!best || error < best->error)) best = FittedRpc{rpc, error};
    if (error < kCloseEnough) break;
  }
  return best;
}

}  // namespace nitf::geo
