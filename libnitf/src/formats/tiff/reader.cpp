// The pixels of a TIFF. A "chunk" is a strip or a tile; a row of chunks that a request only begins is kept for the
// next.
#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <cstring>

#include "formats/geotiff/location.hpp"
#include "formats/raster_file.hpp"
#include "formats/roles.hpp"
#include "formats/tiff/metadata.hpp"
#include "j2k/detail/expansion.hpp"
#include "j2k/detail/sample_type.hpp"
#include "support/checked.hpp"
#include "support/parallel.hpp"

namespace nitf::formats {
namespace {

using j2k::ErrorKind;
using support::ceil_div;
using support::fail;

/// A longer strip is read row by row.
constexpr uint64_t kLongestStrip = uint64_t{8} << 20;
constexpr int kMostWorkers = 16;

float from_half(uint32_t half) {
  const int exponent = static_cast<int>(half >> 10 & 31);
  const auto fraction = static_cast<float>(half & 1023);
  const float special = fraction == 0 ? INFINITY : NAN;
  const float size = exponent == 31  ? special
                     : exponent == 0 ? std::ldexp(fraction, -24)
                                     : std::ldexp(fraction + 1024, exponent - 25);
  return half >> 15 ? -size : size;
}

/// Bytes as one big-endian number; those past `available` count as 0.
uint64_t load_bits(const uint8_t* bytes, size_t available) {
  uint64_t value = 0;
  if (available >= sizeof value) {
    std::memcpy(&value, bytes, sizeof value);
  } else {
    std::memcpy(&value, bytes, available);
  }
  return std::endian::native == std::endian::little ? __builtin_bswap64(value) : value;
}

/// The offset of the chosen page's directory. Overviews and masks are not pages.
uint64_t find_page(TiffHandle& handle, std::optional<size_t> chosen, j2k::Warnings& warnings) {
  std::vector<uint64_t> pages;
  const uint64_t first = libtiff().TIFFCurrentDirOffset(handle.get());
  bool masked = false;
  do {
    const auto kind = handle.number<uint32_t>(TIFFTAG_SUBFILETYPE);
    if (!(kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)))
      pages.push_back(libtiff().TIFFCurrentDirOffset(handle.get()));
    masked |= (kind & FILETYPE_MASK) != 0;
  } while (!libtiff().TIFFLastDirectory(handle.get()) && libtiff().TIFFReadDirectory(handle.get()));
  if (pages.empty()) pages.push_back(first);
  if (chosen.value_or(0) >= pages.size()) {
    fail(ErrorKind::request, "there is no image {}: the TIFF has {}", chosen.value_or(0) + 1, pages.size());
  }
  if (!chosen && pages.size() > 1) {
    support::warn(warnings, "only the first of the TIFF's {} images is used; choose one with --image", pages.size());
  }
  if (masked) support::warn(warnings, "the TIFF's transparency mask is not kept");
  return pages[chosen.value_or(0)];
}

class TiffFile final : public RasterFile {
 public:
  TiffFile(j2k::SourcePtr source, const ReadOptions& options) : source_(std::move(source)), limits_(options.limits) {
    TiffHandle first(source_, limits_);
    directory_ = find_page(first, options.image, warnings);
    const TiffHandle& tiff = *worker(0).handle;
    read_sample_format(tiff);
    read_chunk_layout(tiff);
    read_tiff_colours(tiff, by_rgba_, description, warnings);
    georeference = read_geotiff(tiff, warnings);
    const Items items = read_tiff_items(tiff);
    const bool is_rgb = starts_with(description, kRgb);
    apply_items(items, description);
    // GDAL writes any three bytes as RGB, and then notes that their colours were never given.
    if (is_rgb && description.bands.size() == 3 && roles_of(description) == Roles(3, Role::none))
      guess_colours(description);
    for (size_t band = 0; complex_integers_ && band < description.bands.size(); ++band)
      description.bands[band].role = band % 2 ? Role::quadrature : Role::in_phase;
    fill_ = description.no_data.value_or(0);
    const int claimed = claimed_depth(items);
    if (!by_rgba_ && !inverted_ && description.bands[0].palette.empty())
      claim_depth(claimed > 0 ? claimed : read_tiff_depth(tiff));
    prepare(0, info_.width, 0);
  }

  bool seeks() const override { return !by_scanline_ || !compressed_; }

  void prepare(uint32_t left, uint32_t width, int threads) override {
    first_column_ = left / chunk_width_;
    last_column_ = (left + width - 1) / chunk_width_;
    held_row_.reset();
    workers_.resize(by_scanline_ ? planes_ : compressed_ ? std::min(support::thread_count(threads), kMostWorkers) : 1);
  }

  void read(Strip strip) override {
    const uint32_t top = strip[0].first, bottom = top + strip[0].count;
    if (top == bottom) return;
    if (by_scanline_) return read_scanlines(strip);
    uint32_t first = top / chunk_height_;
    const uint32_t last = (bottom - 1) / chunk_height_;
    if (held_row_ == first) {
      for (size_t index = 0; index < held_.size(); ++index) {
        if (is_wanted(index)) deliver(held_[index], first, index, strip, workers_[0]);
      }
      ++first;
    }
    if (first <= last) read_chunks(first, last, bottom % chunk_height_ != 0 && bottom < info_.height, strip);
  }

 private:
  struct Worker {
    std::unique_ptr<TiffHandle> handle;
    j2k::Bytes chunk, row;
  };

  bool is_integer() const { return info_.type < j2k::SampleType::f32; }

  bool is_wanted(size_t index) const { return index % across_ >= first_column_ && index % across_ <= last_column_; }

  Worker& worker(size_t index) {
    Worker& chosen = workers_[index];
    if (chosen.handle) return chosen;
    chosen.handle = std::make_unique<TiffHandle>(source_, limits_, directory_);
    if (is_jpeg_ycbcr(*chosen.handle))
      libtiff().TIFFSetField(chosen.handle->get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    return chosen;
  }

  static bool is_jpeg_ycbcr(const TiffHandle& tiff) {
    return tiff.number<uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG &&
           tiff.number<uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR &&
           tiff.number<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG;
  }

  void read_sample_format(const TiffHandle& tiff) {
    using j2k::SampleType;
    const auto photometric = tiff.number<uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    // libtiff turns these into 8-bit RGB for us.
    by_rgba_ = (photometric == PHOTOMETRIC_YCBCR && !is_jpeg_ycbcr(tiff)) || photometric == PHOTOMETRIC_LOGLUV ||
               photometric == PHOTOMETRIC_LOGL;
    bits_ = by_rgba_ ? 8 : tiff.number<uint16_t>(TIFFTAG_BITSPERSAMPLE);
    int format = by_rgba_ ? SAMPLEFORMAT_UINT : tiff.number<uint16_t>(TIFFTAG_SAMPLEFORMAT);
    // Each complex integer is read as two samples, side by side.
    complex_integers_ = format == SAMPLEFORMAT_COMPLEXINT && (bits_ == 32 || bits_ == 64);
    if (complex_integers_) {
      format = SAMPLEFORMAT_INT;
      bits_ /= 2;
    }
    SampleType type = SampleType::c64;
    if (format == SAMPLEFORMAT_IEEEFP && (bits_ == 16 || bits_ == 32 || bits_ == 64)) {
      type = bits_ == 64 ? SampleType::f64 : SampleType::f32;
    } else if (format != SAMPLEFORMAT_IEEEFP && format <= SAMPLEFORMAT_VOID && bits_ > 0 &&
               (bits_ <= 32 || bits_ == 64)) {
      type = j2k::integer_type(bits_, format == SAMPLEFORMAT_INT);
    } else if (format != SAMPLEFORMAT_COMPLEXIEEEFP || bits_ != 64) {
      fail(ErrorKind::unsupported, "TIFF: samples of {} bits in SampleFormat {} cannot be read", bits_, format);
    }
    set_shape(tiff.number<uint32_t>(TIFFTAG_IMAGEWIDTH), tiff.number<uint32_t>(TIFFTAG_IMAGELENGTH),
              by_rgba_ ? 3 : tiff.number<uint16_t>(TIFFTAG_SAMPLESPERPIXEL) * (complex_integers_ ? 2 : 1), type,
              type == SampleType::f32 ? 32 : bits_, limits_);
    inverted_ = photometric == PHOTOMETRIC_MINISWHITE && is_integer() && !info_.bands[0].is_signed;
    if (inverted_) support::warn(warnings, "the TIFF stores white as 0; samples are inverted, so that black is 0");
    if (const auto orientation = tiff.number<uint16_t>(TIFFTAG_ORIENTATION); orientation != ORIENTATION_TOPLEFT) {
      support::warn(warnings, "the TIFF's Orientation {} is not applied: rows are kept as stored", orientation);
    }
  }

  void read_chunk_layout(const TiffHandle& tiff) {
    const auto compression = tiff.number<uint16_t>(TIFFTAG_COMPRESSION);
    if (!libtiff().TIFFIsCODECConfigured(compression)) {
      fail(ErrorKind::unsupported, "TIFF: the installed libtiff cannot read Compression {}", compression);
    }
    tiled_ = libtiff().TIFFIsTiled(tiff.get());
    const bool planar = !by_rgba_ && tiff.number<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    planes_ = planar ? tiff.number<uint16_t>(TIFFTAG_SAMPLESPERPIXEL) : 1;
    samples_ = info_.bands.size() / planes_;
    chunk_width_ = tiled_ ? tiff.number<uint32_t>(TIFFTAG_TILEWIDTH) : info_.width;
    chunk_height_ = tiled_ ? tiff.number<uint32_t>(TIFFTAG_TILELENGTH)
                           : std::min(tiff.number<uint32_t>(TIFFTAG_ROWSPERSTRIP), info_.height);
    if (chunk_width_ == 0 || chunk_height_ == 0) fail(ErrorKind::malformed, "TIFF: a strip or tile has no size");
    across_ = ceil_div(info_.width, chunk_width_);
    row_bytes_ = by_rgba_ ? 4 * size_t{chunk_width_} : ceil_div(uint64_t{chunk_width_} * samples_ * bits_, 8);
    if (!by_rgba_ &&
        row_bytes_ != (tiled_ ? libtiff().TIFFTileRowSize64(tiff.get()) : libtiff().TIFFScanlineSize64(tiff.get()))) {
      fail(ErrorKind::malformed, "TIFF: the size of a row does not follow from the width, depth and bands");
    }
    const uint64_t chunk_bytes = support::checked_product(row_bytes_, chunk_height_);
    by_scanline_ = !tiled_ && !by_rgba_ && chunk_bytes > kLongestStrip && compression != COMPRESSION_JBIG;
    if (!by_scanline_) {
      support::check_limit(support::checked_product(chunk_bytes, across_, planes_), limits_.memory, "memory",
                           "the size of one row of the TIFF's strips or tiles");
    }
    const double samples = double(std::max<uint64_t>(uint64_t{chunk_width_} * across_, support::kLeastRowSamples)) *
                           std::max(info_.height, chunk_height_) * double(info_.bands.size());
    if (!support::is_plausible_expansion(samples, source_->size(), limits_)) {
      fail(ErrorKind::limit,
           "TIFF: its {}s claim {:.0f} samples, over the limit for a file of {} bytes; if it is sound, raise the limit "
           "with --limit pixels=N",
           chunk_name(), samples, source_->size());
    }
    // A file too short for its last chunk fails now, not after most of the work.
    const uint32_t last =
        (tiled_ ? libtiff().TIFFNumberOfTiles(tiff.get()) : libtiff().TIFFNumberOfStrips(tiff.get())) - 1;
    int failed = 0;
    if (libtiff().TIFFGetStrileOffsetWithErr(tiff.get(), last, &failed) >= source_->size() || failed) {
      fail(ErrorKind::truncated, "TIFF: the file is cut short: {} {} lies past its end", chunk_name(), last);
    }
    compressed_ = compression != COMPRESSION_NONE;
  }

  std::string_view chunk_name() const { return tiled_ ? "tile" : "strip"; }

  /// Each plane has its own handle, since going back to a plane would decode its strip from the start.
  void read_scanlines(Strip strip) {
    for (size_t plane = 0; plane < planes_; ++plane) {
      Worker& reader = worker(plane);
      reader.chunk.resize(row_bytes_);
      for (uint32_t y = strip[0].first; y < strip[0].first + strip[0].count; ++y) {
        reader.handle->check(libtiff().TIFFReadScanline(reader.handle->get(), reader.chunk.data(), y, plane) > 0, "row",
                             y);
        scatter(unpack(reader.chunk.data(), info_.width, reader.row), info_.width, j2k::sample_size(info_.type),
                strip.subspan(plane * samples_, samples_), 0, y);
      }
    }
  }

  void read_chunks(uint32_t first, uint32_t last, bool hold_last, Strip strip) {
    const size_t per_row = across_ * planes_, count = (last - first + 1) * per_row;
    if (hold_last) held_.resize(per_row);
    std::atomic<size_t> next = 0;
    const size_t workers = std::min(workers_.size(), count);
    support::parallel_for(workers, static_cast<int>(workers), [&](size_t number) {
      for (size_t job = next++; job < count; job = next++) {
        if (!is_wanted(job % per_row)) continue;
        Worker& decoder = worker(number);
        const auto row = static_cast<uint32_t>(first + job / per_row);
        j2k::Bytes& chunk = hold_last && row == last ? held_[job % per_row] : decoder.chunk;
        decode(*decoder.handle, row, job % per_row, chunk);
        deliver(chunk, row, job % per_row, strip, decoder);
      }
    });
    held_row_ = hold_last ? std::optional(last) : std::nullopt;
  }

  /// `index` counts the chunks of one row, plane after plane. A chunk that the file leaves out comes back empty.
  void decode(TiffHandle& handle, uint32_t row, size_t index, j2k::Bytes& chunk) const {
    TIFF* tiff = handle.get();
    const uint32_t x = index % across_ * chunk_width_, y = row * chunk_height_;
    const auto plane = static_cast<uint16_t>(index / across_);
    const uint32_t number =
        tiled_ ? libtiff().TIFFComputeTile(tiff, x, y, 0, plane) : libtiff().TIFFComputeStrip(tiff, y, plane);
    int failed = 0;
    if (libtiff().TIFFGetStrileByteCountWithErr(tiff, number, &failed) == 0 && !failed) return chunk.clear();
    const uint32_t rows = tiled_ ? chunk_height_ : std::min(chunk_height_, info_.height - y);
    chunk.resize(rows * row_bytes_);
    if (by_rgba_) {
      auto* pixels = reinterpret_cast<uint32_t*>(chunk.data());
      // The rows come bottom first only if the file says that they are stored top first.
      libtiff().TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
      const int done = tiled_ ? libtiff().TIFFReadRGBATileExt(tiff, x, y, pixels, 1)
                              : libtiff().TIFFReadRGBAStripExt(tiff, y, pixels, 1);
      return handle.check(done != 0, chunk_name(), number);
    }
    const auto size = static_cast<tmsize_t>(chunk.size());
    const tmsize_t read =
        (tiled_ ? libtiff().TIFFReadEncodedTile : libtiff().TIFFReadEncodedStrip)(tiff, number, chunk.data(), size);
    handle.check(read == size, chunk_name(), number);
  }

  void deliver(const j2k::Bytes& chunk, uint32_t row, size_t index, Strip strip, Worker& scratch) const {
    const uint32_t x = index % across_ * chunk_width_, top = row * chunk_height_;
    const uint32_t width = std::min(chunk_width_, info_.width - x);
    const uint64_t end = std::min<uint64_t>(uint64_t{top} + chunk_height_, strip[0].first + strip[0].count);
    for (uint32_t y = std::max(top, strip[0].first); y < end; ++y) {
      const size_t offset = by_rgba_ ? chunk.size() - (y - top + 1) * row_bytes_ : (y - top) * row_bytes_;
      const uint8_t* pixels = chunk.empty() ? blank(width, scratch.row) : unpack(&chunk[offset], width, scratch.row);
      scatter(pixels, width, j2k::sample_size(info_.type), strip.subspan(index / across_ * samples_, samples_), x, y);
    }
  }

  const uint8_t* blank(size_t width, j2k::Bytes& out) const {
    out.assign(width * samples_ * j2k::sample_size(info_.type), 0);
    if (info_.type == j2k::SampleType::c64) return out.data();
    support::with_real_type(info_.type, [&]<class Sample>(Sample) {
      const bool fits = !is_integer() || std::abs(fill_) < 0x1p63;
      const auto value = !fits          ? Sample{}
                         : is_integer() ? static_cast<Sample>(std::llround(fill_))
                                        : static_cast<Sample>(fill_);
      std::fill_n(reinterpret_cast<Sample*>(out.data()), width * samples_, value);
    });
    return out.data();
  }

  /// A stored row as pixels of whole samples: `row` itself, or `out`.
  const uint8_t* unpack(const uint8_t* row, size_t width, j2k::Bytes& out) const {
    const size_t size = j2k::sample_size(info_.type), count = width * samples_;
    const bool whole = static_cast<size_t>(bits_) == 8 * size;
    if (whole && !by_rgba_ && !inverted_) return row;
    out.resize(count * size);
    if (by_rgba_) {
      const auto* pixels = reinterpret_cast<const uint32_t*>(row);
      for (size_t i = 0; i < count; ++i) out[i] = static_cast<uint8_t>(pixels[i / 3] >> 8 * (i % 3));
    } else if (whole) {
      std::transform(row, row + out.size(), out.data(), [](uint8_t byte) { return ~byte; });
    } else {
      support::with_real_type(info_.type,
                              [&]<class Sample>(Sample) { widen(row, reinterpret_cast<Sample*>(out.data()), count); });
    }
    return out.data();
  }

  /// Integers of odd depths are one string of bits. GDAL stores those of 24 bits so too.
  template <class Sample>
  void widen(const uint8_t* row, Sample* out, size_t count) const {
    if constexpr (std::is_floating_point_v<Sample>) {
      std::transform(reinterpret_cast<const uint16_t*>(row), reinterpret_cast<const uint16_t*>(row) + count, out,
                     from_half);
    } else {
      const size_t bits = bits_, length = row_bytes_;
      const uint64_t sign = std::is_signed_v<Sample> ? uint64_t{1} << (bits - 1) : 0;
      const uint64_t flip = sign ^ (inverted_ ? (uint64_t{1} << bits) - 1 : 0);
      for (size_t i = 0, at = 0; i < count; ++i, at += bits) {
        const uint64_t stored = load_bits(row + at / 8, length - at / 8) << at % 8 >> (64 - bits);
        out[i] = static_cast<Sample>((stored ^ flip) - sign);
      }
    }
  }

  j2k::SourcePtr source_;
  j2k::Limits limits_;
  uint64_t directory_ = 0;
  std::vector<Worker> workers_ = std::vector<Worker>(1);
  int bits_ = 8;  ///< As stored.
  bool tiled_ = false, by_rgba_ = false, by_scanline_ = false, inverted_ = false;
  bool compressed_ = false, complex_integers_ = false;
  size_t first_column_ = 0, last_column_ = 0;  ///< Of the chunks that are wanted.
  size_t planes_ = 1, samples_ = 1;            ///< `samples_` is for each pixel of one plane.
  uint32_t chunk_width_ = 0, chunk_height_ = 0;
  size_t across_ = 1, row_bytes_ = 0;
  double fill_ = 0;
  std::optional<uint32_t> held_row_;
  std::vector<j2k::Bytes> held_;
};

}  // namespace

std::unique_ptr<RasterFile> open_tiff(const j2k::SourcePtr& source, const ReadOptions& options) {
  return std::make_unique<TiffFile>(source, options);
}

}  // namespace nitf::formats
