#include "dataset/file_pixels.hpp"

#include <algorithm>
#include <cstring>
#include <mutex>

#include "dataset/no_data.hpp"
#include "image/access.hpp"
#include "image/derived.hpp"
#include "image/strip_reader.hpp"

namespace nitf::dataset {
namespace {

using Reader = std::shared_ptr<formats::RasterFile>;

class CallersPixels final : public formats::RasterFile {
 public:
  explicit CallersPixels(std::shared_ptr<j2k::RasterSource> pixels) : pixels_(std::move(pixels)) {
    description = formats::plain_description(pixels_->info());
  }
  void read(formats::Strip strip) override { pixels_->read(strip); }

 private:
  std::shared_ptr<j2k::RasterSource> pixels_;
};

/// One request's way down a file.
class Pass {
 public:
  Pass(Reader reader, image::Selection selection, const j2k::Rect& window, int threads)
      : reader_(std::move(reader)), selection_(std::move(selection)), size_(j2k::sample_size(selection_.raster.type)) {
    constexpr uint64_t kStripBytes = uint64_t{4} << 20;
    const j2k::RasterInfo& whole = reader_->info();
    stride_ = whole.width * size_;
    strip_rows_ = std::clamp<uint64_t>(kStripBytes / (stride_ * whole.bands.size()), 1, window.y + window.height);
    buffer_ = std::make_unique_for_overwrite<uint8_t[]>(stride_ * strip_rows_ * whole.bands.size());
    reader_->prepare(window.x, window.width, threads);
  }

  const Reader& reader() const { return reader_; }
  double progress() const { return 1.0 * done_ / selection_.area.height; }

  bool next(j2k::RasterSink& sink) {
    const j2k::Rect& area = selection_.area;
    const int reduce = selection_.reduce;
    if (done_ == area.height) return false;
    const uint32_t first = (area.y + done_) << reduce;
    const uint32_t count = std::min(((strip_rows_ - 1) >> reduce) + 1, area.height - done_);
    while (!reader_->seeks() && next_row_ < first) read(next_row_, std::min(strip_rows_, first - next_row_));
    read(first, ((count - 1) << reduce) + 1);

    std::vector<j2k::BandRows> strip;
    picked_.resize(reduce == 0 ? 0 : selection_.bands.size() * count * area.width * size_);
    uint8_t* to = picked_.data();
    for (const uint32_t band : selection_.bands) {
      const uint8_t* from = rows_of(band) + (size_t{area.x} << reduce) * size_;
      strip.push_back({done_, count, reduce == 0 ? from : to, reduce == 0 ? stride_ : area.width * size_});
      for (size_t row = 0; reduce > 0 && row < count; ++row, to += area.width * size_)
        image::gather(from + (row << reduce) * stride_, size_t{1} << reduce, area.width, size_, to);
    }
    sink.write(strip);
    done_ += count;
    return true;
  }

 private:
  uint8_t* rows_of(size_t band) const { return buffer_.get() + band * stride_ * strip_rows_; }

  void read(uint32_t first, uint32_t count) {
    std::vector<j2k::RasterSource::Destination> strip;
    for (size_t band = 0; band < reader_->info().bands.size(); ++band)
      strip.push_back({first, count, rows_of(band), stride_});
    reader_->read(strip);
    next_row_ = first + count;
  }

  Reader reader_;
  image::Selection selection_;
  size_t size_, stride_ = 0;
  uint32_t strip_rows_ = 1, next_row_ = 0, done_ = 0;
  std::unique_ptr<uint8_t[]> buffer_;
  j2k::Bytes picked_;
};

image::Storage storage_of(const formats::RasterFile& file, const j2k::Limits& limits) {
  const j2k::RasterInfo& info = file.info();
  image::Storage storage{.width = info.width, .height = info.height, .bands = static_cast<uint32_t>(info.bands.size())};
  storage.bits = info.bands.at(0).bits;
  storage.stored_bits = std::max(file.stored_bits, storage.bits);
  storage.type = info.type;
  storage.blocking = {info.width, info.height, 1, 1};
  storage.limits = limits;
  storage.holds_classes = !file.description.bands[0].palette.empty();
  if (file.description.no_data) storage.mask.pad = pad_code(*file.description.no_data, info);
  return storage;
}

class FilePixels final : public image::DerivedPixels {
 public:
  FilePixels(Reader file, Reopen reopen, const j2k::Limits& limits)
      : DerivedPixels(storage_of(*file, limits)),
        info_(file->info()),
        idle_(std::move(file)),
        reopen_(std::move(reopen)) {}

  j2k::RasterInfo describe(const j2k::Request& request) const override {
    return is_whole(request) ? info_ : sampled(info_, request);
  }

  j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink,
                       const j2k::Execution& execution) const override {
    const std::shared_ptr<Pass> pass = start(request, execution.threads);
    sink.begin(describe(request));
    while (pass->next(sink)) {
      if (execution.progress) execution.progress(pass->progress());
    }
    const std::lock_guard lock(mutex_);
    if (pass->reader()->seeks()) idle_ = pass->reader();
    return {};
  }

  image::MoreRows rows(const j2k::Request& request, int threads, j2k::Warnings* /*warnings*/) const override {
    return [pass = start(request, threads)](j2k::RasterSink& sink) { return pass->next(sink); };
  }

  std::shared_ptr<j2k::RasterSource> own_stream(const j2k::Request& request, int threads) const override {
    if (!is_whole(request)) return nullptr;
    Reader reader = take_reader();
    reader->prepare(0, info_.width, threads);
    return reader;
  }

 private:
  static bool is_whole(const j2k::Request& request) {
    return !request.window && request.reduce == 0 && request.bands.empty();
  }

  std::shared_ptr<Pass> start(const j2k::Request& request, int threads) const {
    if (Upsampler::describe(info_) != info_)
      support::fail(j2k::ErrorKind::request, "pixels with subsampled bands can only be compressed, and only whole");
    image::Selection selection = image::select(storage, request);
    return std::make_shared<Pass>(take_reader(), std::move(selection), window_of(request), threads);
  }

  Reader take_reader() const {
    std::unique_lock lock(mutex_);
    if (idle_) return std::exchange(idle_, nullptr);
    lock.unlock();
    return reopen_();
  }

  j2k::RasterInfo info_;
  mutable std::mutex mutex_;
  mutable Reader idle_;
  Reopen reopen_;
};

}  // namespace

Image image_of(std::shared_ptr<formats::RasterFile> file, Reopen reopen, const j2k::Limits& limits) {
  j2k::Warnings warnings = file->warnings;
  return ImageAccess::make(std::make_unique<FilePixels>(std::move(file), std::move(reopen), limits),
                           std::move(warnings));
}

std::shared_ptr<formats::RasterFile> file_of(std::shared_ptr<j2k::RasterSource> pixels) {
  return std::make_shared<CallersPixels>(std::move(pixels));
}

}  // namespace nitf::dataset
