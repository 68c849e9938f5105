#include "header/geometry.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "header/tables.hpp"
#include "support/checked.hpp"

namespace nitf {
namespace {

constexpr uint64_t kMiB = 1 << 20;

uint64_t count(const Header& header, std::string_view name) { return std::max<int64_t>(header.integer_or(name, 0), 0); }

/// 0 means one block as large as the image.
uint64_t block_side(const Header& image, std::string_view block, std::string_view whole) {
  return count(image, count(image, block) ? block : whole);
}

/// How far the displayed segments reach in the common coordinate system, in rows or columns.
uint64_t common_extent(const File& file) {
  std::multimap<int64_t, const Header*> by_level;
  for (const SegmentNames& names : segment_kinds()) {
    if (names.display_level.empty()) continue;
    for (const Segment& segment : file.segments(names.kind)) {
      by_level.emplace(segment.subheader.integer_or(names.display_level, 0), &segment.subheader);
    }
  }
  // A segment is attached to one below it, so origins are known in the order of display.
  std::map<int64_t, Location> origins;
  int64_t extent = 0;
  for (const auto& [level, header] : by_level) {
    const SegmentNames& names = names_of(header->kind());
    const int64_t attachment = header->integer_or(names.attachment_level, 0);
    const Location base = attachment > 0 ? origins[attachment] : Location{};
    const Location offset = header->location(names.location);
    const Location origin = origins[level] = {base.row + offset.row, base.column + offset.column};
    const Location corner = header->location("SBND2");
    extent = std::max({extent, origin.row + header->integer_or("NROWS", 1), base.row + corner.row + 1,
                       origin.column + header->integer_or("NCOLS", 1), base.column + corner.column + 1});
  }
  return extent;
}

/// NITF 2.0's levels also depend on depth and compression, so the stated one is only ever raised, by extent.
Complexity legacy_complexity(const File& file) {
  constexpr uint64_t kExtents[] = {1024, 1024, 2048, 4096, 8192};
  const uint64_t extent = common_extent(file);
  const int stated = static_cast<int>(file.header.integer_or("CLEVEL", 1));
  int level = std::max(stated, 1);
  while (level <= 5 && extent > kExtents[level - 1]) ++level;
  return {level, level == stated ? "" : fmt::format("the extent of its segments is {}", extent)};
}

}  // namespace

std::optional<uint64_t> uncompressed_size(const Header& image) {
  const bool band_by_band = image.raw("IMODE") == "S";
  const uint64_t bands = std::max(image.band_count(), 0);
  const uint64_t pixels = block_side(image, "NPPBH", "NCOLS") * block_side(image, "NPPBV", "NROWS");
  const uint64_t blocks = count(image, "NBPR") * count(image, "NBPC") * (band_by_band ? bands : 1);
  uint64_t bits = 0, size = 0;
  if (__builtin_mul_overflow(pixels, count(image, "NBPP") * (band_by_band ? 1 : bands), &bits) ||
      __builtin_mul_overflow(support::ceil_div(bits, 8), blocks, &size) || size == 0) {
    return std::nullopt;
  }
  return size;
}

Complexity lowest_complexity(const File& file, uint64_t file_size, uint64_t graphic_bytes) {
  if (is_legacy(file.format())) return legacy_complexity(file);
  constexpr int kLevels[] = {3, 5, 6, 7, 9};
  Complexity result{kLevels[0], {}};
  int agreed = result.level;  // The least that any writer gives.
  using Most = std::array<uint64_t, 4>;
  const auto level_of = [&](uint64_t value, Most most) {
    return kLevels[std::ranges::lower_bound(most, value) - most.begin()];
  };
  // `lenient` are the limits of the writers that allow more than the table does.
  const auto consider = [&](std::string_view feature, uint64_t value, Most most, std::optional<Most> lenient = {}) {
    const int level = level_of(value, most);
    agreed = std::max(agreed, level_of(value, lenient.value_or(most)));
    result.alternatives.insert(level);
    if (level <= result.level) return;
    result.level = level;
    result.reason = fmt::format("{} is {}", feature, value);
  };
  for (const Segment& segment : file.images) {
    const Header& image = segment.subheader;
    consider("an image's longer side", std::max(count(image, "NROWS"), count(image, "NCOLS")),
             {2048, 8192, 65536, 99999999});
    consider("a block's longer side",
             std::max(block_side(image, "NPPBH", "NCOLS"), block_side(image, "NPPBV", "NROWS")),
             {2048, 8192, 8192, 8192}, Most{2048, 8192, 99999999, 99999999});
    consider("the number of bands", std::max(image.band_count(), 0), {9, 255, 255, 999}, Most{9, 256, 256, 999});
    if (count(image, "NPPBH") == 0 || count(image, "NPPBV") == 0) result.alternatives.insert(9);
    // The table has uncompressed RGB of more than 8 bits only from level 06, which GDAL and we pass over.
    if (image.text("IREP") == "RGB" && image.raw("IC").starts_with('N') && count(image, "NBPP") > 8)
      result.alternatives.insert(6);
  }
  consider("the extent of the common coordinate system", common_extent(file), {2048, 8192, 65536, 100000000});
  consider("the file's size", file_size, {50 * kMiB - 1, 1024 * kMiB - 1, 2048 * kMiB - 1, 10240 * kMiB - 1});
  consider("the number of images", file.images.size(), {20, 100, 100, 100});
  consider("the number of graphics", file.graphics.size(), {100, 100, 100, 100});
  consider("the size of all graphics", graphic_bytes, {kMiB, 2 * kMiB, 2 * kMiB, 2 * kMiB});
  consider("the number of texts", file.texts.size(), {32, 32, 32, 32});
  consider("the number of DESs", file.des.size(), {10, 10, 50, 100}, Most{100, 100, 100, 100});
  result.alternatives.erase(result.alternatives.begin(), result.alternatives.lower_bound(agreed));
  result.alternatives.insert(agreed);
  return result;
}

}  // namespace nitf
