// Digital Terrain Elevation Data (MIL-PRF-89020B): a record for each meridian from the west, each from the south.
#include "formats/items.hpp"
#include "formats/raster_file.hpp"
#include "header/field_value.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

constexpr uint64_t kLabelBytes = 80, kHeaderBytes = 3428, kRecordLead = 8, kChecksumBytes = 4;
constexpr double kVoid = -32767;

class DtedFile final : public RasterFile {
 public:
  DtedFile(j2k::SourcePtr source, const ReadOptions& options) : source_(std::move(source)) {
    while (start_ < 2 * kLabelBytes && read_text(*source_, start_, 3) != "UHL") start_ += kLabelBytes;  // Tape labels.
    header_ = read_text(*source_, start_, kLabelBytes);
    if (!header_.starts_with("UHL") || header_.size() < kLabelBytes)
      support::fail(j2k::ErrorKind::malformed, "DTED: there is no user header label");
    set_shape(number(47, 4), number(51, 4), 1, j2k::SampleType::i16, 16, options.limits);
    if (source_->size() < record_at(info_.width))
      support::fail(j2k::ErrorKind::truncated, "DTED: the file is too short for {} x {} posts", info_.width,
                    info_.height);
    // Intervals are in tenths of a second, and posts are the centres of pixels.
    const double across = number(20, 4) / 36000.0, down = number(24, 4) / 36000.0;
    georeference.affine = {angle(4) - across / 2, across, 0, angle(12) + (info_.height - 0.5) * down, 0, -down};
    georeference.system = {4326};
    description.no_data = kVoid;
    description.bands[0].unit = "m";
    description.metadata.emplace_back(kVerticalSystem, kEgm96Heights);
    columns_ = info_.width;
  }

  bool seeks() const override { return true; }
  void prepare(uint32_t left, uint32_t width, int /*threads*/) override {
    left_ = left;
    columns_ = width;
  }

  void read(Strip strip) override {
    const Destination& rows = strip[0];
    j2k::Bytes posts(2 * size_t{rows.count});
    for (uint32_t x = left_; x < left_ + columns_; ++x) {
      source_->read(record_at(x) + kRecordLead + 2 * uint64_t{info_.height - rows.first - rows.count}, posts);
      for (size_t row = 0; row < rows.count; ++row) {
        const uint8_t* post = &posts[posts.size() - 2 * (row + 1)];
        const int magnitude = (post[0] & 0x7F) << 8 | post[1];
        reinterpret_cast<int16_t*>(rows.data + row * rows.stride)[x] = post[0] & 0x80 ? -magnitude : magnitude;
      }
    }
  }

 private:
  uint64_t record_at(uint32_t column) const {
    return start_ + kHeaderBytes + column * (kRecordLead + 2 * uint64_t{info_.height} + kChecksumBytes);
  }

  uint32_t number(size_t offset, size_t length) const {
    const std::string digits = header_.substr(offset, length);
    if (!is_digits(digits))
      support::fail(j2k::ErrorKind::malformed, "DTED: {} at byte {} is no number", quote(digits), start_ + offset);
    return std::stoi(digits);
  }

  /// DDDMMSSH
  double angle(size_t offset) const {
    const double degrees = number(offset, 3) + number(offset + 3, 2) / 60.0 + number(offset + 5, 2) / 3600.0;
    return header_[offset + 7] == 'W' || header_[offset + 7] == 'S' ? -degrees : degrees;
  }

  j2k::SourcePtr source_;
  std::string header_;
  uint64_t start_ = 0;
  uint32_t left_ = 0, columns_ = 0;
};

}  // namespace

std::unique_ptr<RasterFile> open_dted(const j2k::SourcePtr& source, const ReadOptions& options) {
  return std::make_unique<DtedFile>(source, options);
}

}  // namespace nitf::formats
