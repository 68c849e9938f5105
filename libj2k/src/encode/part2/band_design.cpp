#include "encode/part2/band_design.hpp"

#include <bit>
#include <cmath>
#include <numeric>
#include <optional>

namespace j2k::part2 {
namespace {

/// Integer transforms have weights in these parts of 1.
constexpr double kWeightUnit = 4096;
/// Beyond these, the rounding in an integer matrix's steps costs more than the matrix saves.
constexpr uint32_t kMostSingleRowBands = 16;
constexpr double kGreatestSingleRowWeight = 4;

void rotate_rows(Plane& matrix, uint32_t p, uint32_t q, double cosine, double sine) {
  for (uint32_t x = 0; x < matrix.area.x1; ++x) {
    const double a = matrix(x, p), b = matrix(x, q);
    matrix(x, p) = cosine * a - sine * b;
    matrix(x, q) = sine * a + cosine * b;
  }
}

// Jacobi's method. The rows are the eigenvectors, the strongest first.
Plane eigenvectors(Plane matrix) {
  constexpr int kSweeps = 8;
  const uint32_t size = matrix.area.x1;
  Plane vectors(matrix.area);
  for (uint32_t k = 0; k < size; ++k) vectors(k, k) = 1;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (uint32_t p = 0; p < size; ++p) {
      for (uint32_t q = p + 1; q < size; ++q) {
        const double pp = matrix(p, p), qq = matrix(q, q), pq = matrix(p, q);
        if (pq * pq <= 1e-8 * std::abs(pp * qq)) continue;
        const double ratio = (qq - pp) / (2 * pq);
        const double tangent = std::copysign(1, ratio) / (std::abs(ratio) + std::sqrt(1 + ratio * ratio));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        rotate_rows(vectors, p, q, cosine, cosine * tangent);
        rotate_rows(matrix, p, q, cosine, cosine * tangent);
        matrix(p, p) = pp - tangent * pq;
        matrix(q, q) = qq + tangent * pq;
        matrix(p, q) = matrix(q, p) = 0;
        for (uint32_t k = 0; k < size; ++k) {
          matrix(p, k) = matrix(k, p);
          matrix(q, k) = matrix(k, q);
        }
      }
    }
  }
  std::vector<uint32_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) { return matrix(a, a) > matrix(b, b); });
  for (uint32_t k = 0; k < size; ++k) matrix.copy_row(k, vectors, order[k]);
  return matrix;
}

// Factors an orthogonal matrix into the steps of J-4 and J-5; its rows may change places and signs. The first step
// changes the last band so that every later one has a pivot of 1. Nothing, if that needs large weights.
std::optional<std::vector<double>> single_row_steps(Plane rows) {
  const uint32_t size = rows.area.x1, last = size - 1;
  std::vector<double> first_step(size, 1);
  for (uint32_t k = 0; k < size; ++k) {
    const auto weight_for = [&](uint32_t y) {
      const double excess = rows(k, y) - std::copysign(1, rows(k, y));
      return std::abs(excess) < 1e-9 ? 0 : std::abs(rows(last, y)) < 1e-9 ? HUGE_VAL : excess / rows(last, y);
    };
    uint32_t best = k;
    for (uint32_t y = k; y < size; ++y)
      if (std::abs(weight_for(y)) < std::abs(weight_for(best))) best = y;
    if (best != k) std::swap_ranges(rows.row(k), rows.row(k + 1), rows.row(best));
    if (rows(k, k) < 0) std::for_each_n(rows.row(k), size, [](double& value) { value = -value; });
    if (k == last) break;
    first_step[k] = weight_for(k);
    if (std::abs(first_step[k]) > kGreatestSingleRowWeight) return std::nullopt;
    for (uint32_t y = 0; y < size; ++y) rows(k, y) -= first_step[k] * rows(last, y);
    for (uint32_t y = k + 1; y < size; ++y) {
      const double weight = rows(k, y);
      add_scaled(rows.row(y), rows.row(k), -weight, size);
      rows(k, y) = weight;
    }
  }
  std::vector<double> array;
  for (uint32_t k = size; k-- > 0;) {
    rows(k, k) = 1;
    array.insert(array.end(), rows.row(k), rows.row(k + 1));
  }
  array.insert(array.end(), first_step.begin(), first_step.end());
  for (double& weight : array) {
    if (!(std::abs(weight) <= kGreatestSingleRowWeight)) return std::nullopt;
    weight = std::round(weight * kWeightUnit);
  }
  return array;
}

// Least squares: each band from all before it. The rows of `residuals` are made orthogonal one by one.
std::vector<double> prediction_weights(const Plane& covariance, bool reversible) {
  const uint32_t size = covariance.area.x1;
  Plane residuals(covariance.area), products = covariance;
  for (uint32_t k = 0; k < size; ++k) {
    residuals(k, k) = 1;
    products(k, k) = products(k, k) * (1 + 1e-6) + 1;  // keeps the weights small where bands repeat each other
  }
  std::vector<double> array;
  for (uint32_t k = 0; k < size; ++k) {
    for (uint32_t y = k + 1; y < size; ++y) {
      const double share = products(k, y) / products(k, k);
      add_scaled(residuals.row(y), residuals.row(k), -share, size);
      add_scaled(products.row(y), products.row(k), -share, size);
    }
    for (uint32_t x = 0; x < k; ++x)
      array.push_back(reversible ? std::round(-residuals(x, k) * kWeightUnit) : double(float(-residuals(x, k))));
    if (reversible && k > 0) array.push_back(kWeightUnit);
  }
  return array;
}

// The bits that the greatest sum of weights adds.
int growth_of(const Collection& collection) {
  constexpr double kImpulse = 1 << 20;
  const uint32_t size = collection.inputs.size();
  Plane impulses({0, 0, size, size});
  for (uint32_t k = 0; k < size; ++k) impulses(k, k) = kImpulse;
  const Plane weights = BandTransform({{{collection}, size, size}}, Direction::forward)(std::move(impulses));
  double most = 1;
  for (uint32_t y = 0; y < size; ++y)
    most = std::max(most, std::accumulate(weights.row(y), weights.row(y + 1), 0.0,
                                          [](double sum, double weight) { return sum + std::abs(weight) / kImpulse; }));
  return int(std::ceil(std::log2(most)));
}

void design_array(Collection& collection, bool decorrelate, const Plane& covariance) {
  if (decorrelate && !collection.reversible) {
    collection.array = eigenvectors(covariance).transposed().samples;
    for (double& weight : collection.array) weight = float(weight);
    return;
  }
  if (decorrelate && collection.inputs.size() <= kMostSingleRowBands) {
    if (auto steps = single_row_steps(eigenvectors(covariance))) {
      collection.array = std::move(*steps);
      return;
    }
  }
  collection.kind = Collection::Kind::dependency;
  collection.array = prediction_weights(covariance, collection.reversible);
}

// A dependency transform predicts from whole bands, so its offsets are what that prediction leaves of their middles.
void centre(Collection& collection, std::span<const Component> bands) {
  const uint32_t size = bands.size();
  Plane middles({0, 0, 1, size});
  for (uint32_t k = 0; k < size; ++k) middles(0, k) = bands[k].is_signed ? 0 : std::ldexp(1, bands[k].bits - 1);
  if (collection.kind == Collection::Kind::dependency)
    middles = BandTransform({{{collection}, size, size}}, Direction::forward)(std::move(middles));
  for (const double offset : middles.samples) collection.offsets.push_back(std::round(offset));
}

}  // namespace

BandDesign design_band_transform(EncodeOptions::Extensions::BandTransform kind, std::span<const Component> bands,
                                 bool reversible, const Plane& covariance) {
  using Kind = EncodeOptions::Extensions::BandTransform;
  constexpr int kMostBandLevels = 5, kWaveletGrowth = 2;
  const uint32_t size = bands.size();
  BandDesign design{{.reversible = reversible, .inputs = std::vector<uint16_t>(size)}, kWaveletGrowth};
  Collection& collection = design.collection;
  std::iota(collection.inputs.begin(), collection.inputs.end(), 0);
  collection.outputs = collection.inputs;
  if (kind == Kind::dwt) {
    collection.kind = Collection::Kind::wavelet;
    collection.kernel_index = reversible ? kWavelet53 : kWavelet97;
    collection.levels = std::min<int>(std::bit_width(size - 1), kMostBandLevels);
  } else {
    design_array(collection, kind == Kind::klt, covariance.in({0, 0, size, size}));
    design.extra_bits = growth_of(collection);
  }
  centre(collection, bands);
  return design;
}

}  // namespace j2k::part2
