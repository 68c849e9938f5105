#include "render/banner.hpp"

#include <algorithm>
#include <cmath>

#include "render/canvas.hpp"
#include "render/lettering.hpp"
#include "support/fail.hpp"
#include "support/text.hpp"

namespace nitf::render {
namespace {

constexpr double kSmallestLetters = 7, kLargestLetters = 48, kBannerLineSpacing = 1.8;
/// The colours of the United States' cover sheets and labels, by classification.
constexpr uint32_t kBackgrounds[] = {0x007A33, 0x502B85, 0x0033A0, 0xC8102E, 0xD96D00};

Text banner_line(std::string words, double height) {
  return {.utf8 = std::move(words), .height = height, .font = {.bold = true}, .colour = {255, 255, 255}};
}

double width_of(const Text& text) { return bounds_of({text}).right; }

/// As large as suits the picture, then smaller, and at last on several lines.
std::vector<Text> set_lines(const std::string& words, uint32_t width, uint32_t height) {
  const double room = width * 0.96,
               wanted = std::clamp(std::min(width, height) / 36.0, kSmallestLetters + 2, kLargestLetters);
  const double size = std::clamp(wanted * room / width_of(banner_line(words, wanted)), kSmallestLetters, wanted) * 0.99;
  std::vector<Text> lines;
  for (const std::string_view word : support::split(words, ' ')) {
    const bool fits =
        !lines.empty() && width_of(banner_line(fmt::format("{} {}", lines.back().utf8, word), size)) <= room;
    if (fits) lines.back().utf8.append(" ").append(word);
    if (!fits) lines.push_back(banner_line(std::string(word), size));
  }
  return lines;
}

class BannerSink final : public j2k::RasterSink {
 public:
  BannerSink(j2k::RasterSink& next, Marking marking) : next_(next), marking_(std::move(marking)) {}

  void begin(const j2k::RasterInfo& info) override {
    info_ = info;
    std::vector<Text> lines = set_lines(printable(marking_.to_string()), info.width, info.height);
    const double pitch = lines[0].height * kBannerLineSpacing;
    rows_ = static_cast<uint32_t>(std::ceil(pitch * static_cast<double>(lines.size())));
    if (2 * rows_ > info.height ||
        std::ranges::any_of(lines, [&](const Text& line) { return width_of(line) > info.width; })) {
      support::fail(j2k::ErrorKind::request, "a picture of {} x {} pixels is too small for the banner \"{}\"",
                    info.width, info.height, marking_.to_string());
    }
    at_bottom_ = 4 * rows_ <= info.height;
    const std::optional<Classification> level = marking_.classification();
    pixels_.assign(size_t{rows_} * info.width,
                   level && info.bands.size() >= 3 ? kBackgrounds[static_cast<size_t>(*level)] : 0);
    Drawing drawing;
    for (Text& line : lines) {
      line.at = {(info.width - width_of(line)) / 2,
                 std::round(pitch * (static_cast<double>(drawing.size()) + 0.5) + line.height / 2)};
      drawing.emplace_back(line);
    }
    paint(drawing, {pixels_.data(), info.width, rows_}, {}, 1);
    next_.begin(info);
  }

  void write(std::span<const j2k::BandRows> strip) override {
    const size_t bands = strip.size(), width = info_.width;
    std::vector<j2k::BandRows> one(bands);
    j2k::Bytes drawn(bands * width);
    for (uint32_t row = 0; row < strip[0].count; ++row) {
      const uint32_t y = strip[0].first + row;
      const uint32_t line = at_bottom_ && y >= info_.height - rows_ ? y - (info_.height - rows_) : y;
      for (size_t band = 0; band < bands; ++band) {
        one[band] = {y, 1, line < rows_ ? &drawn[band * width] : strip[band].data + row * strip[band].stride, width};
        const bool is_alpha = bands % 2 == 0 && band + 1 == bands;
        for (size_t x = 0; line < rows_ && x < width; ++x)
          drawn[band * width + x] =
              is_alpha ? UINT8_MAX : static_cast<uint8_t>(pixels_[line * width + x] >> (16 - 8 * band));
      }
      next_.write(one);
    }
  }

 private:
  j2k::RasterSink& next_;
  Marking marking_;
  j2k::RasterInfo info_;
  uint32_t rows_ = 0;
  bool at_bottom_ = false;
  std::vector<uint32_t> pixels_;
};

}  // namespace

std::unique_ptr<j2k::RasterSink> with_banner(j2k::RasterSink& next, const Marking& marking) {
  return std::make_unique<BannerSink>(next, marking);
}

}  // namespace nitf::render
