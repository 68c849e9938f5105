// The order of work. Each strip of rows is read, transformed, coded and retired. Reading and transforming each take
// strips in order, but the stages of neighbouring strips overlap. Old strips rank first, so a thread turns to new
// pixels only when there is nothing else to do, and that alone keeps memory to a few strips.
#include "encode/pipeline.hpp"

#include <bit>
#include <iterator>

#include "encode/part2/repeating_source.hpp"
#include "encode/rate_control.hpp"
#include "encode/slope_forecast.hpp"
#include "encode/tile_output.hpp"
#include "encode/tile_row.hpp"
#include "layout/part2/overlap.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

using RateControl = EncodeOptions::RateControl;

constexpr uint64_t kStripSamples = 1 << 21, kLeastStripRows = 8;
constexpr uint64_t kLeastTransformSamples = 1 << 17;
constexpr size_t kPixelBuffers = 2;

struct Strip {
  Area area;  ///< On the reference grid.
  uint32_t tile_row = 0;
  bool ends_row = false;

  std::shared_ptr<TileRow> row;
  BufferPool::Buffer pixels;
  std::vector<BandRows> bands;
  std::vector<std::vector<BlockJob>> jobs_by_task;
  std::vector<BlockJob> jobs;
  size_t tasks_left = 0;
  bool coded = false;
  SlopeFloors floors;  ///< As foreseen once this strip and all before it were coded.
};

std::vector<Strip> plan_strips(const MainHeader& main) {
  const Siz& siz = main.siz;
  const uint64_t row_samples = uint64_t{siz.x1 - siz.x0} * siz.components.size();
  const uint64_t rows = std::max(std::bit_floor(kStripSamples * 3 / 2 / row_samples), kLeastStripRows);
  std::vector<Strip> strips;
  for (uint32_t row = 0; row < siz.tiles_down(); ++row) {
    const Area tile = part2::coded_area(main, tile_area(siz, row * siz.tiles_across()));
    for (uint32_t y = tile.y0; y < tile.y1; y = strips.back().area.y1) {
      const auto end = static_cast<uint32_t>(std::min<uint64_t>(y + rows, tile.y1));
      strips.push_back({{siz.x0, y, siz.x1, end}, row, end == tile.y1});
    }
  }
  return strips;
}

// Where every block must wait for the last, and most will not fit, keeping many of them in memory saves little.
uint64_t memory_budget(const Encoding& encoding, uint64_t spill_after) {
  const Siz& siz = encoding.main.siz;
  const double target = encoding.plan.target_rates.back(), rate = target > 0 ? target : siz.components[0].bits / 2.0;
  const bool overflows = rate * bytes_per_rate(siz, image_area(siz)) > static_cast<double>(spill_after);
  return overflows && encoding.plan.rate_control == RateControl::image ? spill_after / 32 : spill_after;
}

class Pipeline {
 public:
  Pipeline(RasterSource& source, const Encoding& encoding, const EncodeOptions& options, Sink& sink,
           const Execution& execution)
      : source_(source),
        encoding_(encoding),
        siz_(encoding.main.siz),
        progress_(execution.progress),
        threads_(support::thread_count(execution.threads)),
        store_(pool_, memory_budget(encoding, options.spill_after), options.spill_folder),
        context_{pool_, source.info().type, image_area(siz_), encoding.region, options.nodata},
        output_(encoding, store_, sink),
        strips_(plan_strips(encoding.main)),
        queue_(execution.threads) {
    for (uint32_t tile = 0; tile < siz_.tile_count(); ++tile) {
      const Area area = tile_area(siz_, tile);
      const Rect pixels = {area.x0 - siz_.x0, area.y0 - siz_.y0, area.width(), area.height()};
      left_empty_.push_back(options.leave_empty && options.leave_empty(pixels));
    }
    // A region of interest makes one strip no guide to the next.
    if (encoding.plan.target_rates.back() > 0 && encoding.region.empty()) forecast_.emplace(encoding);
    forecast_lag_ = std::max<size_t>(2, strips_.size() / (whole_image() ? 1 : siz_.tiles_down()) / 16);
  }

  EncodeResult run() {
    start_what_is_ready();
    queue_.run();
    result_.plan = encoding_.plan;
    output_.finish(result_);
    if (progress_) progress_(1);
    return std::move(result_);
  }

 private:
  enum Stage : uint64_t { kTransform, kReadNext, kCode, kOutput, kStages };
  static uint64_t rank(size_t strip, Stage stage) { return strip * kStages + stage; }

  bool whole_image() const { return encoding_.plan.rate_control == RateControl::image; }

  // With the mutex held.
  void start_what_is_ready() {
    if (!reading_ && read_ < strips_.size() && read_ < transformed_ + kPixelBuffers) {
      reading_ = true;
      queue_.add(read_ == 0 ? 0 : rank(read_ - 1, kReadNext), [this, index = read_] { read(index); });
    }
    if (!transforming_ && transformed_ < read_ && (!forecast_ || transformed_ < retired_ + forecast_lag_)) {
      transforming_ = true;
      start_transforms(transformed_);
    }
  }

  void read(size_t index) {
    Strip& strip = strips_[index];
    if (!reading_row_) reading_row_ = std::make_shared<TileRow>(encoding_, strip.tile_row, left_empty_);
    strip.row = strip.ends_row ? std::move(reading_row_) : reading_row_;

    const size_t size = sample_size(context_.type);
    strip.pixels = pool_.take(static_cast<size_t>(samples_in(siz_, strip.area)) * size);
    std::vector<RasterSource::Destination> destinations;
    uint8_t* next = strip.pixels.get();
    for (const Component& component : siz_.components) {
      const Area rows = strip.area.subsampled(component.dx, component.dy);
      const uint32_t first = rows.y0 - context_.source.subsampled(component.dx, component.dy).y0;
      destinations.push_back({first, rows.height(), next, rows.width() * size});
      strip.bands.push_back({first, rows.height(), next, rows.width() * size});
      next += rows.size() * size;
    }
    source_.read(destinations);
    if (progress_) progress_(double(index) / double(strips_.size() + 1));

    const std::lock_guard lock(mutex_);
    reading_ = false;
    ++read_;
    start_what_is_ready();
  }

  // With the mutex held.
  void start_transforms(size_t index) {
    Strip& strip = strips_[index];
    const size_t lanes = strip.row->lanes.size();
    const auto worth = static_cast<size_t>(samples_in(siz_, strip.area)) / kLeastTransformSamples;
    const size_t tasks = strip.tasks_left = std::max<size_t>(std::min(lanes, worth), 1);
    strip.jobs_by_task.resize(tasks);
    for (size_t task = 0; task < tasks; ++task) {
      const auto share =
          std::span(strip.row->lanes).subspan(lanes * task / tasks, lanes * (task + 1) / tasks - lanes * task / tasks);
      queue_.add(rank(index, kTransform), [this, index, task, share] { transform(index, task, share); });
    }
  }

  void transform(size_t index, size_t task, std::span<TileRow::Lane> lanes) {
    Strip& strip = strips_[index];
    for (TileRow::Lane& lane : lanes) {
      if (!lane.analysis) lane.analysis = Analysis::make(*lane.tile, lane.group, context_);
      lane.analysis->push(strip.bands, strip.jobs_by_task[task]);
    }
    if (is_last_task(strip)) start_coding(index);
  }

  bool is_last_task(Strip& strip) {
    const std::lock_guard lock(mutex_);
    return --strip.tasks_left == 0;
  }

  void start_coding(size_t index) {
    Strip& strip = strips_[index];
    strip.pixels.reset();
    strip.bands = std::vector<BandRows>();
    if (strip.ends_row) strip.row->close(result_);
    for (std::vector<BlockJob>& jobs : std::exchange(strip.jobs_by_task, {}))
      strip.jobs.insert(strip.jobs.end(), std::make_move_iterator(jobs.begin()), std::make_move_iterator(jobs.end()));
    std::vector<BlockBatch> batches = batch_jobs(skip_passes(index), threads_);

    const std::lock_guard lock(mutex_);
    strip.tasks_left = batches.size();
    for (BlockBatch& batch : batches) {
      queue_.add(rank(index, kCode), [this, index, blocks = std::move(batch)]() mutable {
        code_batch(blocks, store_);
        const std::lock_guard done(mutex_);
        if (--strips_[index].tasks_left == 0) mark_coded(index);
      });
    }
    transforming_ = false;
    ++transformed_;
    if (batches.empty()) mark_coded(index);
    start_what_is_ready();
  }

  // With the mutex held.
  void mark_coded(size_t index) {
    strips_[index].coded = true;
    for (; retired_ < strips_.size() && strips_[retired_].coded; ++retired_) retire(strips_[retired_]);
    start_what_is_ready();
  }

  void retire(Strip& strip) {
    if (forecast_) foresee(strip);
    strip.jobs = std::vector<BlockJob>();
    const std::shared_ptr<TileRow> row = std::move(strip.row);
    if (!strip.ends_row) return;
    std::move(row->tiles.begin(), row->tiles.end(), std::back_inserter(coded_tiles_));
    if (!whole_image()) return start_output(rank(retired_, kOutput));
    if (&strip != &strips_.back()) return;
    queue_.add(rank(retired_, kOutput), [this] {
      if (store_.size() > 0)
        pool_.release_idle();  // Allocating the rates of a large image takes as much as its strips.
      allocate_image(encoding_, coded_tiles_);
      start_output(0);
    });
  }

  void start_output(uint64_t at_rank) {
    for (std::shared_ptr<KeptTile>& coded : std::exchange(coded_tiles_, {})) {
      queue_.add(at_rank, [this, tile = std::move(coded)]() mutable {
        if (!whole_image()) allocate_tile(encoding_, *tile);
        output_.add(std::move(tile));
      });
    }
  }

  void foresee(Strip& strip) {
    if (strip.ends_row && !whole_image()) return forecast_->clear();
    for (const BlockJob& job : strip.jobs) forecast_->observe(job);
    strip.floors = forecast_->floors();
  }

  // Returns the blocks that are still to be coded. The forecast is always that of a fixed earlier strip, so that
  // timing cannot change what is coded.
  std::span<BlockJob> skip_passes(size_t index) {
    Strip& strip = strips_[index];
    if (!forecast_) return strip.jobs;
    if (index >= forecast_lag_) {
      Strip& earlier = strips_[index - forecast_lag_];
      const SlopeFloors floors = std::exchange(earlier.floors, {});
      if (!floors.empty() && (whole_image() || earlier.tile_row == strip.tile_row)) {
        forecast_->skip_passes(strip.jobs, floors);
        return strip.jobs;
      }
    }
    return forecast_->skip_passes_by_sample(strip.jobs, store_);
  }

  RasterSource& source_;
  const Encoding& encoding_;
  const Siz& siz_;
  const Progress& progress_;
  int threads_;
  BufferPool pool_;
  ByteStore store_;
  AnalysisContext context_;
  TileOutput output_;
  std::vector<bool> left_empty_;
  size_t forecast_lag_ = 0;  ///< In strips.
  std::vector<Strip> strips_;
  std::shared_ptr<TileRow> reading_row_;
  EncodeResult result_;

  std::mutex mutex_;
  size_t read_ = 0, transformed_ = 0, retired_ = 0;  ///< How many strips have passed each stage.
  bool reading_ = false, transforming_ = false;
  std::optional<SlopeForecast> forecast_;  ///< None if every pass is coded.
  std::vector<std::shared_ptr<KeptTile>> coded_tiles_;
  support::TaskQueue queue_;
};

}  // namespace

EncodeResult encode_codestream(RasterSource& source, const Encoding& encoding, const EncodeOptions& options, Sink& sink,
                               const Execution& execution) {
  std::optional<part2::RepeatingSource> repeating;
  if (part2::Overlap::of(encoding.main.cod->style).in_tiles) repeating.emplace(source);
  return Pipeline(repeating ? *repeating : source, encoding, options, sink, execution).run();
}

}  // namespace j2k
