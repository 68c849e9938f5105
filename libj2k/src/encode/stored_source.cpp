#include "encode/stored_source.hpp"

#include <algorithm>
#include <cstring>

namespace j2k {

// Each row is followed by the same row of the next band.
StoredSource::StoredSource(RasterSource& source, uint64_t spill_after, const std::string& spill_folder)
    : info_(source.info()), row_bytes_(info_.width * sample_size(info_.type)) {
  constexpr uint64_t kStripBytes = 4 << 20;
  const uint64_t stride = row_bytes_ * info_.bands.size(), bytes = stride * info_.height;
  const auto rows = static_cast<uint32_t>(std::clamp<uint64_t>(kStripBytes / stride, 1, info_.height));
  if (bytes > spill_after) file_ = support::open_scratch_file(spill_folder);
  memory_ = std::make_unique_for_overwrite<uint8_t[]>(file_ ? rows * stride : bytes);
  for (uint64_t y = 0; y < info_.height; y += rows) {
    const auto count = static_cast<uint32_t>(std::min<uint64_t>(rows, info_.height - y));
    uint8_t* start = memory_.get() + (file_ ? 0 : y * stride);
    std::vector<Destination> strip;
    for (size_t band = 0; band < info_.bands.size(); ++band)
      strip.push_back({static_cast<uint32_t>(y), count, start + band * row_bytes_, stride});
    source.read(strip);
    if (file_) support::write_all(file_.get(), {start, count * stride}, "a temporary copy of the pixels");
  }
}

void StoredSource::read_row(size_t band, uint32_t x, uint32_t y, uint32_t count, uint8_t* to) const {
  const size_t size = sample_size(info_.type);
  const uint64_t offset = (y * info_.bands.size() + band) * row_bytes_ + x * size;
  if (file_) {
    support::read_at(file_.get(), offset, {to, count * size});
  } else {
    std::memcpy(to, memory_.get() + offset, count * size);
  }
}

void StoredSource::read(std::span<const Destination> strip) {
  for (size_t band = 0; band < strip.size(); ++band) {
    const Destination& rows = strip[band];
    for (uint32_t row = 0; row < rows.count; ++row)
      read_row(band, 0, rows.first + row, info_.width, rows.data + row * rows.stride);
  }
}

}  // namespace j2k
