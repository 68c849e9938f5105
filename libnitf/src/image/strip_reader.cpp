#include "image/strip_reader.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "support/checked.hpp"
#include "support/parallel.hpp"

namespace nitf::image {
namespace {

using j2k::ErrorKind;

// A strip should stay in cache, but each of its blocks should give several rows at a time.
constexpr uint64_t kStripBytes = uint64_t{1} << 19, kLargestStripBytes = uint64_t{32} << 20, kRowsPerBlock = 64;
constexpr int kDeepestReduction = 30;

uint32_t reduced(uint64_t position, int reduce) {
  return static_cast<uint32_t>(support::ceil_div(position, uint64_t{1} << reduce));
}

/// The pad code is stored in NBPP bits, without the sign extension that samples get.
uint64_t pad_sample(const Storage& storage) {
  const uint64_t code = storage.mask.pad.value_or(0);
  if (storage.type == j2k::SampleType::c64) return code << 32 | code >> 32;
  const uint64_t sign = uint64_t{1} << (storage.stored_bits - 1);
  return storage.is_signed && (code & sign) ? code | ~(sign - 1) : code;
}

}  // namespace

Selection select(const Storage& storage, const j2k::Request& request, uint64_t origin_x, uint64_t origin_y) {
  const j2k::Rect window = request.window.value_or(j2k::Rect{0, 0, storage.width, storage.height});
  const uint64_t right = uint64_t{window.x} + window.width, bottom = uint64_t{window.y} + window.height;
  if (window.width == 0 || window.height == 0 || right > storage.width || bottom > storage.height) {
    support::fail(ErrorKind::request, "the window {},{},{},{} is empty or reaches outside the image, which is {} x {}",
                  window.x, window.y, window.width, window.height, storage.width, storage.height);
  }
  const int reduce = request.reduce;
  const int deepest = std::min<int>(kDeepestReduction, std::bit_width(std::max(storage.width, storage.height) - 1));
  if (reduce < 0 || reduce > deepest) {
    support::fail(ErrorKind::request, "cannot reduce {} times: the image is one pixel after {} reductions", reduce,
                  deepest);
  }
  Selection selection{.reduce = reduce, .bands = request.bands};
  j2k::Rect& area = selection.area;
  area.x = reduced(origin_x + window.x, reduce);
  area.y = reduced(origin_y + window.y, reduce);
  area.width = reduced(origin_x + right, reduce) - area.x;
  area.height = reduced(origin_y + bottom, reduce) - area.y;
  if (area.width == 0 || area.height == 0)
    support::fail(ErrorKind::request, "no pixel of the window is left after {} reductions; make it larger", reduce);

  if (selection.bands.empty()) {
    selection.bands.resize(storage.bands);
    std::iota(selection.bands.begin(), selection.bands.end(), 0);
  }
  selection.raster = {area.width, area.height, storage.type, {}};
  for (const uint32_t band : selection.bands) {
    if (band >= storage.bands)
      support::fail(ErrorKind::request, "there is no band {}: the image has {}", uint64_t{band} + 1, storage.bands);
    selection.raster.bands.push_back({area.width, area.height, storage.bits, storage.is_signed});
  }
  return selection;
}

StripReader::StripReader(const Storage& storage, const Codec& codec, const j2k::Request& request, int threads)
    : storage_(storage), codec_(codec), selection_(select(storage, request)), threads_(threads) {
  check_plausible();
  const j2k::Rect& area = selection_.area;
  const auto first = static_cast<uint32_t>((uint64_t{area.x} << selection_.reduce) / storage.blocking.width);
  const auto last =
      static_cast<uint32_t>((uint64_t{area.x + area.width - 1} << selection_.reduce) / storage.blocking.width);
  stride_ = area.width * j2k::sample_size(storage.type);
  const uint64_t row_bytes = stride_ * selection_.bands.size();
  const uint64_t slot_bytes = uint64_t{last - first + 1} * selection_.bands.size() * (sizeof(Slot) + sizeof(Plane));
  support::check_limit(row_bytes + slot_bytes, storage.limits.memory, "memory", storage.name + ": the size of a row");
  const uint64_t least = first == last ? 1 : std::min(kRowsPerBlock, kLargestStripBytes / row_bytes);
  strip_rows_ = static_cast<uint32_t>(std::clamp<uint64_t>(std::max(kStripBytes / row_bytes, least), 1, area.height));
  buffer_ = std::make_unique_for_overwrite<uint8_t[]>(row_bytes * strip_rows_);
  for (uint32_t column = first; column <= last; ++column) add_slots(column);
  announce();
}

/// A strip takes a few rows of each of its blocks. A remote source does better to fetch the blocks whole.
void StripReader::announce() const {
  const j2k::Rect& area = selection_.area;
  if (selection_.reduce > 0 || selection_.bands.size() < storage_.bands) return;
  if (area.width == storage_.width && area.height == storage_.height) {
    const j2k::ByteRange all{0, storage_.data->size()};
    return storage_.data->prefetch({&all, 1});
  }
  std::vector<j2k::ByteRange> ranges;
  const uint32_t height = storage_.blocking.height;
  for (uint64_t row = support::ceil_div(area.y, height); (row + 1) * height <= uint64_t{area.y} + area.height; ++row) {
    for (const Slot& slot : slots_) {
      const uint64_t block = slot.block + row * storage_.blocking.across;
      if (slot.columns == storage_.blocking.width && !storage_.is_absent(block)) ranges.push_back(codec_.extent(block));
    }
  }
  storage_.data->prefetch(ranges);
}

/// Lost samples are filled in, so without this a few header bytes could ask for gigabytes of zeros.
void StripReader::check_plausible() const {
  constexpr double kAlwaysAllowed = 1 << 25, kBestCompression = 8192;
  const auto absent = std::count(storage_.mask.absent.begin(), storage_.mask.absent.end(), true);
  const double recorded = 1 - static_cast<double>(absent) / static_cast<double>(storage_.block_count());
  const double samples = recorded * info().width * info().height * static_cast<double>(info().bands.size());
  const double block_samples = static_cast<double>(storage_.blocking.width) * storage_.blocking.height;
  // However small a block is, it takes a byte.
  const double cost = samples * std::max(1.0, kBestCompression / block_samples);
  if (cost > kAlwaysAllowed && cost > kBestCompression * static_cast<double>(storage_.data->size())) {
    support::fail(ErrorKind::truncated,
                  "{}: the {} bytes of data at byte {} cannot hold the {} x {} pixels that NCOLS and NROWS claim",
                  storage_.name, storage_.data->size(), storage_.data->origin(), storage_.width, storage_.height);
  }
}

void StripReader::add_slots(uint32_t column) {
  const j2k::Rect& area = selection_.area;
  const uint64_t left = uint64_t{column} * storage_.blocking.width;
  const uint32_t first = std::max(area.x, reduced(left, selection_.reduce));
  const uint32_t end = std::min(area.x + area.width, reduced(left + storage_.blocking.width, selection_.reduce));
  if (first >= end) return;
  const auto x = static_cast<uint32_t>((uint64_t{first} << selection_.reduce) - left);
  const bool sequential = storage_.mode == 'S';
  for (size_t index = 0; index < selection_.bands.size(); ++index) {
    const uint32_t band = selection_.bands[index];
    if (sequential || index == 0)
      slots_.push_back({column + (sequential ? band * storage_.blocks_per_band() : 0), x, end - first});
    uint8_t* data = buffer_.get() + index * strip_rows_ * stride_ + (first - area.x) * j2k::sample_size(storage_.type);
    slots_.back().planes.push_back({sequential ? 0 : band, data, stride_});
  }
}

bool StripReader::next(j2k::RasterSink& sink, j2k::Warnings& warnings) {
  const Blocking& blocks = storage_.blocking;
  const uint32_t y = selection_.area.y + rows_done_;
  const uint64_t top = uint64_t{y} << selection_.reduce;
  const auto block_row = static_cast<uint32_t>(top / blocks.height);
  const uint32_t left_in_blocks =
      std::min(reduced(uint64_t{block_row + 1} * blocks.height, selection_.reduce) - y, info().height - rows_done_);
  const uint32_t rows = std::min(strip_rows_, left_in_blocks);

  const auto read_slot = [&](size_t index) {
    Slot& slot = slots_[index];
    read(slot, slot.block + uint64_t{block_row} * blocks.across,
         {slot.x, static_cast<uint32_t>(top % blocks.height), slot.columns, rows, 1U << selection_.reduce});
  };
  support::parallel_for(slots_.size(), codec_.is_costly() && slots_.size() > 1 ? threads_ : 1, read_slot);
  if (rows == left_in_blocks) close_blocks(block_row);

  std::vector<j2k::BandRows> strip;
  strip.reserve(selection_.bands.size());
  for (size_t index = 0; index < selection_.bands.size(); ++index)
    strip.push_back({rows_done_, rows, buffer_.get() + index * strip_rows_ * stride_, stride_});
  sink.write(strip);
  rows_done_ += rows;
  if (rows_done_ < info().height) return true;

  if (damaged_blocks_ > 0) {
    support::warn_damage(warnings, "{}: {}{}; lost samples are filled in", storage_.name, first_damage_,
                         damaged_blocks_ > 1 ? fmt::format(" ({} blocks are damaged in all)", damaged_blocks_) : "");
  }
  return false;
}

void StripReader::read(Slot& slot, uint64_t block, const Area& area) const {
  const bool absent = storage_.is_absent(block);
  if (!absent && !slot.decoder && slot.failure.empty()) {
    try {
      slot.decoder = codec_.open(block);
    } catch (const j2k::Error& error) {
      if (!is_damage(error)) throw;
      slot.failure = error.what();
    }
  }
  if (slot.decoder) {
    slot.decoder->read(area, slot.planes);
    return;
  }
  const uint64_t value = absent ? pad_sample(storage_) : 0;
  for (const Plane& plane : slot.planes) {
    for (size_t row = 0; row < area.rows; ++row)
      fill(plane.data + row * plane.stride, area.columns, j2k::sample_size(storage_.type), value);
  }
}

void StripReader::close_blocks(uint32_t block_row) {
  for (Slot& slot : slots_) {
    const std::string& damage = slot.decoder ? slot.decoder->damage() : slot.failure;
    if (!damage.empty() && damaged_blocks_++ == 0) {
      first_damage_ =
          fmt::format("the block in row {}, column {}: {}", block_row, slot.block % storage_.blocks_per_band(), damage);
    }
    slot.decoder.reset();
    slot.failure.clear();
  }
}

}  // namespace nitf::image
