#include "formats/raster_file.hpp"

#include <algorithm>
#include <cstring>

#include "header/field_value.hpp"
#include "support/ascii.hpp"
#include "support/checked.hpp"

namespace nitf::formats {
namespace {

using namespace std::string_view_literals;

template <size_t kSize>
void gather(const uint8_t* from, size_t step, size_t count, uint8_t* to) {
  for (size_t i = 0; i < count; ++i) std::memcpy(to + i * kSize, from + i * step, kSize);
}

}  // namespace

void RasterFile::set_shape(uint64_t width, uint64_t height, uint64_t bands, j2k::SampleType type, int bits,
                           const j2k::Limits& limits) {
  using j2k::SampleType;
  if (width == 0 || height == 0 || bands == 0 || width > UINT32_MAX || height > UINT32_MAX) {
    support::fail(j2k::ErrorKind::malformed, "an image cannot have {} x {} pixels and {} bands", width, height, bands);
  }
  support::check_limit(width * height, limits.pixels, "pixels", "the number of pixels");
  support::check_limit(bands, limits.components, "components", "the number of bands");
  support::check_limit(support::checked_product(width, bands, j2k::sample_size(type)), limits.memory, "memory",
                       "the size of one row");
  const bool is_unsigned =
      type == SampleType::u8 || type == SampleType::u16 || type == SampleType::u32 || type == SampleType::u64;
  info_ = {static_cast<uint32_t>(width), static_cast<uint32_t>(height), type, {}};
  info_.bands.assign(bands, {info_.width, info_.height, bits, !is_unsigned});
  description = plain_description(info_);
  stored_bits = bits;
}

void RasterFile::claim_depth(int bits) {
  if (bits <= 0 || bits >= stored_bits || info_.type >= j2k::SampleType::f32) return;
  for (j2k::BandInfo& band : info_.bands) band.bits = bits;
}

void scatter(const uint8_t* pixels, size_t count, size_t size, Strip strip, uint32_t x, uint32_t y) {
  const size_t step = strip.size() * size;
  for (const auto& band : strip) {
    uint8_t* to = band.data + (y - band.first) * band.stride + x * size;
    if (strip.size() == 1) {
      std::memcpy(to, pixels, count * size);
    } else {
      (size == 1 ? gather<1> : size == 2 ? gather<2> : size == 4 ? gather<4> : gather<8>)(pixels, step, count, to);
    }
    pixels += size;
  }
}

OpenRaster reader_for(const j2k::Source& source) {
  std::string start = read_text(source, 0, 4);
  start.resize(4);
  if (start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv) return open_tiff;
  if (start == "\x89PNG") return open_png;
  if (start == "UHL1" || start == "VOL1" || start == "HDR1") return open_dted;
  const bool has_break = support::is_space(start[2]);
  if (start.starts_with("PG") && has_break) return open_pgx;
  return start[0] == 'P' && start[1] >= '1' && start[1] <= '7' && (has_break || start[2] == '#') ? open_pnm : nullptr;
}

}  // namespace nitf::formats
