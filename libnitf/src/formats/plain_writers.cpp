// Formats that are samples after a line or two of text, or none: PGM, PPM, PGX and raw.
#include "formats/roles.hpp"
#include "formats/row_packer.hpp"
#include "formats/writers.hpp"
#include "security/remarks.hpp"
#include "support/checked.hpp"
#include "support/text.hpp"

namespace nitf::formats {
namespace {

using j2k::ErrorKind;

class PnmWriter final : public Writer {
 public:
  PnmWriter(j2k::Sink& out, const Description& image, bool colour)
      : out_(out),
        marking_(security::sentence(image.marking, image.file_marking)),
        bands_(colour ? 3 : 1),
        holds_colours_(image.bands.size() == 1 || starts_with(image, kRgb)) {}

  void begin(const j2k::RasterInfo& info) override {
    const char* format = bands_ == 3 ? "PPM" : "PGM";
    if (info.bands.size() != bands_ && info.bands.size() != 1) {
      support::fail(ErrorKind::request, "{} holds {}, and there are {}; choose with --bands, or write a .tif", format,
                    bands_ == 3 ? "three bands" : "one band", info.bands.size());
    }
    require_unsigned(info, 16, format);
    const int bits = deepest_band(info);
    const std::string comment = marking_.empty() ? "" : "# " + support::escape_controls(marking_) + "\n";
    out_.write(bytes_of(
        fmt::format("P{}\n{}{} {}\n{}\n", bands_ == 3 ? 6 : 5, comment, info.width, info.height, (1 << bits) - 1)));
    packer_ = RowPacker(info.type, info.width, bands_, whole_bytes_for(bits), std::endian::big);
  }

  void write(std::span<const j2k::BandRows> strip) override {
    const std::array<j2k::BandRows, 3> grey = {strip[0], strip[0], strip[0]};
    packer_.pack(strip.size() == bands_ ? strip : grey, [&](auto rows) { out_.write(rows); });
  }

  Capacity finish(const j2k::RasterInfo& /*raster*/) override {
    return {.format = bands_ == 3 ? "PPM" : "PGM",
            .marking = Held::yes,
            .colours = held_if(holds_colours_),
            .depth = Held::yes};
  }

 private:
  j2k::Sink& out_;
  std::string marking_;
  size_t bands_;
  bool holds_colours_;
  RowPacker packer_;
};

class RawWriter final : public Writer {
 public:
  explicit RawWriter(j2k::Sink& out) : out_(out) {}

  void begin(const j2k::RasterInfo& info) override {
    info_ = info;
    bits_ = whole_bytes_for(deepest_band(info));
    uint64_t offset = 0;
    for (const j2k::BandInfo& band : info.bands) {
      offsets_.push_back(offset);
      offset = support::checked_sum(offset, support::checked_product(band.width, band.height, bits_ / 8));
    }
  }

  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t band = 0; band < strip.size(); ++band) {
      const uint64_t width = info_.bands[band].width;
      RowPacker packer(info_.type, panel_width_.value_or(width), 1, bits_, std::endian::little);
      packer.pack(strip.subspan(band, 1), [&](auto rows) {
        offsets_[band] = write_rows(out_, offsets_[band], rows, packer.row_bytes(), width * bits_ / 8);
      });
    }
  }

  bool takes_panels(const j2k::RasterInfo& /*raster*/) const override { return true; }

  void start_panel(uint32_t left, uint32_t width) override {
    panel_width_ = width;
    for (size_t band = 0; band < offsets_.size(); ++band)
      offsets_[band] = (uint64_t{info_.width} * info_.height * band + left) * bits_ / 8;
  }

  Capacity finish(const j2k::RasterInfo& /*raster*/) override { return {.format = "a raw file"}; }

 private:
  j2k::Sink& out_;
  j2k::RasterInfo info_;
  int bits_ = 8;
  std::vector<uint64_t> offsets_;
  std::optional<uint32_t> panel_width_;
};

class PgxWriter final : public Writer {
 public:
  explicit PgxWriter(SinkFor file_for) : file_for_(std::move(file_for)) {}

  void begin(const j2k::RasterInfo& info) override {
    if (has_real_samples(info))
      support::fail(ErrorKind::request, "PGX holds integers, and these samples are floating point; write a .tif");
    info_ = info;
    for (const j2k::BandInfo& band : info.bands) {
      files_.push_back(&file_for_(files_.size()));
      files_.back()->write(
          bytes_of(fmt::format("PG ML {} {} {} {}\n", band.is_signed ? '-' : '+', band.bits, band.width, band.height)));
    }
  }

  void write(std::span<const j2k::BandRows> strip) override {
    for (size_t index = 0; index < strip.size(); ++index) {
      const j2k::BandInfo& band = info_.bands[index];
      RowPacker packer(info_.type, band.width, 1, whole_bytes_for(band.bits), std::endian::big);
      packer.pack(strip.subspan(index, 1), [&](auto rows) { files_[index]->write(rows); });
    }
  }

  Capacity finish(const j2k::RasterInfo& /*raster*/) override { return {.format = "PGX", .depth = Held::yes}; }

 private:
  SinkFor file_for_;
  j2k::RasterInfo info_;
  std::vector<j2k::Sink*> files_;
};

}  // namespace

WriterPtr pnm_writer(j2k::Sink& out, const Description& image, bool colour) {
  return std::make_unique<PnmWriter>(out, image, colour);
}

WriterPtr raw_writer(j2k::Sink& out) { return std::make_unique<RawWriter>(out); }

WriterPtr pgx_writer(SinkFor file_for) { return std::make_unique<PgxWriter>(std::move(file_for)); }

}  // namespace nitf::formats
