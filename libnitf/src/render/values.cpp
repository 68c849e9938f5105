#include "render/values.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "header/mask_table.hpp"
#include "j2k/detail/sample_type.hpp"

namespace nitf::render {
namespace {

using Block = Transparency::Block;

const uint8_t* row_of(const j2k::BandRows& rows, uint32_t row) { return rows.data + row * rows.stride; }

template <class T>
T sample_at(const uint8_t* samples, size_t x) {
  T value;
  std::memcpy(&value, samples + x * sizeof(T), sizeof(T));
  return value;
}

float magnitude(double real, double imaginary) {
  return static_cast<float>(std::sqrt(real * real + imaginary * imaginary));
}

void load_samples(j2k::SampleType type, const uint8_t* samples, std::span<float> out) {
  if (type == j2k::SampleType::c64) {
    for (size_t x = 0; x < out.size(); ++x)
      out[x] = magnitude(sample_at<float>(samples, 2 * x), sample_at<float>(samples, 2 * x + 1));
    return;
  }
  support::with_real_type(type, [=]<class T>(T) {
    for (size_t x = 0; x < out.size(); ++x) out[x] = static_cast<float>(sample_at<T>(samples, x));
  });
}

/// With IMODE S, a block is absent if it is so in every band, and padded if it is so in any.
std::vector<Block> classify_blocks(const Mask& mask, const std::vector<uint32_t>& pad_records, uint64_t count) {
  const bool has_absent = !mask.absent.empty() && mask.absent.size() % count == 0;
  const bool has_records = mask.pad && !pad_records.empty() && pad_records.size() % count == 0;
  if (!has_absent && !has_records) return {};
  std::vector<Block> blocks(count, mask.pad && !has_records ? Block::padded : Block::opaque);
  for (size_t i = 0; has_records && i < pad_records.size(); ++i) {
    if (pad_records[i] != MaskTable::kAbsent) blocks[i % count] = Block::padded;
  }
  for (size_t block = 0; has_absent && block < count; ++block) {
    bool absent = true;
    for (size_t same = block; same < mask.absent.size(); same += count) absent = absent && mask.absent[same];
    if (absent) blocks[block] = Block::absent;
  }
  return blocks;
}

}  // namespace

Block Transparency::at(uint64_t column, uint64_t row) const {
  return blocks.empty() || column >= blocking.across || row >= blocking.down ? everywhere
                                                                             : blocks[row * blocking.across + column];
}

bool Transparency::touches(const j2k::Rect& window) const {
  if (blocks.empty()) return everywhere != Block::opaque;
  const uint64_t left = uint64_t{window.x} + blocking.left, top = uint64_t{window.y} + blocking.top;
  for (uint64_t row = top / blocking.height; row * blocking.height < top + window.height; ++row) {
    for (uint64_t column = left / blocking.width; column * blocking.width < left + window.width; ++column) {
      if (at(column, row) != Block::opaque) return true;
    }
  }
  return false;
}

Transparency transparency_of(const Image& image, const Segment* segment, const j2k::Limits& limits) {
  const Mask& mask = image.mask();
  Transparency result{.blocking = image.blocking()};
  if (mask.absent.empty() && !mask.pad) return result;
  // The mask of a CADRG or CIB frame need not come from a mask table.
  const MaskTable table = segment && is_masked(segment->subheader) ? read_mask_table(*segment, limits) : MaskTable{};
  result.blocks = classify_blocks(mask, table.pad_offsets, uint64_t{result.blocking.across} * result.blocking.down);
  if (!mask.pad) return result;
  if (result.blocks.empty()) result.everywhere = Block::padded;
  const int64_t bits = segment ? std::clamp<int64_t>(segment->subheader.integer_or("NBPP", 64), 1, 64)
                               : static_cast<int64_t>(8 * j2k::sample_size(image.info().type));
  result.pad_mask = UINT64_MAX >> (64 - bits);
  result.pad = (image.info().type == j2k::SampleType::c64 ? std::rotl(*mask.pad, 32) : *mask.pad) & result.pad_mask;
  return result;
}

RowValues::RowValues(const Recipe& recipe, const Transparency& transparency, j2k::SampleType type,
                     const Sampling& sampling)
    : recipe_(recipe),
      transparency_(transparency),
      type_(type),
      sampling_(sampling),
      colours_(recipe.colours.size(), std::vector<float>(sampling.width)),
      spare_(sampling.width),
      opacity_(sampling.width, UINT8_MAX) {}

SampleRange RowValues::nominal(const Recipe& recipe, size_t index) {
  return recipe.colours[recipe.is_ycc ? 0 : index].nominal;
}

void RowValues::load(Strip strip, uint32_t row, uint32_t y) {
  for (size_t index = 0; index < colours_.size(); ++index)
    load_channel(recipe_.colours[index], strip, row, colours_[index]);
  if (recipe_.is_ycc) convert_ycc();
  if (recipe_.opacity) load_opacity(*recipe_.opacity, strip, row);
  if (!transparency_.blocks.empty() || transparency_.everywhere != Block::opaque) apply_mask(strip, row, y);
}

void RowValues::load_channel(const Channel& channel, Strip strip, uint32_t row, std::vector<float>& out) {
  load_samples(type_, row_of(strip[channel.band], row), out);
  if (channel.quadrature) {
    load_samples(type_, row_of(strip[*channel.quadrature], row), spare_);
    for (size_t x = 0; x < out.size(); ++x) out[x] = magnitude(out[x], spare_[x]);
  }
  if (channel.table.empty()) return;
  const auto last = static_cast<float>(channel.table.size() - 1), scale = std::ldexp(1.0F, -channel.shift);
  for (float& value : out) value = channel.table[static_cast<uint32_t>(std::clamp(value * scale, 0.0F, last))];
}

// Full-range BT.601, which is both sYCC and NITF's YCbCr601.
void RowValues::convert_ycc() {
  const auto width = [&](size_t i) { return recipe_.colours[i].nominal.white - recipe_.colours[i].nominal.black; };
  const auto middle = [&](size_t i) {
    return static_cast<float>(recipe_.colours[i].nominal.black + (width(i) + 1) / 2);
  };
  const auto blue_gain = static_cast<float>(width(0) / width(1)), red_gain = static_cast<float>(width(0) / width(2));
  const float blue_zero = middle(1), red_zero = middle(2);
  float *first = colours_[0].data(), *second = colours_[1].data(), *third = colours_[2].data();
  for (size_t x = 0, count = sampling_.width; x < count; ++x) {
    const float luma = first[x], cb = (second[x] - blue_zero) * blue_gain, cr = (third[x] - red_zero) * red_gain;
    first[x] = luma + 1.402F * cr;
    second[x] = luma - 0.344136F * cb - 0.714136F * cr;
    third[x] = luma + 1.772F * cb;
  }
}

void RowValues::load_opacity(const Channel& channel, Strip strip, uint32_t row) {
  load_channel(channel, strip, row, spare_);
  quantize(spare_, channel.nominal, opacity_.data());
  if (!recipe_.premultiplied) return;
  const auto black = static_cast<float>(channel.nominal.black), white = static_cast<float>(channel.nominal.white);
  for (std::vector<float>& colour : colours_) {
    for (size_t x = 0; x < colour.size(); ++x) colour[x] *= (white - black) / std::max(spare_[x] - black, 1.0F);
  }
}

void RowValues::apply_mask(Strip strip, uint32_t row, uint32_t y) {
  const Blocking& blocks = transparency_.blocking;
  const auto step = static_cast<uint64_t>(sampling_.step);
  const uint64_t left = static_cast<uint64_t>(sampling_.first.x) + blocks.left;
  const uint64_t block_row = (static_cast<uint64_t>(sampling_.first.y) + blocks.top + y * step) / blocks.height;
  const size_t size = j2k::sample_size(type_);
  const auto is_pad = [&](size_t x) {
    return std::all_of(strip.begin(), strip.end(), [&](const j2k::BandRows& rows) {
      uint64_t bits = 0;
      for (size_t byte = 0; byte < size; ++byte) bits |= uint64_t{row_of(rows, row)[x * size + byte]} << 8 * byte;
      return (bits & transparency_.pad_mask) == transparency_.pad;
    });
  };
  if (!recipe_.opacity) std::fill(opacity_.begin(), opacity_.end(), UINT8_MAX);
  for (size_t x = 0; x < opacity_.size();) {
    const uint64_t column = (left + x * step) / blocks.width;
    const size_t end = std::min<uint64_t>(((column + 1) * blocks.width - left + step - 1) / step, opacity_.size());
    const Block block = transparency_.at(column, block_row);
    for (; block != Block::opaque && x < end; ++x) {
      if (block == Block::absent || is_pad(x)) opacity_[x] = 0;
    }
    x = end;
  }
}

}  // namespace nitf::render
