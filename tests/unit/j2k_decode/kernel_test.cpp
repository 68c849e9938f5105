// The vector kernels against the plain ones, and the row-by-row wavelet against Annex F applied to a whole array.
#include <random>
#include "support/catch.hpp"

#include "support/isa.hpp"
#include "transform/inverse_plain.hpp"
#include "transform/inverse_wavelet.hpp"

using namespace j2k;

namespace {

template <class T>
std::vector<T> run_kernels(const InverseKernels<T>& kernels, size_t count) {
  std::mt19937 random(count);
  const Rows<T> in(3, count), out(3, 2 * count);
  const Rows<int16_t> narrow(1, 2 * count);
  const Rows<int32_t> wide(1, 2 * count);
  for (size_t x = 0; x < 2 * count; ++x) wide[0][x] = narrow[0][x] = int16_t(random());
  for (size_t x = 0; x < 3 * count; ++x) in[x / count][x % count] = T(int16_t(random())) / T(2);

  std::vector<T> results;
  const auto keep = [&](size_t row, size_t length) { results.insert(results.end(), out[row], out[row] + length); };
  for (const BlockSamples block :
       {BlockSamples{narrow[0], uint16_t(count), 2}, BlockSamples{wide[0], uint16_t(count), 4}}) {
    const std::vector<BlockSamples> blocks = {block, {nullptr, uint16_t(count), 0}};
    kernels.dequantize(out[0], blocks, 1, 0.37);
    keep(0, 2 * count);
  }
  for (int step = 0; step < (std::is_integral_v<T> ? 2 : 4); ++step) {
    kernels.lift(step, out[0], in[0], in[1], in[2], count);
    keep(0, count);
  }
  kernels.interleave(out[0], in[0], in[1], count);
  keep(0, 2 * count);
  T* const colours[] = {out[0], out[1], out[2]};
  const T* const sources[] = {in[0], in[1], in[2]};
  kernels.colour(colours, sources, count);
  for (size_t row = 0; row < 3; ++row) keep(row, count);
  for (const OutputFormat format :
       {OutputFormat{128, -128, 127, 1}, OutputFormat{0, -128, 127, 1}, OutputFormat{2048, -2048, 2047, 2},
        OutputFormat{0, -2048, 2047, 2}, OutputFormat{0, -2048, 2047, 4}}) {
    std::vector<uint8_t> bytes(count * format.sample_bytes + 1, 0x55);
    kernels.store(bytes.data(), in[0], count, format);
    results.insert(results.end(), bytes.begin(), bytes.end());
  }
  return results;
}

// 1D_SR for the 9-7 (F.3.7, F.3.8.2), on samples that start at position `first`.
void synthesize_line(std::vector<double>& x, uint32_t first) {
  const int size = x.size();
  if (size == 1) x[0] /= 1 + first % 2;
  for (int i = 0; i < size && size > 1; ++i) x[i] *= (first + i) % 2 ? 1 / plain::kScale97 : plain::kScale97;
  for (int step = 0; step < 4 && size > 1; ++step)
    for (int i = (first + step) % 2; i < size; i += 2)
      x[i] += plain::kLifting97[step] * (x[i ? i - 1 : 1] + x[i + 1 < size ? i + 1 : i - 1]);
}

}  // namespace

TEMPLATE_TEST_CASE("Every instruction set gives the plain kernels' results", "", int16_t, int32_t, float) {
  for (const support::Isa isa : support::available_isas()) {
    support::cap_isa(isa);
    for (const size_t count : {1, 7, 16, 33, 64, 129}) {
      CAPTURE(isa, count);
      CHECK((run_kernels(inverse_kernels<TestType>(), count) == run_kernels(plain::kernels<TestType>(), count)));
    }
  }
}

TEST_CASE("The 9-7 by rows equals Annex F at every size and parity") {
  MainHeader header;
  header.siz.components = {{}};
  header.cod = Cod{.style = {.levels = 1, .wavelet = kWavelet97}};
  header.qcd = Quantization{QuantizationStyle::expounded, 2, {{8, 0}, {9, 0}, {9, 0}, {10, 0}}};  // steps of 1
  const auto coefficient = [](uint32_t x, uint32_t y) { return int16_t((x * 37 + y * 101 + x * y) % 199 - 99); };
  for (uint32_t shape = 0; shape < 4 * 36; ++shape) {
    const uint32_t x0 = 2 + shape % 2, y0 = 2 + shape / 2 % 2;
    const Area area{x0, y0, x0 + 1 + shape / 4 % 6, y0 + 1 + shape / 24};
    const ComponentLayout layout = TileLayout(area, TileCoding(header)).components[0];
    const Rows<int16_t> coded(4, 64);
    ComponentBlocks blocks(2);
    for (int band = 0; band < 4; ++band) {
      const Area part = area.subband(band & 1, band >> 1);
      for (uint32_t y = part.y0; y < part.y1; ++y)
        for (uint32_t x = part.x0; x < part.x1; ++x)
          coded[band][part.index_of(x, y)] = 2 * coefficient(2 * x + (band & 1), 2 * y + (band >> 1));
      blocks[band > 0].push_back({part.cells(6, 6), {{coded[band], uint16_t(part.width()), 2}}});
    }

    std::vector<std::vector<double>> columns(area.width());
    for (uint32_t y = area.y0; y < area.y1; ++y) {
      std::vector<double> row;
      for (uint32_t x = area.x0; x < area.x1; ++x) row.push_back(coefficient(x, y));
      synthesize_line(row, area.x0);
      for (size_t x = 0; x < row.size(); ++x) columns[x].push_back(row[x]);
    }
    for (std::vector<double>& column : columns) synthesize_line(column, area.y0);

    const auto rows = synthesize<double>(layout, 1, area, blocks);
    double worst = 0;
    for (uint32_t y = 0; y < area.height(); ++y) {
      const double* row = rows->next();
      for (uint32_t x = 0; x < area.width(); ++x) worst = std::max(worst, std::abs(row[x] - columns[x][y]));
    }
    CAPTURE(shape);
    CHECK(worst < 1e-9);
  }
}
