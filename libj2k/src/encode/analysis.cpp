#include "encode/analysis.hpp"

#include <cmath>
#include <deque>

#include "encode/decomposition.hpp"
#include "encode/part2/tile_analysis.hpp"
#include "j2k/detail/sample_type.hpp"
#include "transform/part2/band_path.hpp"
#include "transform/precision.hpp"

namespace j2k {
namespace {

/// Calls `visit` with a row of integer samples as a span of their type.
template <class Visit>
void with_samples(SampleType type, const uint8_t* row, size_t count, Visit visit) {
  support::with_real_type(type, [&]<class Sample>(Sample) {
    if constexpr (std::is_integral_v<Sample>) visit(std::span(reinterpret_cast<const Sample*>(row), count));
  });
}

template <class T>
class TypedAnalysis final : public Analysis {
 public:
  TypedAnalysis(KeptTile& tile, ComponentGroup group, const AnalysisContext& context)
      : siz_(tile.coding.siz()), group_(group), context_(context), sample_size_(sample_size(context.type)) {
    const ComponentLayout& layout = tile.layout.components[group.first];
    if (layout.area.empty()) return;
    width_ = layout.area.width();
    first_column_ = layout.area.x0 - context.source.subsampled(layout.dx, layout.dy).x0;
    stride_ = width_ + 2 * kForwardOverrun / sizeof(T);
    rows_.resize(stride_ * group.count);
    for (uint32_t member = 0; member < group.count; ++member) {
      // Errors count in proportion to each band's range, so that a deep band does not starve a shallow one.
      const double weight =
          std::ldexp(group.count == 3 ? colour_energy(static_cast<int>(member), std::is_integral_v<T>) : 1,
                     -2 * siz_.components[group.first + member].bits);
      decompositions_.emplace_back(tile, group.first + member, weight, context);
    }
  }

  void push(std::span<const BandRows> strip, std::vector<BlockJob>& jobs) override {
    for (uint32_t y = 0; width_ > 0 && y < strip[group_.first].count; ++y) {
      for (uint32_t member = 0; member < group_.count; ++member)
        load(group_.first + member, strip[group_.first + member], y, row(member));
      if (group_.count == 3) kernels_.colour(row(0), row(1), row(2), width_);
      for (uint32_t member = 0; member < group_.count; ++member) decompositions_[member].push(row(member), jobs);
    }
  }

 private:
  T* row(uint32_t member) { return rows_.data() + member * stride_; }

  void load(uint32_t band, const BandRows& rows, uint32_t y, T* to) {
    const Component& component = siz_.components[band];
    const int64_t half = int64_t{1} << (component.bits - 1), shift = component.is_signed ? 0 : half;
    const uint8_t* samples = rows.data + y * rows.stride + first_column_ * sample_size_;
    const SampleRange found = kernels_.load[static_cast<size_t>(context_.type)](samples, to, width_, shift);
    const SampleRange allowed = {shift - half, shift + half - 1};
    if (found.least < allowed.least || found.most > allowed.most) reject(band, rows.first + y, samples, allowed);
    if (context_.nodata) note_nodata(samples, found, *context_.nodata);
  }

  void reject(uint32_t band, uint32_t y, const uint8_t* samples, SampleRange allowed) const {
    with_samples(context_.type, samples, width_, [&](auto values) {
      for (size_t x = 0; x < values.size(); ++x) {
        if (std::cmp_greater_equal(+values[x], allowed.least) && std::cmp_less_equal(+values[x], allowed.most))
          continue;
        support::fail(
            ErrorKind::request,
            "the sample at column {}, row {} of band {} is {}, which does not fit {} bits ({} to {}); give the "
            "true depth",
            first_column_ + x, y, band + 1, +values[x], siz_.components[band].bits, allowed.least, allowed.most);
      }
    });
  }

  void note_nodata(const uint8_t* samples, SampleRange found, int64_t nodata) {
    saw_data |= found.least != nodata || found.most != nodata;
    saw_nodata |= found.least == nodata || found.most == nodata;
    if (saw_nodata || nodata < found.least || nodata > found.most) return;
    with_samples(context_.type, samples, width_, [&](auto values) {
      saw_nodata =
          std::any_of(values.begin(), values.end(), [nodata](auto value) { return std::cmp_equal(+value, nodata); });
    });
  }

  const ForwardKernels<T>& kernels_ = forward_kernels<T>();
  const Siz& siz_;
  ComponentGroup group_;
  const AnalysisContext& context_;
  size_t sample_size_, width_ = 0, first_column_ = 0, stride_ = 0;
  std::vector<T> rows_;
  std::deque<Decomposition<T>> decompositions_;
};

}  // namespace

std::vector<ComponentGroup> component_groups(const TileCoding& coding) {
  const size_t count = coding.siz().components.size();
  std::vector<ComponentGroup> groups;
  for (uint32_t first = 0; first < count; first += groups.back().count)
    groups.push_back({first, part2::group_of_band(coding, first).components});
  return groups;
}

std::unique_ptr<Analysis> Analysis::make(KeptTile& tile, ComponentGroup group, const AnalysisContext& context) {
  if (tile.coding.uses_part2()) return part2::make_analysis(tile, group, context);
  int bits = 0;
  for (uint32_t member = 0; member < group.count; ++member)
    bits = std::max(bits, tile.coding.siz().components[group.first + member].bits);
  const bool reversible = tile.coding.style(group.first).reversible();
  if (reversible && group.count == 3) ++bits;  // RCT widens the differences
  return with_analysis_type(reversible, bits, [&]<class T>(T) -> std::unique_ptr<Analysis> {
    return std::make_unique<TypedAnalysis<T>>(tile, group, context);
  });
}

}  // namespace j2k
