#include "product/generate/sources.hpp"

#include <algorithm>
#include <cstring>

#include "j2k/detail/sample_type.hpp"
#include "nitf/image.hpp"
#include "product/gdal_limits.hpp"
#include "support/checked.hpp"

namespace nitf::product {
namespace {

class View : public j2k::RasterSource {
 public:
  View(Pixels input, j2k::RasterInfo info) : input_(std::move(input)), info_(std::move(info)) {}
  const j2k::RasterInfo& info() const final { return info_; }

 protected:
  Pixels input_;
  j2k::RasterInfo info_;
};

class Slice final : public View {
 public:
  Slice(Pixels input, j2k::RasterInfo info, uint32_t top) : View(std::move(input), std::move(info)), top_(top) {}

  void read(std::span<const Destination> strip) override {
    std::vector<Destination> moved(strip.begin(), strip.end());
    for (size_t band = 0; band < moved.size(); ++band) moved[band].first += top_ / info_.bands[band].dy;
    input_->read(moved);
  }

 private:
  uint32_t top_;
};

/// Signed bytes as 16-bit samples.
class Widened final : public View {
 public:
  using View::View;

  void read(std::span<const Destination> strip) override {
    input_->read(strip);
    for (const Destination& rows : strip) {
      for (uint32_t row = 0; row < rows.count; ++row) {
        uint8_t* const data = rows.data + row * rows.stride;
        for (size_t x = info_.width; x-- > 0;) {  // From the end, since it is done in place.
          const auto sample = static_cast<int16_t>(data[x] < 128 ? data[x] : data[x] - 256);
          std::memcpy(data + x * sizeof sample, &sample, sizeof sample);
        }
      }
    }
  }
};

class PaletteLookUp final : public View {
 public:
  PaletteLookUp(Pixels input, j2k::RasterInfo info, std::span<const j2k::PaletteColumn> palette)
      : View(std::move(input), std::move(info)), palette_(palette.begin(), palette.end()) {}

  void read(std::span<const Destination> strip) override {
    const size_t width = info_.bands[0].width, row_bytes = width * j2k::sample_size(input_->info().type);
    stored_.resize(row_bytes * strip[0].count);
    input_->read({{Destination{strip[0].first, strip[0].count, stored_.data(), row_bytes}}});
    indexes_.resize(width);
    for (size_t row = 0; row < strip[0].count; ++row) {
      support::with_real_type(input_->info().type, [&]<class Index>(Index) {
        const auto* from = reinterpret_cast<const Index*>(stored_.data() + row * row_bytes);
        std::transform(from, from + width, indexes_.begin(), [](Index index) { return static_cast<size_t>(index); });
      });
      for (size_t band = 0; band < strip.size(); ++band)
        look_up(palette_[band], strip[band].data + row * strip[band].stride);
    }
  }

 private:
  void look_up(const j2k::PaletteColumn& column, uint8_t* row) const {
    support::with_real_type(info_.type, [&]<class Sample>(Sample) {
      std::transform(indexes_.begin(), indexes_.end(), reinterpret_cast<Sample*>(row), [&](size_t index) {
        return static_cast<Sample>(column.values[std::min(index, column.values.size() - 1)]);
      });
    });
  }

  std::vector<j2k::PaletteColumn> palette_;
  j2k::Bytes stored_;
  std::vector<size_t> indexes_;
};

class Upsampled final : public View {
 public:
  explicit Upsampled(const Pixels& input)
      : View(input, Upsampler::describe(input->info())), held_(info_.bands.size()) {}

  void read(std::span<const Destination> strip) override {
    if (strip[0].count == 0) return;
    std::vector<Destination> wanted;
    for (size_t band = 0; band < strip.size(); ++band) wanted.push_back(make_room(band, strip[band]));
    input_->read(wanted);
    for (size_t band = 0; band < strip.size(); ++band) {
      const j2k::BandInfo& from = input_->info().bands[band];
      for (uint32_t row = 0; row < strip[band].count; ++row) {
        uint8_t* out = strip[band].data + row * strip[band].stride;
        if (from.width == 0 || from.height == 0) {  // A tiny image may lie between a band's samples.
          std::memset(out, 0, info_.width * size_);
          continue;
        }
        const uint8_t* in = row_of(band, std::min((strip[band].first + row) / from.dy, from.height - 1));
        for (size_t x = 0; x < info_.width; ++x) {
          std::memcpy(out + x * size_, in + std::min<size_t>(x / from.dx, from.width - 1) * size_, size_);
        }
      }
    }
  }

 private:
  /// Rows of the input, from `first` to `end`.
  struct Held {
    uint32_t first = 0, end = 0;
    j2k::Bytes bytes;
  };

  size_t row_bytes(size_t band) const { return input_->info().bands[band].width * size_; }
  uint8_t* row_of(size_t band, uint32_t y) {
    return held_[band].bytes.data() + (y - held_[band].first) * row_bytes(band);
  }

  /// Keeps the last row, which the new strip may share, and says where the rows after it go.
  Destination make_room(size_t band, const Destination& to) {
    Held& held = held_[band];
    const j2k::BandInfo& from = input_->info().bands[band];
    const uint32_t next = held.end, kept = std::min(next, 1U);
    if (kept && from.width > 0) std::memmove(held.bytes.data(), row_of(band, next - 1), row_bytes(band));
    held.first = next - kept;
    held.end = std::min((to.first + to.count - 1) / from.dy + 1, from.height);
    held.bytes.resize((held.end - held.first) * row_bytes(band));
    return {next, held.end - next, row_of(band, next), row_bytes(band)};
  }

  size_t size_ = j2k::sample_size(info_.type);
  std::vector<Held> held_;
};

}  // namespace

j2k::RasterInfo slice_info(j2k::RasterInfo info, uint32_t top, uint32_t height) {
  for (j2k::BandInfo& band : info.bands) {
    band.height =
        (top + height == info.height ? band.height : support::ceil_div(top + height, band.dy)) - top / band.dy;
  }
  info.height = height;
  return info;
}

Pixels slice(Pixels pixels, uint32_t top, uint32_t height) {
  j2k::RasterInfo info = slice_info(pixels->info(), top, height);
  return std::make_shared<Slice>(std::move(pixels), std::move(info), top);
}

Pixels with_depth(Pixels pixels, std::optional<int> bits) {
  if (!bits) return pixels;
  j2k::RasterInfo info = pixels->info();
  const size_t stored = 8 * j2k::sample_size(info.type);
  if (*bits < 1 || static_cast<size_t>(*bits) > stored) {
    support::fail(j2k::ErrorKind::request, "--bits {} does not fit the input, whose samples are stored in {} bits",
                  *bits, stored);
  }
  for (j2k::BandInfo& band : info.bands) band.bits = *bits;
  return std::make_shared<Slice>(std::move(pixels), std::move(info), 0);
}

Pixels with_palette_applied(Pixels pixels, std::span<const j2k::PaletteColumn> palette) {
  j2k::RasterInfo info = pixels->info();
  info.bands.resize(palette.size(), j2k::BandInfo(info.bands[0]));
  const bool any_signed = std::any_of(palette.begin(), palette.end(), [](auto& column) { return column.is_signed; });
  int bits = 1;
  for (size_t band = 0; band < palette.size(); ++band) {
    info.bands[band].bits = palette[band].bits;
    info.bands[band].is_signed = palette[band].is_signed;
    bits = std::max(bits, palette[band].bits + (any_signed && !palette[band].is_signed));
  }
  info.type = j2k::integer_type(bits, any_signed);
  return std::make_shared<PaletteLookUp>(std::move(pixels), std::move(info), palette);
}

Pixels with_codable_sampling(Pixels pixels, const j2k::EncodeOptions& coding, j2k::Warnings& warnings) {
  const j2k::RasterInfo& info = pixels->info();
  if (Upsampler::describe(info) == info) return pixels;
  try {
    j2k::plan_encode(info, coding);
    return pixels;
  } catch (const j2k::Error&) {
    // If the subsampling was not at fault, the same error comes again later.
    if (std::any_of(info.bands.begin(), info.bands.end(), [](auto& band) { return !band.width || !band.height; }))
      throw;
  }
  support::warn(warnings, "subsampled bands are brought to full size by repeating their samples, as {} needs",
                to_string(coding.profile));
  return std::make_shared<Upsampled>(pixels);
}

Pixels with_uniform_bands(Pixels pixels) {
  if (Upsampler::describe(pixels->info()) != pixels->info()) pixels = std::make_shared<Upsampled>(pixels);
  j2k::RasterInfo info = pixels->info();
  const bool any_signed = std::ranges::any_of(info.bands, &j2k::BandInfo::is_signed);
  int bits = any_signed ? kShallowestSignedForGdal : 1;
  for (const j2k::BandInfo& band : info.bands) bits = std::max(bits, band.bits + (any_signed && !band.is_signed));
  for (j2k::BandInfo& band : info.bands) {
    band.bits = bits;
    band.is_signed = any_signed;
  }
  if (info.type != j2k::SampleType::i8) return std::make_shared<Slice>(std::move(pixels), std::move(info), 0);
  info.type = j2k::SampleType::i16;
  return std::make_shared<Widened>(std::move(pixels), std::move(info));
}

}  // namespace nitf::product
