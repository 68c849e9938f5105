#include <png.h>

#include <algorithm>
#include <cmath>
#include <exception>

#include "formats/items.hpp"
#include "formats/row_packer.hpp"
#include "formats/writers.hpp"
#include "security/remarks.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

// Imagery is noisy: searching for repeats (zlib's default strategy) is slower and gains little.
constexpr int kRunLengthStrategy = 3;

class PngWriter final : public Writer {
 public:
  PngWriter(j2k::Sink& out, Description image)
      : out_(out),
        image_(std::move(image)),
        png_(png_create_write_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {})),
        header_(png_create_info_struct(png_)) {
    if (!header_) throw std::bad_alloc();
  }
  PngWriter(const PngWriter&) = delete;
  PngWriter& operator=(const PngWriter&) = delete;
  ~PngWriter() override { png_destroy_write_struct(&png_, &header_); }

  void begin(const j2k::RasterInfo& info) override {
    static constexpr int kTypes[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GA, PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGBA};
    const size_t bands = info.bands.size();
    if (bands > std::size(kTypes)) {
      support::fail(j2k::ErrorKind::request,
                    "PNG holds up to four bands, and there are {}; choose with --bands, or write a .tif", bands);
    }
    require_unsigned(info, 16, "PNG");
    const bool bilevel = bands == 1 && info.type == j2k::SampleType::u8 && info.bands[0].bits == 1;
    const int bits = bilevel ? 1 : deepest_band(info) <= 8 ? 8 : 16;
    const bool has_palette = bands == 1 && bits <= 8 && !image_.bands[0].palette.empty();
    const bool has_transparent_value = bands % 2 == 1 && has_no_data_below(1 << bits);
    image_.raster = info;
    prepare(bits, has_palette, has_transparent_value);
    packer_ = RowPacker(info.type, info.width, bands, bits, std::endian::big);
    rows_left_ = info.height;
    call([&] {
      png_set_write_fn(png_, this, on_bytes, [](png_structp) {});
      png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      png_set_IHDR(png_, header_, info.width, info.height, bits,
                   has_palette ? PNG_COLOR_TYPE_PALETTE : kTypes[bands - 1], PNG_INTERLACE_NONE,
                   PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
      if (has_palette) {
        png_set_PLTE(png_, header_, colours_.data(), 1 << bits);
      } else if (!bilevel) {
        png_set_filter(png_, 0, PNG_FILTER_PAETH);
        png_set_compression_strategy(png_, kRunLengthStrategy);
      }
      if (has_transparent_value) add_transparent_value(has_palette);
      add_icc_profile();
      for (Item& item : texts_) add_text(item);
      png_write_info(png_, header_);
    });
  }

  void write(std::span<const j2k::BandRows> strip) override {
    packer_.pack(strip, [&](std::span<const uint8_t> rows) {
      call([&] {
        for (size_t at = 0; at < rows.size(); at += packer_.row_bytes(), --rows_left_) png_write_row(png_, &rows[at]);
        if (rows_left_ == 0) png_write_end(png_, nullptr);
      });
    });
  }

  Capacity finish(const j2k::RasterInfo& /*raster*/) override { return capacity_; }

 private:
  /// libpng's errors come back through `longjmp`, so `function` must have nothing to destroy.
  template <class Function>
  void call(const Function& function) {
    if (setjmp(png_jmpbuf(png_))) std::rethrow_exception(failure_);
    function();
  }

  static void on_error(png_structp png, png_const_charp message) {
    auto& self = *static_cast<PngWriter*>(png_get_error_ptr(png));
    if (!self.failure_) self.failure_ = std::make_exception_ptr(j2k::Error(j2k::ErrorKind::io, message));
    png_longjmp(png, 1);
  }

  static void on_bytes(png_structp png, png_bytep data, size_t size) {
    auto& self = *static_cast<PngWriter*>(png_get_io_ptr(png));
    try {
      self.out_.write({data, size});
    } catch (...) {
      self.failure_ = std::current_exception();
    }
    if (self.failure_) png_error(png, "");
  }

  bool has_no_data_below(int end) const {
    const double value = image_.no_data.value_or(-1);
    return value >= 0 && value < end && value == std::floor(value);
  }

  /// Does all that allocates, which libpng must not jump over.
  void prepare(int bits, bool has_palette, bool has_transparent_value) {
    const size_t bands = image_.bands.size();
    Roles implied = bands >= 3 ? kRgb : Roles{bands == 1 ? image_.bands[0].role : Role::grey};
    if (bands % 2 == 0) implied.push_back(Role::alpha);
    Items items = items_of(image_, implied);
    add_depth_items(image_.raster, bits, items);
    if (!has_transparent_value) add_no_data_item(image_, items);
    if (const std::string marking = security::sentence(image_.marking, image_.file_marking); !marking.empty())
      texts_.push_back({"Warning", marking});  // PNG's keyword for the nature of the content.
    for (Item& item : flattened(items)) {
      constexpr size_t kLongestKeyword = 79;
      std::ranges::replace_if(
          item.name, [](char c) { return !support::is_printable(c); }, '_');
      if (!support::trim(item.name).empty()) texts_.push_back({item.name.substr(0, kLongestKeyword), item.value});
    }
    for (size_t colour = 0; has_palette && colour < 3; ++colour) {
      const std::vector<uint16_t> values = palette_colour(image_.bands[0], colour, colours_.size());
      const auto member = std::array{&png_color::red, &png_color::green, &png_color::blue}[colour];
      for (size_t index = 0; index < colours_.size(); ++index) colours_[index].*member = values[index] >> 8;
    }
    const bool alpha_is_last = image_.bands.back().role == Role::alpha && bands % 2 == 0;
    capacity_ = {.format = "PNG",
                 .marking = Held::yes,
                 .colours = held_if(starts_with(image_, kRgb), Held::aside),
                 .alpha = held_if(alpha_is_last, Held::aside),
                 .complex_parts = Held::aside,
                 .no_data = held_if(has_transparent_value, Held::aside),
                 .palette = held_if(has_palette),
                 .depth = Held::yes,
                 .scale = Held::aside,
                 .band_names = Held::yes,
                 .wavelengths = Held::yes,
                 .time = Held::yes,
                 .metadata = Held::yes};
  }

  void add_transparent_value(bool has_palette) {
    const auto value = static_cast<png_uint_16>(image_.no_data.value_or(0));
    const png_color_16 colour{.red = value, .green = value, .blue = value, .gray = value};
    if (!has_palette) return png_set_tRNS(png_, header_, nullptr, 0, &colour);
    std::array<png_byte, 256> opacity{};
    std::fill_n(opacity.begin(), value, 255);
    png_set_tRNS(png_, header_, opacity.data(), value + 1, nullptr);
  }

  /// libpng leaves out a profile that does not suit the bands.
  void add_icc_profile() {
    if (image_.icc_profile.empty()) return;
    png_set_benign_errors(png_, 1);
    png_set_iCCP(png_, header_, "ICC profile", 0, image_.icc_profile.data(), image_.icc_profile.size());
    capacity_.icc_profile = held_if(png_get_valid(png_, header_, PNG_INFO_iCCP));
  }

  void add_text(Item& item) {
    const png_text text{.compression = PNG_ITXT_COMPRESSION_NONE, .key = item.name.data(), .text = item.value.data()};
    png_set_text(png_, header_, &text, 1);
  }

  j2k::Sink& out_;
  Description image_;
  Capacity capacity_;
  Items texts_;
  std::array<png_color, 256> colours_{};
  std::exception_ptr failure_;
  png_structp png_;
  png_infop header_;
  RowPacker packer_;
  uint32_t rows_left_ = 0;
};

}  // namespace

WriterPtr png_writer(j2k::Sink& out, Description image) { return std::make_unique<PngWriter>(out, std::move(image)); }

}  // namespace nitf::formats
