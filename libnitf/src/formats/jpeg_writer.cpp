#include <csetjmp>
#include <cstdio>
#include <exception>

// clang-format off
#include <jpeglib.h>
// clang-format on

#include "formats/row_packer.hpp"
#include "formats/writers.hpp"
#include "security/remarks.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

class JpegWriter final : public Writer {
 public:
  JpegWriter(j2k::Sink& out, std::string marking, int quality)
      : out_(out), marking_(std::move(marking)), quality_(quality), buffer_(size_t{64} << 10) {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = on_error;
    destination_.init_destination = [](j_compress_ptr jpeg) { of(jpeg).flush(0); };
    destination_.term_destination = [](j_compress_ptr jpeg) {
      of(jpeg).flush(of(jpeg).buffer_.size() - jpeg->dest->free_in_buffer);
    };
    destination_.empty_output_buffer = [](j_compress_ptr jpeg) -> boolean {
      of(jpeg).flush(of(jpeg).buffer_.size());
      return TRUE;
    };
  }
  JpegWriter(const JpegWriter&) = delete;
  JpegWriter& operator=(const JpegWriter&) = delete;
  ~JpegWriter() override { jpeg_destroy_compress(&jpeg_); }

  void begin(const j2k::RasterInfo& info) override {
    const size_t bands = info.bands.size();
    if (bands != 1 && bands != 3)
      support::fail(j2k::ErrorKind::request, "JPEG holds one band or three, not {}; choose with --bands", bands);
    if (info.width > JPEG_MAX_DIMENSION || info.height > JPEG_MAX_DIMENSION) {
      support::fail(j2k::ErrorKind::request, "JPEG holds {} pixels a side, not {} x {}; use --reduce or --window",
                    JPEG_MAX_DIMENSION, info.width, info.height);
    }
    require_unsigned(info, 8, "JPEG");
    packer_ = RowPacker(info.type, info.width, bands, 8, std::endian::big);
    call([&] {
      jpeg_create_compress(&jpeg_);
      jpeg_.dest = &destination_;
      jpeg_.image_width = info.width;
      jpeg_.image_height = info.height;
      jpeg_.input_components = static_cast<int>(bands);
      jpeg_.in_color_space = bands == 3 ? JCS_RGB : JCS_GRAYSCALE;
      jpeg_set_defaults(&jpeg_);
      jpeg_set_quality(&jpeg_, quality_, TRUE);
      // Maps and annotations have thin coloured lines, which subsampled chroma would smear.
      jpeg_.comp_info[0].h_samp_factor = jpeg_.comp_info[0].v_samp_factor = 1;
      jpeg_start_compress(&jpeg_, TRUE);
      if (!marking_.empty())
        jpeg_write_marker(&jpeg_, JPEG_COM, bytes_of(marking_).data(), static_cast<unsigned>(marking_.size()));
    });
  }

  void write(std::span<const j2k::BandRows> strip) override {
    packer_.pack(strip, [&](std::span<const uint8_t> rows) {
      call([&] {
        for (size_t at = 0; at < rows.size(); at += packer_.row_bytes()) {
          auto* row = const_cast<JSAMPLE*>(&rows[at]);
          jpeg_write_scanlines(&jpeg_, &row, 1);
        }
        if (jpeg_.next_scanline == jpeg_.image_height) jpeg_finish_compress(&jpeg_);
      });
    });
  }

  Capacity finish(const j2k::RasterInfo& /*raster*/) override {
    return {.format = "JPEG", .marking = Held::yes, .colours = Held::yes};
  }

 private:
  /// libjpeg's errors come back through `longjmp`, so `function` must have nothing to destroy.
  template <class Function>
  void call(const Function& function) {
    if (setjmp(escape_)) std::rethrow_exception(failure_);
    function();
  }

  template <class State>
  static JpegWriter& of(State* jpeg) {
    return *static_cast<JpegWriter*>(jpeg->client_data);
  }

  static void on_error(j_common_ptr jpeg) {
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    of(jpeg).failure_ = std::make_exception_ptr(j2k::Error(j2k::ErrorKind::io, message));
    std::longjmp(of(jpeg).escape_, 1);
  }

  void flush(size_t size) {
    try {
      out_.write({buffer_.data(), size});
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (failure_) std::longjmp(escape_, 1);
    destination_.next_output_byte = buffer_.data();
    destination_.free_in_buffer = buffer_.size();
  }

  j2k::Sink& out_;
  std::string marking_;
  int quality_;
  j2k::Bytes buffer_;
  jpeg_compress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  jpeg_destination_mgr destination_{};
  std::jmp_buf escape_{};
  std::exception_ptr failure_;
  RowPacker packer_;
};

}  // namespace

WriterPtr jpeg_writer(j2k::Sink& out, const Description& image, int quality) {
  return std::make_unique<JpegWriter>(out, security::sentence(image.marking, image.file_marking), quality);
}

}  // namespace nitf::formats
