#include "image/adapters.hpp"

#include <algorithm>
#include <cstring>
#include <deque>

#include "image/codec.hpp"
#include "support/fail.hpp"

namespace nitf::image {
namespace {

/// The rows of one band that have arrived and are still wanted.
class RowQueue {
 public:
  explicit RowQueue(size_t row_bytes) : row_bytes_(row_bytes) {}

  size_t row_bytes() const { return row_bytes_; }
  uint32_t end() const { return first_ + static_cast<uint32_t>(rows_.size()); }
  const uint8_t* row(uint32_t index) const { return rows_[index - first_].data(); }
  void push(const j2k::BandRows& rows) {
    for (size_t row = 0; row < rows.count; ++row) {
      const uint8_t* data = rows.data + row * rows.stride;
      rows_.emplace_back(data, data + row_bytes_);
    }
  }
  void drop_before(uint32_t index) {
    for (; first_ < index && !rows_.empty(); ++first_) rows_.pop_front();
  }

 private:
  size_t row_bytes_;
  uint32_t first_ = 0;
  std::deque<j2k::Bytes> rows_;
};

std::vector<RowQueue> queues_for(const j2k::RasterInfo& info) {
  std::vector<RowQueue> queues;
  queues.reserve(info.bands.size());
  for (const j2k::BandInfo& band : info.bands) queues.emplace_back(band.width * j2k::sample_size(info.type));
  return queues;
}

uint32_t sample_at(const SampleAxis& axis, uint32_t pixel, uint32_t samples) {
  const int64_t index = (axis.start + int64_t{pixel} * axis.step) / axis.period;
  return static_cast<uint32_t>(std::clamp<int64_t>(index, 0, std::max(samples, 1U) - 1));
}

class Repeater final : public j2k::RasterSink {
 public:
  Repeater(j2k::RasterSink& next, uint32_t width, uint32_t height, std::vector<SampleGrid> grids)
      : next_(next), width_(width), height_(height), grids_(std::move(grids)) {}

  void begin(const j2k::RasterInfo& info) override {
    info_ = info;
    queues_ = queues_for(info);
    j2k::RasterInfo full = info;
    full.width = width_;
    full.height = height_;
    next_.begin(Upsampler::describe(full));
  }

  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t band = 0; band < strip.size(); ++band) queues_[band].push(strip[band]);
    const size_t stride = width_ * j2k::sample_size(info_.type);
    const auto most = static_cast<uint32_t>(kBufferBytes / (stride * strip.size()) + 1);
    std::vector<j2k::BandRows> out(strip.size());
    while (const uint32_t count = rows_ready(most)) {
      buffer_.resize(strip.size() * count * stride);
      for (size_t band = 0; band < strip.size(); ++band) {
        uint8_t* data = buffer_.data() + band * count * stride;
        for (uint32_t row = 0; row < count; ++row) make_row(band, done_ + row, data + row * stride);
        out[band] = {done_, count, data, stride};
      }
      next_.write(out);
      done_ += count;
    }
  }

 private:
  static constexpr size_t kBufferBytes = size_t{1} << 20;

  bool is_empty(size_t band) const { return info_.bands[band].width == 0 || info_.bands[band].height == 0; }
  uint32_t source_row(size_t band, uint32_t y) const {
    return sample_at(grids_[band].down, y, info_.bands[band].height);
  }

  uint32_t rows_ready(uint32_t most) const {
    uint32_t count = std::min(most, height_ - done_);
    for (size_t band = 0; band < queues_.size(); ++band) {
      while (count > 0 && !is_empty(band) && source_row(band, done_ + count - 1) >= queues_[band].end()) --count;
    }
    return count;
  }

  void make_row(size_t band, uint32_t y, uint8_t* to) {
    const size_t size = j2k::sample_size(info_.type);
    if (is_empty(band)) return fill(to, width_, size, 0);
    queues_[band].drop_before(source_row(band, y));
    const uint8_t* from = queues_[band].row(source_row(band, y));
    const SampleAxis axis = grids_[band].across;
    const uint32_t samples = info_.bands[band].width, width = width_;
    if (axis.step == axis.period && axis.start >= 0 && axis.start / axis.period + width <= samples)
      return gather(from + axis.start / axis.period * size, 1, width, size, to);
    with_size(size, [=]<class T>(T) {
      for (uint32_t x = 0; x < width; ++x)
        std::memcpy(to + x * sizeof(T), from + sample_at(axis, x, samples) * sizeof(T), sizeof(T));
    });
  }

  j2k::RasterSink& next_;
  uint32_t width_, height_, done_ = 0;
  std::vector<SampleGrid> grids_;
  j2k::RasterInfo info_;
  std::vector<RowQueue> queues_;
  j2k::Bytes buffer_;
};

class PulledSource final : public j2k::RasterSource, private j2k::RasterSink {
 public:
  PulledSource(j2k::RasterInfo info, MoreRows more)
      : info_(std::move(info)), more_(std::move(more)), queues_(queues_for(info_)) {}

  const j2k::RasterInfo& info() const override { return info_; }

  void read(std::span<const Destination> strip) override {
    for (size_t band = 0; band < strip.size(); ++band) {
      const Destination& rows = strip[band];
      RowQueue& queue = queues_[band];
      for (uint32_t row = 0; row < rows.count && queue.row_bytes() > 0; ++row) {
        while (queue.end() <= rows.first + row) {
          if (!more_(*this)) support::fail(j2k::ErrorKind::request, "the image has no row {}", rows.first + row);
        }
        std::memcpy(rows.data + row * rows.stride, queue.row(rows.first + row), queue.row_bytes());
        queue.drop_before(rows.first + row + 1);
      }
    }
  }

 private:
  void begin(const j2k::RasterInfo& /*info*/) override {}
  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t band = 0; band < strip.size(); ++band) queues_[band].push(strip[band]);
  }

  j2k::RasterInfo info_;
  MoreRows more_;
  std::vector<RowQueue> queues_;
};

}  // namespace

std::unique_ptr<j2k::RasterSink> repeat_samples(j2k::RasterSink& next, uint32_t width, uint32_t height,
                                                std::vector<SampleGrid> grids) {
  return std::make_unique<Repeater>(next, width, height, std::move(grids));
}

std::unique_ptr<j2k::RasterSource> pull_from(j2k::RasterInfo info, MoreRows more) {
  return std::make_unique<PulledSource>(std::move(info), std::move(more));
}

std::unique_ptr<j2k::RasterSource> stream_upsampled(const Image& image, const j2k::Request& request, int threads,
                                                    j2k::Warnings& warnings) {
  const j2k::RasterInfo raster = image.describe(request);
  if (Upsampler::describe(raster) == raster) return image.stream(request, threads, &warnings);
  const uint64_t slab_rows = uint64_t{512} << request.reduce;
  j2k::Rect left = request.window.value_or(j2k::Rect{0, 0, image.info().width, image.info().height});
  return pull_from(Upsampler::describe(raster), [=, &warnings](j2k::RasterSink& sink) mutable {
    if (left.height == 0) return false;
    // The last slab takes the remainder too, which alone might reduce to no row.
    const auto rows = static_cast<uint32_t>(left.height < 2 * slab_rows ? left.height : slab_rows);
    j2k::Request slab = request;
    slab.window = {left.x, left.y, left.width, rows};
    support::append(warnings, image.decode_upsampled(slab, sink, {threads}));
    left.y += rows;
    left.height -= rows;
    return true;
  });
}

}  // namespace nitf::image

namespace nitf {

Upsampler::Upsampler(j2k::RasterSink& next) : next_(next) {}
Upsampler::~Upsampler() = default;

j2k::RasterInfo Upsampler::describe(j2k::RasterInfo info) {
  for (j2k::BandInfo& band : info.bands) band = {info.width, info.height, band.bits, band.is_signed};
  return info;
}

void Upsampler::begin(const j2k::RasterInfo& info) {
  repeater_.reset();
  if (describe(info) == info) return next_.begin(info);
  std::vector<image::SampleGrid> grids;
  grids.reserve(info.bands.size());
  for (const j2k::BandInfo& band : info.bands) grids.push_back({{0, 1, band.dx}, {0, 1, band.dy}});
  repeater_ = image::repeat_samples(next_, info.width, info.height, std::move(grids));
  repeater_->begin(info);
}

void Upsampler::write(std::span<const j2k::BandRows> strip) { (repeater_ ? *repeater_ : next_).write(strip); }

}  // namespace nitf
