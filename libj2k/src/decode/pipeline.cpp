// Tasks are ranked by slab, so a thread starts on the next slab only when this one has nothing left to give it. There
// is no barrier, a strip is handed on while it is still in cache, and at most a few slabs are in memory.
#include "decode/pipeline.hpp"

#include <bit>
#include <deque>
#include <set>

#include "decode/slab.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

constexpr uint64_t kSlabSamples = uint64_t{4} << 20, kLeastSlabRows = 128;
constexpr uint64_t kStripSamples = uint64_t{1} << 19, kLeastStripRows = 64;
constexpr uint64_t kTaskColumns = 2048;  // keeps the wavelet's rows in the first-level cache
constexpr uint64_t kSlabTileComponents = uint64_t{1} << 14;

enum Stage : uint64_t { kReconstruct, kPlan, kDecode, kStages };

// How a selection is cut into bands of rows. Sizes are on the reference grid.
struct Cuts {
  Cuts(const Selection& selection, const Siz& siz, uint64_t slab_samples) {
    const auto [dx, dy] = pixel_size(selection.components);
    const uint64_t pixel_height = uint64_t{dy} << selection.reduce;
    uint64_t row_samples = 0;
    for (size_t band = 0; band < selection.bands.size(); ++band)
      row_samples += selection.band_area(band, selection.area).width();
    const auto height_for = [&](uint64_t samples, uint64_t least_rows) {
      const uint64_t rows = std::bit_floor(std::max(samples / std::max<uint64_t>(row_samples, 64), least_rows));
      return std::min<uint64_t>(rows * pixel_height, UINT32_MAX);
    };
    slab_height = height_for(slab_samples, kLeastSlabRows);
    strip_height = height_for(kStripSamples, kLeastStripRows);
    task_width = kTaskColumns * dx << selection.reduce;
    const uint64_t open_per_row = tiles_touching(siz, selection.area).width() * siz.components.size();
    slab_height = std::min(slab_height, std::max<uint64_t>(kSlabTileComponents / open_per_row, 1) * siz.tile_height);
  }

  // A slab ends where tiles do, when that is near, so that neighbouring slabs share few blocks.
  uint32_t slab_end(const Siz& siz, uint32_t top, uint32_t bottom) const {
    if (bottom - top <= slab_height) return bottom;
    const uint64_t end = top + slab_height, tile_top = end - (end - siz.tile_y0) % siz.tile_height;
    return tile_top > top ? tile_top : end - (end - tile_top) % slab_height;
  }

  uint64_t slab_height, strip_height, task_width;
};

class Job {
 public:
  Job(const Codestream& codestream, std::span<const Selection> selections, DecodeCache& cache,
      const Execution& execution)
      : codestream_(codestream),
        siz_(codestream.main_header().siz),
        selections_(selections),
        cache_(cache),
        execution_(execution),
        threads_(std::min(support::thread_count(execution.threads), support::thread_count(0))),
        slab_samples_(kSlabSamples * std::clamp(threads_ / 4, 1, 8)),
        queue_(threads_),
        planner_(codestream, selections, cache) {
    for (const Selection& selection : selections) total_area_ += selection.area.size();
  }

  Warnings run(RasterSink* sink, std::span<Raster> rasters) {
    sink_ = sink;
    rasters_ = rasters;
    plan_if_room();
    queue_.run();
    for (const uint32_t tile : damaged_tiles_)
      planner_.warnings().add(
          tile, {{fmt::format("tile {}: a code-block is damaged; its last passes are dropped", tile), true}});
    return planner_.warnings().finish();
  }

 private:
  struct Strip {
    const Slab::Part* part;
    Area area;
    size_t tasks_left = 0;
    std::vector<BandTarget> targets;
    support::Buffer buffer;
  };
  struct Work {
    uint64_t number = 0;
    Slab slab;
    std::vector<BlockToDecode*> order;
    bool planned = false, reconstructing = false;
    size_t batches_left = 0;
    std::deque<Strip> strips;  // those not yet handed on
  };

  void add(const Work& work, Stage stage, std::function<void()> task) {
    queue_.add(work.number * kStages + stage, std::move(task));
  }

  // Everything below that touches the members after `mutex_` holds it.
  void plan_if_room() {
    if (planning_ || next_request_ == selections_.size() || in_flight_.size() >= size_t{2} + threads_ / 4) return;
    planning_ = true;
    Work& work = in_flight_.emplace_back();
    work.number = slabs_started_++;
    if (!spare_packets_.empty()) {
      std::tie(work.slab.packets, work.slab.loose_pieces) = std::move(spare_packets_.back());
      spare_packets_.pop_back();
    }
    choose_parts(work.slab);
    add(work, kPlan, [this, &work] { plan(work); });
  }

  void choose_parts(Slab& slab) {
    uint64_t samples = 0;
    do {
      const Selection& selection = selections_[next_request_];
      Area area = selection.area;
      area.y0 = std::max(area.y0, next_row_);
      next_row_ = area.y1 = Cuts(selection, siz_, slab_samples_).slab_end(siz_, area.y0, area.y1);
      slab.parts.push_back({next_request_, area});
      // A window needs about a block more on each side.
      for (size_t band = 0; band < selection.bands.size(); ++band)
        samples += (selection.band_area(band, area).width() + uint64_t{128}) *
                   (selection.band_area(band, area).height() + uint64_t{128});
      if (area.y1 < selection.area.y1) break;
      next_row_ = 0;
    } while (++next_request_ < selections_.size() && samples < slab_samples_);
  }

  void plan(Work& work) {
    for (const Slab::Part& part : work.slab.parts) check_memory(part);
    planner_.plan(work.slab);
    for (BlockToDecode& block : work.slab.to_decode) work.order.push_back(&block);
    const auto batches = plan_batches(work.order, threads_);

    const std::lock_guard lock(mutex_);
    work.planned = true;
    work.batches_left = batches.size();
    for (const auto batch : batches) add(work, kDecode, [this, &work, batch] { decode(work, batch); });
    planning_ = false;
    reconstruct_if_ready();
    plan_if_room();
  }

  void check_memory(const Slab::Part& part) const {
    constexpr uint64_t kTileComponentBytes = 2048;
    const Selection& selection = selections_[part.request];
    uint64_t bytes = tiles_touching(siz_, part.area).size() * siz_.components.size() * kTileComponentBytes;
    const uint64_t sample_bytes = sample_size(common_type(selection.components));
    for (size_t band = 0; band < selection.bands.size(); ++band)
      bytes += selection.band_area(band, part.area).size() * sample_bytes;
    support::check_limit(bytes, codestream_.limits().memory, "memory", "the memory that one strip needs");
  }

  void decode(Work& work, std::span<BlockToDecode*> batch) {
    decode_batch(batch);
    const std::lock_guard lock(mutex_);
    for (const BlockToDecode* block : batch) {
      const Slab::NewBlock& decoded = work.slab.new_blocks[block - work.slab.to_decode.data()];
      if (block->damaged) {
        damaged_tiles_.insert(decoded.key.tile);
      } else {
        cache_.blocks.insert(decoded.key, decoded.block, decoded.block->bytes());
      }
    }
    --work.batches_left;
    reconstruct_if_ready();
  }

  // A slab may use blocks of the slabs before it.
  void reconstruct_if_ready() {
    for (Work& work : in_flight_) {
      if (!work.planned || work.batches_left > 0) return;
      if (std::exchange(work.reconstructing, true)) continue;
      spare_packets_.emplace_back(std::move(work.slab.packets), std::move(work.slab.loose_pieces));
      for (const Slab::Part& part : work.slab.parts) add_strips(work, part);
    }
  }

  void add_strips(Work& work, const Slab::Part& part) {
    const Cuts cuts(selections_[part.request], siz_, slab_samples_);
    for (uint64_t top = part.area.y0; top < part.area.y1; top += cuts.strip_height) {
      const uint32_t bottom = std::min<uint64_t>(top + cuts.strip_height, part.area.y1);
      Strip& strip = work.strips.emplace_back(Strip{&part, {part.area.x0, uint32_t(top), part.area.x1, bottom}});
      for (uint64_t left = part.area.x0, right = 0; left < part.area.x1; left = right, ++strip.tasks_left) {
        right = left + cuts.task_width;
        if (const uint64_t in_tile = (right - siz_.tile_x0) % siz_.tile_width; right - in_tile > left) right -= in_tile;
        const Area area{uint32_t(left), uint32_t(top), uint32_t(std::min<uint64_t>(right, part.area.x1)), bottom};
        add(work, kReconstruct, [this, &strip, area] { reconstruct_area(strip, area); });
      }
    }
  }

  // Memory for a strip is found only when its first task starts, so that the same few buffers go round.
  void make_targets(Strip& strip) {
    const Selection& selection = selections_[strip.part->request];
    const size_t sample_bytes = sample_size(common_type(selection.components));
    const Area& whole = sink_ ? strip.area : selection.area;
    if (sink_) {
      size_t size = 0;
      for (size_t band = 0; band < selection.bands.size(); ++band)
        size += selection.band_area(band, whole).size() * sample_bytes;
      if (!spare_buffers_.empty()) {
        strip.buffer = std::move(spare_buffers_.back());
        spare_buffers_.pop_back();
      }
      strip.buffer.reserve(std::max<size_t>(size, 1));
    }
    uint8_t* data = sink_ ? strip.buffer.data() : rasters_[strip.part->request].bytes().data();
    for (size_t band = 0; band < selection.bands.size(); ++band) {
      const Area area = selection.band_area(band, whole);
      strip.targets.push_back({data, area.width() * sample_bytes, area});
      data += area.size() * sample_bytes;
    }
  }

  void reconstruct_area(Strip& strip, const Area& area) {
    std::unique_lock lock(mutex_);
    if (strip.targets.empty()) make_targets(strip);
    lock.unlock();
    const Area all = tiles_touching(siz_, strip.part->area), tiles = tiles_touching(siz_, area);
    for (uint32_t row = tiles.y0; row < tiles.y1; ++row) {
      for (uint32_t column = tiles.x0; column < tiles.x1; ++column) {
        const TileRegion& region = strip.part->regions[all.index_of(column, row)];
        reconstruct(region, area.within(region.area), selections_[strip.part->request], strip.targets);
      }
    }
    lock.lock();
    --strip.tasks_left;
    if (!std::exchange(writing_, true)) write_finished_strips(lock);
  }

  // In order, by whichever thread finds nobody else at it.
  void write_finished_strips(std::unique_lock<std::mutex>& lock) {
    while (!in_flight_.empty() && in_flight_.front().reconstructing &&
           in_flight_.front().strips.front().tasks_left == 0) {
      Work& work = in_flight_.front();
      Strip& strip = work.strips.front();
      lock.unlock();
      write(strip);
      lock.lock();
      if (sink_) spare_buffers_.push_back(std::move(strip.buffer));
      work.strips.pop_front();
      if (!work.strips.empty()) continue;
      in_flight_.pop_front();
      plan_if_room();
    }
    writing_ = false;
  }

  void write(const Strip& strip) {
    if (sink_) {
      const Selection& selection = selections_[0];
      std::vector<BandRows> rows;
      for (size_t band = 0; band < strip.targets.size(); ++band) {
        const BandTarget& target = strip.targets[band];
        rows.push_back({target.area.y0 - selection.band_area(band, selection.area).y0, target.area.height(),
                        target.data, target.stride});
      }
      if (std::any_of(rows.begin(), rows.end(), [](const BandRows& band) { return band.count > 0; }))
        sink_->write(rows);
    }
    done_area_ += strip.area.size();
    if (execution_.progress) execution_.progress(done_area_ / total_area_);
  }

  const Codestream& codestream_;
  const Siz& siz_;
  std::span<const Selection> selections_;
  DecodeCache& cache_;
  const Execution& execution_;
  int threads_;
  uint64_t slab_samples_;
  support::TaskQueue queue_;
  SlabPlanner planner_;
  RasterSink* sink_ = nullptr;
  std::span<Raster> rasters_;
  double total_area_ = 0, done_area_ = 0;

  std::mutex mutex_;
  std::deque<Work> in_flight_;
  bool planning_ = false, writing_ = false;
  uint64_t slabs_started_ = 0;
  size_t next_request_ = 0;
  uint32_t next_row_ = 0;
  std::vector<support::Buffer> spare_buffers_;
  std::vector<std::pair<LoadedRanges, LoadedRanges>> spare_packets_;
  std::set<uint32_t> damaged_tiles_;
};

}  // namespace

Warnings decode_to_sink(const Codestream& codestream, const Selection& selection, RasterSink& sink,
                        const Execution& execution) {
  DecodeCache nothing_kept(0);
  sink.begin(selection.raster());
  return Job(codestream, {&selection, 1}, nothing_kept, execution).run(&sink, {});
}

std::vector<Raster> decode_to_memory(const Codestream& codestream, std::span<const Selection> selections,
                                     DecodeCache& cache, const Execution& execution, Warnings& warnings) {
  std::vector<Raster> rasters;
  for (const Selection& selection : selections) {
    const RasterInfo info = selection.raster();
    support::check_limit(support::checked_product(info.width, info.height, info.bands.size(), sample_size(info.type)),
                         codestream.limits().memory, "memory", "the size of the decoded raster");
    rasters.emplace_back(info);
  }
  support::append(warnings, Job(codestream, selections, cache, execution).run(nullptr, rasters));
  return rasters;
}

}  // namespace j2k
