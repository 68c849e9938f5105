#include "encode/part2/tile_analysis.hpp"

#include <cmath>
#include <limits>

#include "encode/decomposition.hpp"
#include "transform/part2/band_path.hpp"
#include "transform/part2/component_tools.hpp"
#include "transform/part2/trellis.hpp"
#include "transform/precision.hpp"

namespace j2k::part2 {
namespace {

// Anything this large is refused later, for needing too many bit-planes.
template <class Index>
Index to_index(double value) {
  constexpr double kBound = sizeof(Index) < 8 ? double(std::numeric_limits<Index>::max()) : 0x1p61;
  return static_cast<Index>(std::min(kBound, std::max(-kBound, value)));
}

/// Takes a component's rows from the top, and appends the blocks that they complete.
using RowWriter = std::function<void(const double*, std::vector<BlockJob>&)>;

template <class T>
RowWriter fast_writer(KeptTile& tile, uint32_t component, double weight, const AnalysisContext& context) {
  const size_t width = tile.layout.components[component].area.width();
  return [decomposition = std::make_shared<Decomposition<T>>(tile, component, weight, context), width,
          own = std::vector<T>(width + 2 * kForwardOverrun / sizeof(T))](const double* row,
                                                                         std::vector<BlockJob>& jobs) mutable {
    for (size_t x = 0; x < width; ++x) {
      if constexpr (std::is_integral_v<T>) {
        own[x] = to_index<T>(row[x] + std::copysign(0.5, row[x]));
      } else {
        own[x] = static_cast<T>(row[x]);
      }
    }
    decomposition->push(own.data(), jobs);
  };
}

/// Holds a whole tile-component, and transforms it when its last row has come.
class PlainWriter {
 public:
  PlainWriter(KeptTile& tile, uint32_t component, ComponentTools tools, double weight, BufferPool& pool)
      : tile_(tile), component_(component), tools_(std::move(tools)), weight_(weight), pool_(pool) {
    check_plane(tools_.layout.area, {});
    plane_ = Plane(tools_.layout.area);
  }

  void operator()(const double* row, std::vector<BlockJob>& jobs) {
    std::transform(row, row + plane_.area.width(), plane_.row(plane_.area.y0 + rows_),
                   [this](double value) { return tools_.reversible() ? std::round(value) : value; });
    if (++rows_ < plane_.area.height()) return;
    BySubband<Plane> subbands = tools_.wavelet.analyse(Direction::forward, std::move(plane_));
    int number = 0;
    for (size_t resolution = 0; resolution < subbands.size(); ++resolution)
      for (size_t band = 0; band < subbands[resolution].size(); ++band, ++number)
        if (!subbands[resolution][band].area.empty()) cut(resolution, band, number, subbands[resolution][band], jobs);
  }

 private:
  void cut(size_t resolution, size_t index, int number, Plane& plane, std::vector<BlockJob>& jobs) {
    const BandLayout& band = tools_.layout.resolutions[resolution].bands[index];
    double weight = weight_ * tools_.wavelet.energy(resolution, index);
    if (tools_.masks(resolution)) {
      tools_.masking->apply(Direction::forward, band, tools_.planes(band), tools_.bits, plane);
      weight *= std::pow(tools_.masking->usual_slope(tools_.bits), 2);
    }
    quantize(band, tools_.deadzone(resolution, index), plane);

    const std::vector<ShiftRange> ranges = scale_regions(band, tools_.shifts(resolution, index), plane);
    const int exact_bytes = band.planes < 31 ? 4 : 8;
    SubbandCutter cutter(tile_, component_, number, tools_.reversible() ? exact_bytes : 0, weight, {});
    const size_t first_job = jobs.size();
    const double scale = std::round(cutter.scale() * band.step);
    for (uint32_t y = plane.area.y0; y < plane.area.y1; ++y) {
      const auto fill = [&]<class Index>(Index* to) {
        std::transform(plane.row(y), plane.row(y + 1), to,
                       [scale](double value) { return to_index<Index>(value * scale); });
      };
      void* to = cutter.next_row(pool_);
      if (cutter.sample_bytes() == 4) {
        fill(static_cast<int32_t*>(to));
      } else {
        fill(static_cast<int64_t*>(to));
      }
      cutter.row_done(jobs);
    }
    // A block has as many more bit-planes as its shifts differ by (T.801 equation L-4).
    for (size_t block = 0; block < ranges.size(); ++block) {
      BlockJob& job = jobs[first_job + block];
      job.most_planes =
          tools_.planes(band) + tile_.coding.roi_shift(component_) + ranges[block].most - ranges[block].least;
      job.weight = std::ldexp(job.weight, 2 * ranges[block].least);
    }
  }

  // Leaves each index with a fraction, which measures distortion.
  void quantize(const BandLayout& band, double deadzone, Plane& plane) const {
    for (double& value : plane.samples)  // the deadzone quantizer of T.801 equation C-4
      value = std::copysign(std::max(std::abs(value) / band.step + deadzone, 0.0), value);
    if (!tools_.quantization.trellis) return;
    const Area blocks = band.blocks();
    for (uint32_t row = blocks.y0; row < blocks.y1; ++row)
      for (uint32_t column = blocks.x0; column < blocks.x1; ++column)
        trellis_quantize(plane, band.block_area(column, row));
    for (double& index : plane.samples)
      if (index != 0) index += std::copysign(0.5, index);
  }

  // Scales up the regions of interest (T.801 L.2.1). Returns each block's range of shifts, row by row.
  static std::vector<ShiftRange> scale_regions(const BandLayout& band, const Plane& shifts, Plane& plane) {
    std::vector<ShiftRange> ranges;
    const Area blocks = band.blocks();
    for (uint32_t row = blocks.y0; row < blocks.y1; ++row) {
      for (uint32_t column = blocks.x0; column < blocks.x1; ++column) {
        const Area block = band.block_area(column, row);
        const ShiftRange range = ranges.emplace_back(shifts_in(shifts, block));
        for (uint32_t y = block.y0; y < block.y1 && range.most > range.least; ++y)
          for (uint32_t x = block.x0; x < block.x1; ++x)
            if (const int shift = int(shifts.at(x, y)) - range.least)
              plane(x, y) = std::ldexp(std::trunc(plane(x, y)), shift);
      }
    }
    return ranges;
  }

  KeptTile& tile_;
  uint32_t component_;
  ComponentTools tools_;
  double weight_;
  BufferPool& pool_;
  Plane plane_;
  uint32_t rows_ = 0;
};

RowWriter writer_for(KeptTile& tile, uint32_t component, double weight, const AnalysisContext& context) {
  ComponentTools tools(tile.coding, component, tile.layout.components[component], {});
  if (!tools.is_part1) return PlainWriter(tile, component, std::move(tools), weight, context.pool);
  return with_analysis_type(tools.reversible(), tools.working_bits(),
                            [&]<class T>(T) { return fast_writer<T>(tile, component, weight, context); });
}

class ExtendedAnalysis final : public Analysis {
 public:
  ExtendedAnalysis(KeptTile& tile, ComponentGroup group, const AnalysisContext& context)
      : group_(group),
        context_(context),
        path_(tile.coding, {group.first, group.count, group.count}, Direction::forward) {
    const ComponentLayout& layout = tile.layout.components[group.first];
    if (layout.area.empty()) return;
    width_ = layout.area.width();
    first_column_ = layout.area.x0 - context.source.subsampled(layout.dx, layout.dy).x0;
    const std::vector<double> weights = path_.error_weights();
    for (uint32_t member = 0; member < group.count; ++member)
      writers_.push_back(writer_for(tile, group.first + member, weights[member], context));
  }

  void push(std::span<const BandRows> strip, std::vector<BlockJob>& jobs) override {
    for (uint32_t y = 0; width_ > 0 && y < strip[group_.first].count; ++y) {
      Plane row({0, 0, width_, group_.count});
      for (uint32_t member = 0; member < group_.count; ++member)
        load(member, strip[group_.first + member], y, row.row(member));
      row = path_.encode(std::move(row));
      for (uint32_t member = 0; member < group_.count; ++member) writers_[member](row.row(member), jobs);
    }
  }

 private:
  void load(uint32_t member, const BandRows& rows, uint32_t y, double* to) {
    load_row(context_.type, rows.data + y * rows.stride + first_column_ * sample_size(context_.type), {to, width_});
    const Component& band = path_.band(member);
    const double least = least_sample(band), most = greatest_sample(band);
    for (uint32_t x = 0; x < width_; ++x) {
      if (to[x] < least || to[x] > most) {
        support::fail(
            ErrorKind::request,
            "the sample at column {}, row {} of band {} is {}, which does not fit {} bits ({} to {}); give the "
            "true depth",
            first_column_ + x, rows.first + y, group_.first + member + 1, to[x], band.bits, least, most);
      }
      if (context_.nodata) (to[x] == double(*context_.nodata) ? saw_nodata : saw_data) = true;
    }
  }

  ComponentGroup group_;
  const AnalysisContext& context_;
  BandPath path_;
  uint32_t width_ = 0;
  size_t first_column_ = 0;
  std::vector<RowWriter> writers_;
};

}  // namespace

std::unique_ptr<Analysis> make_analysis(KeptTile& tile, ComponentGroup group, const AnalysisContext& context) {
  return std::make_unique<ExtendedAnalysis>(tile, group, context);
}

}  // namespace j2k::part2
