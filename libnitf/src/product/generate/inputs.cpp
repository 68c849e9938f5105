#include "product/generate/inputs.hpp"

#include <algorithm>

#include "image/access.hpp"
#include "image/depth_meter.hpp"
#include "product/gdal_limits.hpp"
#include "product/generate/compress.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using support::warn;

uint64_t overlap(const j2k::Rect& a, const j2k::Rect& b) {
  const auto along = [](uint32_t from, uint32_t length, uint32_t other, uint32_t other_length) -> uint64_t {
    const uint32_t start = std::max(from, other), end = std::min(from + length, other + other_length);
    return end > start ? end - start : 0;
  };
  return along(a.x, a.width, b.x, b.width) * along(a.y, a.height, b.y, b.height);
}

/// The pad code as a sample, if there is one and a sample of `bits` bits can have it.
std::optional<int64_t> pad_value(const Image& image, int bits) {
  const std::optional<uint64_t>& code = image.mask().pad;
  if (!code || bits >= 64) return std::nullopt;
  const bool fits = *code >> bits == 0;
  if (!image.info().bands[0].is_signed) return fits ? std::optional(static_cast<int64_t>(*code)) : std::nullopt;
  const int spare = 64 - (fits ? bits : static_cast<int>(8 * j2k::sample_size(image.info().type)));
  return static_cast<int64_t>(*code << spare) >> spare;
}

}  // namespace

Pixels pixels_at_true_depth(const Image& image, const j2k::Request& request, const GenerateOptions& options,
                            int threads, j2k::Warnings& warnings) {
  std::optional<int> bits = options.bits;
  if (!bits && image::may_exceed_depth(image)) {
    image::DepthMeter meter;
    image.decode(request, meter, {threads});
    if (const int declared = image.info().bands[0].bits; meter.bits() > declared) {
      warn(warnings, "the declared depth (ABPP or NBITS) is {}, but the samples need {} bits; all are kept", declared,
           meter.bits());
      bits = meter.bits();
    }
  }
  return with_depth(image.stream(request, threads, &warnings), bits);
}

void inherit_mask(const Image& image, int bits, j2k::EncodeOptions& coding, j2k::Warnings& warnings) {
  if (coding.nodata || coding.leave_empty) return;
  coding.nodata = pad_value(image, bits);
  const std::vector<j2k::Rect> absent = image.absent_areas();
  if (absent.empty() || coding.nodata) return;
  warn(warnings, "where absent blocks fill only part of a tile, they become pixels of 0, which are not transparent");
  coding.leave_empty = [absent](const j2k::Rect& tile) {
    uint64_t covered = 0;
    for (const j2k::Rect& area : absent) covered += overlap(area, tile);
    return covered == uint64_t{tile.width} * tile.height;
  };
}

Pixels fit_to_coding(Pixels pixels, j2k::EncodeOptions& coding, bool for_gdal, j2k::Warnings& warnings) {
  if (!for_gdal) return with_codable_sampling(pixels, coding, warnings);
  pixels = with_uniform_bands(pixels);
  require_gdal_samples(pixels->info());
  const j2k::RasterInfo& info = pixels->info();
  if (!coding.tile && coding.profile == j2k::Profile::spje && std::max(info.width, info.height) > kGdalBlockSide)
    coding.tile = {kGdalBlockSide, kGdalBlockSide};
  const j2k::RasterInfo top = slice_info(info, 0, std::min(info.height, kGdalBlockSide + 1));
  j2k::EncodeOptions probing = coding;
  probing.tiles.clear();
  probing.region.clear();
  if (const std::string why = gdal_obstacle(top, coding, j2k::plan_encode(top, probing)); !why.empty())
    support::fail(j2k::ErrorKind::request,
                  "these options cannot go with --for gdal: GDAL does not read a file where {}", why);
  return pixels;
}

}  // namespace nitf::product
