#include <png.h>

#include <zlib.h>
#include <array>
#include <bit>
#include <cstring>

#include "formats/items.hpp"
#include "formats/raster_file.hpp"
#include "header/field_value.hpp"
#include "support/checked.hpp"

namespace nitf::formats {
namespace {

using j2k::ErrorKind;
using support::fail;

/// libpng's state, and its way of failing turned into exceptions.
class Decoder {
 public:
  explicit Decoder(j2k::SourcePtr source) : source_(std::move(source)) {
    png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {});
    info = png_create_info_struct(png);
    if (!info) throw std::bad_alloc();
    png_set_read_fn(png, this, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() { png_destroy_read_struct(&png, &info, nullptr); }

  /// libpng jumps out of `calls`, which must therefore own nothing.
  template <class Calls>
  void run(Calls calls) {
    if (setjmp(png_jmpbuf(png)) == 0) return calls();
    if (read_failure_) std::rethrow_exception(read_failure_);
    fail(ErrorKind::malformed, "PNG, before byte {}: {}", offset_, message_.data());
  }

  png_structp png = nullptr;
  png_infop info = nullptr;

 private:
  static void on_error(png_structp png, png_const_charp message) {
    auto& text = static_cast<Decoder*>(png_get_error_ptr(png))->message_;
    std::strncpy(text.data(), message, text.size() - 1);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep out, size_t count) {
    auto& self = *static_cast<Decoder*>(png_get_io_ptr(png));
    try {
      self.source_->read(self.offset_, {out, count});
      self.offset_ += count;
      if (png_get_io_state(png) & PNG_IO_CHUNK_HDR) self.check_chunk_length(png_get_uint_32(out));
      return;
    } catch (...) {
      self.read_failure_ = std::current_exception();
    }
    png_longjmp(png, 1);
  }

  /// libpng allocates what a text chunk claims before it reads any of it.
  void check_chunk_length(uint32_t length) const {
    if (length <= source_->size() - offset_) return;
    fail(ErrorKind::truncated, "PNG: the file is cut short: the chunk before byte {} claims {} bytes, and {} are left",
         offset_, length, source_->size() - offset_);
  }

  j2k::SourcePtr source_;
  uint64_t offset_ = 0;
  std::exception_ptr read_failure_;
  std::array<char, 200> message_{};
};

void add_texts(const Decoder& decoder, Items& items) {
  png_textp texts = nullptr;
  const int count = png_get_text(decoder.png, decoder.info, &texts, nullptr);
  for (const png_text& text : std::span(texts, count)) {
    if (text.text) items.push_back({to_utf8(text.key), to_utf8(text.text)});
  }
}

void append_chunk(std::string& png, std::string_view type_and_data) {
  const auto append_number = [&](uint32_t value) {
    for (const int shift : {24, 16, 8, 0}) png += static_cast<char>(value >> shift);
  };
  append_number(type_and_data.size() - 4);
  png += type_and_data;
  append_number(crc32(0, as_bytes(type_and_data).data(), type_and_data.size()));
}

/// Text may follow the pixels, where libpng reaches it only by decoding them. So it is moved to an image that has none.
void add_late_texts(const j2k::Source& source, Items& items) {
  using namespace std::string_view_literals;
  constexpr uint64_t kSignature = 8, kFrame = 12, kMostText = uint64_t{16} << 20;
  std::string late;
  bool after_pixels = false;
  for (uint64_t at = kSignature; at + kFrame <= source.size();) {
    const std::string head = read_text(source, at, 8), type = head.substr(4);
    const uint64_t length = kFrame + png_get_uint_32(as_bytes(head).data());
    if (type == "IEND") break;
    after_pixels |= type == "IDAT";
    if (after_pixels && is_one_of(type, "tEXt|zTXt|iTXt") && late.size() + length <= kMostText &&
        at + length <= source.size())
      late += read_text(source, at, length);
    at += length;
  }
  if (late.empty()) return;
  std::string png = read_text(source, 0, kSignature);
  append_chunk(png, "IHDR\0\0\0\1\0\0\0\1\x08\0\0\0\0"sv);  // One grey pixel.
  png += late;
  append_chunk(png, "IDAT");
  Decoder decoder(j2k::open_view(as_bytes(png)));
  decoder.run([&] { png_read_info(decoder.png, decoder.info); });
  add_texts(decoder, items);
}

class PngFile final : public RasterFile {
 public:
  PngFile(const j2k::SourcePtr& source, const ReadOptions& options) : decoder_(source) {
    decoder_.run([&] { png_read_info(png(), header()); });
    const uint64_t width = png_get_image_width(png(), header()), height = png_get_image_height(png(), header());
    const int colour = png_get_color_type(png(), header());
    int bits = png_get_bit_depth(png(), header());
    // Deflate packs no tighter than 1032 to 1, so this spots a false size before anything is allocated.
    if (png_get_rowbytes(png(), header()) / 1032.0 * height > source->size()) {
      fail(ErrorKind::truncated, "PNG: the file is too short for {} x {} pixels", width, height);
    }
    const bool translucent =
        colour == PNG_COLOR_TYPE_PALETTE && png_get_valid(png(), header(), PNG_INFO_tRNS) && !transparent_index();
    if (translucent) bits = 8;
    if (const int significant = significant_bits(); bits == 16 && options.bits.value_or(significant) == significant) {
      shift_ = bits - significant;
    }
    set_shape(width, height, translucent ? 4 : png_get_channels(png(), header()), j2k::integer_type(bits, false),
              bits - shift_, options.limits);
    if (colour == PNG_COLOR_TYPE_PALETTE && !translucent) {
      read_palette();
    } else {
      set_roles(description, colour & PNG_COLOR_MASK_COLOR ? kRgb : Roles{Role::grey});
      if (info_.bands.size() % 2 == 0) description.bands.back().role = Role::alpha;
    }
    if (!translucent) read_transparent_value(colour);
    read_icc_profile();
    Items items;
    add_texts(decoder_, items);
    add_late_texts(*source, items);
    items = unflattened(std::move(items));
    apply_items(items, description);
    if (description.bands[0].palette.empty()) claim_depth(claimed_depth(items));
    start(translucent, options.limits);
  }

  void read(Strip strip) override {
    for (uint32_t y = strip[0].first; y < strip[0].first + strip[0].count; ++y) {
      uint8_t* row = rows_.data() + (passes_ > 1 ? y * row_bytes_ : 0);
      if (passes_ == 1) decoder_.run([&] { png_read_row(png(), row, nullptr); });
      if (shift_ > 0) unscale(row, y);
      scatter(row, info_.width, j2k::sample_size(info_.type), strip, 0, y);
    }
  }

 private:
  png_structp png() const { return decoder_.png; }
  png_infop header() const { return decoder_.info; }

  /// What the sBIT chunk gives for all channels alike, or 16.
  int significant_bits() const {
    png_color_8p bits = nullptr;
    if (!png_get_sBIT(png(), header(), &bits)) return 16;
    const int colour = png_get_color_type(png(), header());
    const int first = colour & PNG_COLOR_MASK_COLOR ? bits->red : bits->gray;
    if (colour & PNG_COLOR_MASK_COLOR && (bits->green != first || bits->blue != first)) return 16;
    if (colour & PNG_COLOR_MASK_ALPHA && bits->alpha != first) return 16;
    return first >= 1 && first <= 16 ? first : 16;
  }

  /// The one entry of a palette that is transparent, if all others are opaque.
  std::optional<int> transparent_index() const {
    png_bytep entries = nullptr;
    int count = 0;
    if (!png_get_tRNS(png(), header(), &entries, &count, nullptr) || !entries) return std::nullopt;
    const std::span<const png_byte> opacity(entries, count);
    if (std::ranges::count(opacity, 0) != 1 || std::ranges::count(opacity, 255) != count - 1) return std::nullopt;
    return std::ranges::find(opacity, 0) - opacity.begin();
  }

  void read_transparent_value(int colour) {
    png_color_16p value = nullptr;
    if (colour == PNG_COLOR_TYPE_PALETTE) {
      description.no_data = transparent_index();
    } else if (png_get_tRNS(png(), header(), nullptr, nullptr, &value) && value) {
      if (colour == PNG_COLOR_TYPE_GRAY || (value->red == value->green && value->red == value->blue)) {
        description.no_data = (colour == PNG_COLOR_TYPE_GRAY ? value->gray : value->red) >> shift_;
      } else {
        support::warn(warnings, "the PNG's transparent colour {},{},{} is not kept: nodata is one value for all bands",
                      value->red, value->green, value->blue);
      }
    }
  }

  void read_icc_profile() {
    png_charp name = nullptr;
    png_bytep profile = nullptr;
    png_uint_32 size = 0;
    int compression = 0;
    if (png_get_iCCP(png(), header(), &name, &compression, &profile, &size))
      description.icc_profile.assign(profile, profile + size);
  }

  void read_palette() {
    png_colorp entries = nullptr;
    int count = 0;
    png_get_PLTE(png(), header(), &entries, &count);
    std::vector<j2k::PaletteColumn>& palette = description.bands[0].palette;
    palette.resize(3);
    for (const png_color& entry : std::span(entries, count)) {
      palette[0].values.push_back(entry.red);
      palette[1].values.push_back(entry.green);
      palette[2].values.push_back(entry.blue);
    }
  }

  /// An interlaced image has no finished row until its last pass, so it is read whole.
  void start(bool expand, const j2k::Limits& limits) {
    decoder_.run([&] {
      if (expand) png_set_expand(png());
      png_set_packing(png());
      if (std::endian::native == std::endian::little) png_set_swap(png());
      passes_ = png_set_interlace_handling(png());
      png_read_update_info(png(), header());
    });
    row_bytes_ = png_get_rowbytes(png(), header());
    const uint64_t bytes = support::checked_product(row_bytes_, passes_ > 1 ? info_.height : 1);
    support::check_limit(bytes, limits.memory, "memory", "the size of the interlaced PNG");
    rows_.resize(bytes);
    if (passes_ == 1) return;
    decoder_.run([&] {
      for (int pass = 0; pass < passes_; ++pass) {
        for (size_t y = 0; y < info_.height; ++y) png_read_row(png(), rows_.data() + y * row_bytes_, nullptr);
      }
    });
  }

  /// Undoes the scaling to 16 bits that sBIT declares. Low bits that no way of scaling gives are data, and stay.
  void unscale(uint8_t* row, uint32_t y) const {
    const uint32_t most = UINT16_MAX >> shift_;
    for (size_t at = 0; at < row_bytes_; at += 2) {
      uint16_t stored = 0;
      std::memcpy(&stored, row + at, 2);
      const uint16_t value = stored >> shift_;
      const uint32_t scaled = value * uint32_t{UINT16_MAX} / most;
      if (stored != value << shift_ && (stored < scaled || stored > scaled + 1)) {
        fail(ErrorKind::request, "PNG: sBIT gives {} bits, but {} in row {} uses more; give --bits 16 to keep them all",
             16 - shift_, stored, y);
      }
      std::memcpy(row + at, &value, 2);
    }
  }

  Decoder decoder_;
  j2k::Bytes rows_;
  size_t row_bytes_ = 0;
  int passes_ = 1;
  int shift_ = 0;
};

}  // namespace

std::unique_ptr<RasterFile> open_png(const j2k::SourcePtr& source, const ReadOptions& options) {
  return std::make_unique<PngFile>(source, options);
}

}  // namespace nitf::formats
