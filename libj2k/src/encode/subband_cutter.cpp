#include "encode/subband_cutter.hpp"

#include <cmath>

#include "encode/dead_zone.hpp"

namespace j2k {
namespace {

/// Bits kept below the quantization step, to measure distortion by.
constexpr int kLeastFractionBits = 2, kMostFractionBits = 6;

const BandLayout& band_of(const ComponentLayout& component, int subband) {
  auto resolution = component.resolutions.begin();
  for (; subband >= std::ssize(resolution->bands); ++resolution) subband -= std::ssize(resolution->bands);
  return resolution->bands[subband];
}

}  // namespace

SubbandCutter::SubbandCutter(KeptTile& tile, uint32_t component, int subband, int least_bytes, double weight,
                             std::vector<Area> region)
    : band_(band_of(tile.layout.components[component], subband)),
      subband_(subband),
      shift_(tile.coding.roi_shift(component)),
      region_(std::move(region)),
      y_(band_.area.y0) {
  const int planes = band_.planes + shift_;
  const bool exact = least_bytes > 0;
  const int needed = planes + (exact ? 0 : kLeastFractionBits) < 32 ? 4 : 8;
  rows_.sample_bytes = exact && shift_ == 0 ? least_bytes : std::max(least_bytes, needed);
  if (!exact) rows_.fraction_bits = std::clamp((needed == 4 ? 31 : 62) - planes, 1, kMostFractionBits);
  scale_ = std::ldexp(1 / band_.step, rows_.fraction_bits);

  // An odd number of cache lines, so that a block's rows do not all fall in the same few sets of the cache.
  constexpr size_t kLine = 64;
  const size_t lines = support::ceil_div(size_t{width()} * rows_.sample_bytes, kLine) | 1;
  rows_.stride = lines * kLine / rows_.sample_bytes;

  model_.stride = static_cast<ptrdiff_t>(rows_.stride);
  model_.sample_bytes = rows_.sample_bytes;
  model_.fraction_bits = rows_.fraction_bits;
  model_.style = tile.layout.components[component].block_style;
  model_.may_be_cut = tile.may_be_cut;
  model_.orientation = band_.orientation;
  model_.tile = &tile;
  model_.component = component;
  model_.most_planes = std::max(planes, 0);
  model_.weight = weight * band_.step * band_.step;
}

void* SubbandCutter::next_row(BufferPool& pool) {
  const size_t row_bytes = rows_.stride * rows_.sample_bytes;
  if (!model_.memory) {
    rows_.area = band_.area.cell(0, y_ >> band_.ycb, 32, band_.ycb);
    model_.memory = pool.take(row_bytes * rows_.area.height());
    rows_.samples = model_.memory.get();
  }
  return model_.memory.get() + (y_ - rows_.area.y0) * row_bytes;
}

void SubbandCutter::row_done(std::vector<BlockJob>& jobs) {
  if (++y_ < rows_.area.y1) return;
  if (!model_.may_be_cut && encodes_high_throughput(model_.style)) fit_dead_zone(rows_);
  if (shift_ > 0) shift_region(rows_, region_, shift_);
  const Area blocks = rows_.area.cells(band_.xcb, band_.ycb);
  for (uint32_t column = blocks.x0; column < blocks.x1; ++column) {
    const Area area = band_.block_area(column, blocks.y0);
    BlockJob& job = jobs.emplace_back(model_);
    job.samples = model_.memory.get() + size_t{area.x0 - band_.area.x0} * rows_.sample_bytes;
    job.width = area.width();
    job.height = area.height();
    job.kept = &model_.tile->block(model_.component, subband_, column, blocks.y0);
  }
  model_.memory.reset();
}

}  // namespace j2k
