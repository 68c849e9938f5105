// Samples without compression: raw, PNM (with PAM) and PGX.

#include <algorithm>
#include <bit>
#include <cstring>

#include "formats/items.hpp"
#include "formats/raster_file.hpp"
#include "header/field_value.hpp"
#include "support/ascii.hpp"
#include "support/checked.hpp"

namespace nitf::formats {
namespace {

using j2k::ErrorKind;
using support::fail;
using Interleave = RawLayout::Interleave;

constexpr size_t kReadSize = size_t{256} << 10;

template <size_t kSize>
void reverse_each(std::span<uint8_t> bytes) {
  size_t i = 0;
  if constexpr (kSize == 2) {
    using Words = uint16_t __attribute__((vector_size(16)));
    for (Words words; i + sizeof words <= bytes.size(); i += sizeof words) {
      std::memcpy(&words, &bytes[i], sizeof words);
      words = words << 8 | words >> 8;
      std::memcpy(&bytes[i], &words, sizeof words);
    }
  }
  for (; i < bytes.size(); i += kSize) std::reverse(bytes.data() + i, bytes.data() + i + kSize);
}

class PackedFile final : public RasterFile {
 public:
  PackedFile(j2k::SourcePtr source, uint64_t start, const RawLayout& layout, int bits, const j2k::Limits& limits)
      : source_(std::move(source)), start_(start), layout_(layout), size_(j2k::sample_size(layout.type)) {
    set_shape(layout.width, layout.height, layout.bands, layout.type, bits, limits);
    if (source_->size() - start < size_of(layout)) {
      fail(ErrorKind::truncated, "the file is too short: {} x {} pixels in {} band(s) take {} bytes, but it has {}",
           layout.width, layout.height, layout.bands, size_of(layout), source_->size() - start);
    }
  }

  bool seeks() const override { return true; }

  void read(Strip strip) override {
    if (layout_.interleave == Interleave::band || strip.size() == 1) {
      for (size_t band = 0; band < strip.size(); ++band) read_band(band, strip[band]);
    } else {
      read_interleaved(strip);
    }
  }

 private:
  size_t row_bytes() const { return layout_.width * size_; }

  void fetch(uint64_t offset, std::span<uint8_t> out) const {
    source_->read(start_ + offset, out);
    if (size_ == 1 || layout_.big_endian == (std::endian::native == std::endian::big)) return;
    (size_ == 2 ? reverse_each<2> : size_ == 4 ? reverse_each<4> : reverse_each<8>)(out);
  }

  void read_band(size_t band, const Destination& to) const {
    const uint32_t rows_at_once = to.stride == row_bytes() ? to.count : 1;
    for (uint32_t row = 0; row < to.count; row += rows_at_once) {
      fetch((band * layout_.height + to.first + row) * row_bytes(),
            {to.data + row * to.stride, rows_at_once * row_bytes()});
    }
  }

  void read_interleaved(Strip strip) {
    buffer_.resize(row_bytes() * strip.size());
    for (uint32_t y = strip[0].first; y < strip[0].first + strip[0].count; ++y) {
      fetch(y * buffer_.size(), buffer_);
      if (layout_.interleave == Interleave::pixel) {
        scatter(buffer_.data(), layout_.width, size_, strip, 0, y);
        continue;
      }
      for (size_t band = 0; band < strip.size(); ++band) {
        scatter(buffer_.data() + band * row_bytes(), layout_.width, size_, strip.subspan(band, 1), 0, y);
      }
    }
  }

  j2k::SourcePtr source_;
  uint64_t start_;
  RawLayout layout_;
  size_t size_;
  j2k::Bytes buffer_;
};

/// Reads the text of a header, or of samples.
class Scanner {
 public:
  Scanner(j2k::SourcePtr source, std::string_view format) : source_(std::move(source)), format_(format) {}
  uint64_t offset() const { return offset_; }

  /// -1 at the end.
  int peek() {
    if (offset_ == source_->size()) return -1;
    if (offset_ - buffer_start_ >= buffer_.size()) {
      buffer_.resize(std::min<uint64_t>(offset_ == 0 ? 4096 : kReadSize, source_->size() - offset_));
      source_->read(buffer_start_ = offset_, buffer_);
    }
    return buffer_[offset_ - buffer_start_];
  }

  int take(std::string_view expected) {
    const int next = peek();
    if (next < 0) reject(expected);
    ++offset_;
    return next;
  }

  /// The next character that is neither space nor comment.
  int skip_blanks() {
    for (; support::is_space(peek()) || peek() == '#'; ++offset_) {
      if (peek() == '#') skip_to_line_end();
      if (peek() < 0) break;
    }
    return peek();
  }

  std::string word() {
    std::string text;
    for (skip_blanks(); text.size() < 32 && (support::is_alpha(peek()) || peek() == '_');)
      text += static_cast<char>(take(""));
    return text;
  }

  uint32_t number(std::string_view what, uint32_t least, uint32_t most) {
    const bool found = support::is_digit(skip_blanks());
    uint64_t value = 0;
    while (support::is_digit(peek()) && value <= most) value = value * 10 + (take(what) - '0');
    if (!found || value < least || value > most) reject(fmt::format("{} from {} to {}", what, least, most));
    return static_cast<uint32_t>(value);
  }

  /// Takes the one space that ends a header. CR LF counts as one if the samples then fill the file exactly.
  void end_header(uint64_t sample_bytes) {
    if (peek() == '#') skip_to_line_end();
    const int last = take("the end of the header");
    if (!support::is_space(last)) reject("the end of the header");
    if (last == '\r' && peek() == '\n' && source_->size() - offset_ - 1 == sample_bytes) ++offset_;
  }

  void skip_to_line_end() {
    const bool kept = comments.size() < kMostComments && peek() == '#';
    if (kept) comments.emplace_back();
    for (; peek() >= 0 && peek() != '\n' && peek() != '\r'; ++offset_) {
      if (kept && comments.back().size() < kLongestComment) comments.back() += static_cast<char>(peek());
    }
  }

  [[noreturn]] void reject(std::string_view expected) {
    if (peek() < 0) fail(ErrorKind::truncated, "{}: the file ends at byte {}, before {}", format_, offset_, expected);
    fail(ErrorKind::malformed, "{}: expected {} at byte {}", format_, expected, offset_);
  }

  static constexpr size_t kMostComments = 256, kLongestComment = 4096;
  std::vector<std::string> comments;  ///< Each with its #.

 private:
  j2k::SourcePtr source_;
  std::string_view format_;
  j2k::Bytes buffer_;
  uint64_t offset_ = 0, buffer_start_ = 0;
};

/// P1 to P4: samples in decimal, or bits. In a bitmap 1 is black, so it is inverted.
class SlowPnmFile final : public RasterFile {
 public:
  SlowPnmFile(Scanner scanner, char kind, const RawLayout& layout, uint32_t most, const j2k::Limits& limits)
      : scanner_(std::move(scanner)), kind_(kind), most_(most) {
    set_shape(layout.width, layout.height, layout.bands, layout.type, std::bit_width(most), limits);
  }

  void read(Strip strip) override {
    const size_t size = j2k::sample_size(info_.type);
    for (uint32_t row = 0; row < strip[0].count; ++row) {
      for (size_t x = 0; x < info_.width; ++x) {
        for (const Destination& band : strip) {
          const auto value = static_cast<uint16_t>(next_sample(x));
          uint8_t* to = band.data + row * band.stride + x * size;
          if (size == 1) *to = static_cast<uint8_t>(value);
          if (size == 2) std::memcpy(to, &value, size);
        }
      }
    }
  }

 private:
  uint32_t next_sample(size_t x) {
    if (kind_ == '4') {
      if (x % 8 == 0) bits_ = scanner_.take("the last row");
      return ~bits_ >> (7 - x % 8) & 1;
    }
    if (kind_ != '1') return scanner_.number("a sample", 0, most_);
    if (scanner_.skip_blanks() != '0' && scanner_.peek() != '1') scanner_.reject("0 or 1");
    return scanner_.take("a sample") == '0';
  }

  Scanner scanner_;
  char kind_;
  uint32_t most_;
  uint32_t bits_ = 0;
};

struct PnmHeader {
  RawLayout layout{.big_endian = true, .interleave = Interleave::pixel};
  uint32_t most = 1;
  bool rgb = false, alpha = false;
};

PnmHeader read_pam_header(Scanner& scanner) {
  PnmHeader header;
  for (std::string key; (key = scanner.word()) != "ENDHDR";) {
    if (key == "WIDTH") {
      header.layout.width = scanner.number("a width", 1, UINT32_MAX);
    } else if (key == "HEIGHT") {
      header.layout.height = scanner.number("a height", 1, UINT32_MAX);
    } else if (key == "DEPTH") {
      header.layout.bands = scanner.number("a depth", 1, UINT32_MAX);
    } else if (key == "MAXVAL") {
      header.most = scanner.number("a maximum", 1, UINT16_MAX);
    } else if (key == "TUPLTYPE") {
      const std::string type = scanner.word();
      header.rgb = type.starts_with("RGB");
      header.alpha = type.ends_with("_ALPHA");
      scanner.skip_to_line_end();
    } else {
      scanner.reject("a keyword or ENDHDR");
    }
  }
  return header;
}

PnmHeader read_pnm_header(Scanner& scanner, char kind) {
  PnmHeader header;
  header.layout.width = scanner.number("a width", 1, UINT32_MAX);
  header.layout.height = scanner.number("a height", 1, UINT32_MAX);
  if (kind != '1' && kind != '4') header.most = scanner.number("a maximum", 1, UINT16_MAX);
  header.rgb = kind == '3' || kind == '6';
  header.layout.bands = header.rgb ? 3 : 1;
  return header;
}

}  // namespace

uint64_t size_of(const RawLayout& layout) {
  return support::checked_product(layout.width, layout.height, layout.bands, j2k::sample_size(layout.type));
}

std::unique_ptr<RasterFile> open_raw(j2k::SourcePtr source, const RawLayout& layout, const j2k::Limits& limits) {
  if (source->size() > size_of(layout)) {
    fail(ErrorKind::request, "the file is too long: it has {} bytes, but --raw describes {}; check the size and type",
         source->size(), size_of(layout));
  }
  auto file = std::make_unique<PackedFile>(std::move(source), 0, layout, 8 * j2k::sample_size(layout.type), limits);
  guess_colours(file->description);
  return file;
}

std::unique_ptr<RasterFile> open_pnm(const j2k::SourcePtr& source, const ReadOptions& options) {
  Scanner scanner(source, "PNM");
  scanner.take("P");
  const auto kind = static_cast<char>(scanner.take("a digit"));
  PnmHeader header = kind == '7' ? read_pam_header(scanner) : read_pnm_header(scanner, kind);
  RawLayout& layout = header.layout;
  const int bits = std::bit_width(header.most);
  layout.type = j2k::integer_type(bits, false);
  const uint64_t least_bytes = kind == '4' ? support::ceil_div(layout.width, 8) * layout.height : size_of(layout);
  scanner.end_header(least_bytes);
  Items remarks;
  for (const std::string& comment : scanner.comments)
    remarks.push_back({fmt::format("COMMENT_{}", remarks.size() + 1), to_utf8(support::trim(comment.substr(1)))});
  std::unique_ptr<RasterFile> file;
  if (kind >= '5') {
    file = std::make_unique<PackedFile>(source, scanner.offset(), layout, bits, options.limits);
    if (const uint64_t extra = source->size() - scanner.offset() - least_bytes; extra > 2) {
      support::warn(file->warnings, "PNM: {} bytes after the first image were ignored", extra);
    }
  } else if (source->size() < least_bytes / 2) {
    fail(ErrorKind::truncated, "PNM: the file is too short for {} x {} pixels", layout.width, layout.height);
  } else {
    file = std::make_unique<SlowPnmFile>(std::move(scanner), kind, layout, header.most, options.limits);
  }
  if (header.rgb && layout.bands >= 3) set_roles(file->description, kRgb);
  if (header.alpha && layout.bands == 2) set_roles(file->description, {Role::grey});
  if (header.alpha && layout.bands >= 2) file->description.bands.back().role = Role::alpha;
  apply_items(remarks, file->description);
  return file;
}

std::unique_ptr<RasterFile> open_pgx(const j2k::SourcePtr& source, const ReadOptions& options) {
  Scanner scanner(source, "PGX");
  scanner.word();
  const std::string order = scanner.word();
  if (order != "ML" && order != "LM") scanner.reject("ML or LM");
  const bool is_signed = scanner.skip_blanks() == '-';
  if (is_signed || scanner.peek() == '+') scanner.take("a sign");
  const auto bits = static_cast<int>(scanner.number("a depth", 1, 38));
  RawLayout layout{.type = j2k::integer_type(bits, is_signed), .big_endian = order == "ML"};
  layout.width = scanner.number("a width", 1, UINT32_MAX);
  layout.height = scanner.number("a height", 1, UINT32_MAX);
  scanner.end_header(size_of(layout));
  return std::make_unique<PackedFile>(source, scanner.offset(), layout, bits, options.limits);
}

}  // namespace nitf::formats
