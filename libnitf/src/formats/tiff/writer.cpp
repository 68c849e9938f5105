// An uncompressed TIFF in strips. Its pixels follow each other in the file, after room for the header.
#include <algorithm>
#include <future>

#include "formats/row_packer.hpp"
#include "formats/tiff/header.hpp"
#include "formats/writers.hpp"
#include "support/checked.hpp"

namespace nitf::formats {
namespace {

class TiffWriter final : public Writer {
 public:
  TiffWriter(j2k::Sink& out, Description image, j2k::Warnings& warnings, std::vector<std::string>& notes)
      : out_(out), header_(std::move(image), warnings, notes) {}

  void begin(const j2k::RasterInfo& info) override {
    constexpr uint64_t kStripBytes = uint64_t{64} << 10, kPage = 4096;
    header_.set_raster(info);
    packer_ = RowPacker(info.type, info.width, info.bands.size(), tiff_sample_bits(info), std::endian::little);
    pitch_ = packer_.row_bytes();
    form_.strip_rows = std::clamp<uint64_t>(kStripBytes / packer_.row_bytes(), 1, info.height);
    const uint64_t length = support::checked_product(packer_.row_bytes(), info.height);
    const uint64_t strip = packer_.row_bytes() * form_.strip_rows;
    // The kernel takes whole pages fastest.
    const uint64_t alignment = length >= uint64_t{1} << 20 ? kPage : 8;
    next_ = support::ceil_div(header_.most_bytes(1, support::ceil_div(length, strip)), alignment) * alignment;
    form_.big = next_ + length > UINT32_MAX;
    level_ = {info.width, info.height};
    for (uint64_t at = 0; at < length; at += strip) level_.chunks.push_back({next_ + at, std::min(strip, length - at)});
  }

  void write(std::span<const j2k::BandRows> strip) override {
    packer_.pack(strip, [&](auto rows) { next_ = write_rows(out_, next_, rows, packer_.row_bytes(), pitch_); });
  }

  bool takes_panels(const j2k::RasterInfo& raster) const override { return tiff_sample_bits(raster) > 1; }

  void start_panel(uint32_t left, uint32_t width) override {
    const j2k::RasterInfo& info = header_.raster();
    packer_ = RowPacker(info.type, width, info.bands.size(), tiff_sample_bits(info), std::endian::little);
    next_ = level_.chunks.front().offset + left * (pitch_ / info.width);
  }

  bool takes_depth_last() const override { return tiff_sample_bits(header_.raster()) > 1; }

  Capacity finish(const j2k::RasterInfo& raster) override {
    loading_.get();
    header_.set_raster(raster);
    out_.write_at(0, header_.bytes(form_, {&level_, 1}));
    return header_.capacity();
  }

 private:
  // Loading libtiff takes as long as decoding a small window does, so the two go on together.
  std::future<void> loading_ = std::async(std::launch::async | std::launch::deferred, [] { libtiff(); });
  j2k::Sink& out_;
  TiffHeader header_;
  TiffForm form_;
  TiffLevel level_;
  RowPacker packer_;
  uint64_t next_ = 0, pitch_ = 0;
};

}  // namespace

WriterPtr tiff_writer(j2k::Sink& out, Description image, j2k::Warnings& warnings, std::vector<std::string>& notes) {
  return std::make_unique<TiffWriter>(out, std::move(image), warnings, notes);
}

}  // namespace nitf::formats
