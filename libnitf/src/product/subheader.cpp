#include <algorithm>
#include <cmath>

#include "dataset/sample_comments.hpp"
#include "geo/support_data.hpp"
#include "header/mask_table.hpp"
#include "header/tables.hpp"
#include "nitf/image.hpp"
#include "product/metadata.hpp"
#include "product/records.hpp"
#include "support/checked.hpp"

namespace nitf::product {
namespace {

constexpr uint64_t kLargestBlock = 8192, kMostBlocks = 9999;

std::string band_field(std::string_view name, size_t band) { return fmt::format("{}{}", name, band + 1); }

void reset_bands(Header& image, size_t count, bool rgb) {
  image.select_bands({0});
  image.set("NLUTS1", int64_t{0});
  image.set("ISUBCAT1", "");
  image.set_band_count(static_cast<int>(count));
  image.set("IREP", count == 1 ? "MONO" : rgb && count == 3 ? "RGB" : "MULTI");
  for (size_t band = 0; band < count; ++band) {
    image.set(band_field("IREPBAND", band), count == 1 ? "M" : rgb && band < 3 ? std::string(1, "RGB"[band]) : "");
  }
}

void describe_samples(Header& image, uint32_t width, uint32_t height, std::string_view type, int actual_bits,
                      int bits) {
  image.set("NCOLS", int64_t{width});
  image.set("NROWS", int64_t{height});
  image.set("PVTYPE", type);
  image.set("NBPP", int64_t{bits});
  image.set("ABPP", int64_t{actual_bits});
  image.set("PJUST", "R");
  image.set("IMODE", "B");
}

// A block too large for its field is written as 0, which stands for the whole image.
void describe_blocks(Header& image, std::string_view count_name, std::string_view size_name, uint64_t count,
                     uint64_t size, uint64_t extent) {
  if (count == 1 && size > kLargestBlock) size = extent;
  if (size > (count == 1 ? kLargestBlock : kMostBlocks) || count > kMostBlocks) {
    count = 1;  // No fields can tell such tiles; a reader takes them from the codestream.
    size = extent > kLargestBlock ? 0 : extent;
  }
  image.set(count_name, static_cast<int64_t>(count));
  image.set(size_name, static_cast<int64_t>(size));
}

std::string_view sample_kind(const j2k::RasterInfo& info, int bits) {
  if (info.type == j2k::SampleType::c64) return "C";
  if (info.type == j2k::SampleType::f32 || info.type == j2k::SampleType::f64) return "R";
  if (std::any_of(info.bands.begin(), info.bands.end(), [](const auto& band) { return band.is_signed; })) return "SI";
  return bits == 1 ? "B" : "INT";
}

// A colour band means nothing without the other two.
void follow_representation(Header& image) {
  const auto count = static_cast<size_t>(image.band_count());
  const std::string old = image.text("IREP");
  std::vector<std::string> roles;
  for (size_t band = 0; band < count; ++band) roles.push_back(image.text(band_field("IREPBAND", band)));
  const auto once = [&](std::string_view role) { return std::count(roles.begin(), roles.end(), role) == 1; };
  if (old == "NODISPLY" || old == "NVECTOR") return;
  if (old == "RGB" && roles == std::vector<std::string>{"R", "G", "B"}) return;
  if (old == "YCbCr601" && roles == std::vector<std::string>{"Y", "Cb", "Cr"}) return;
  if (count == 1) {
    image.set("IREP", image.integer_or("NLUTS1", 0) == 3 ? "RGB/LUT" : "MONO");
    if (roles[0] != "LU") image.set("IREPBAND1", image.integer_or("NLUTS1", 0) > 0 ? "LU" : "M");
    return;
  }
  image.set("IREP", "MULTI");
  const bool colour = once("R") && once("G") && once("B");
  for (size_t band = 0; band < count; ++band) {
    const std::string& role = roles[band];
    const bool keeps = role == "M" || role == "LU" || (colour && (role == "R" || role == "G" || role == "B"));
    if (!keeps) image.set(band_field("IREPBAND", band), "");
  }
}

// False if a loop does not have one entry for each of the old bands.
bool select_entries(tre::Group& group, std::span<const uint32_t> bands, size_t old_count) {
  for (tre::Field& field : group.fields) {
    if (field.per_band) {
      if (field.entries.size() != old_count) return false;
      std::vector<tre::Group> kept;
      for (const uint32_t band : bands) kept.push_back(field.entries[band]);
      field.entries = std::move(kept);
    }
    for (tre::Group& entry : field.entries) {
      if (!select_entries(entry, bands, old_count)) return false;
    }
  }
  return true;
}

}  // namespace

void describe_codestream(Header& image, const j2k::ImageInfo& info, bool masked) {
  int bits = 1;
  bool is_signed = false;
  for (const j2k::Component& component : info.components) {
    bits = std::max(bits, component.bits);
    is_signed = is_signed || component.is_signed;
  }
  image.set("IC", info.high_throughput ? (masked ? "MD" : "CD") : (masked ? "M8" : "C8"));
  const char* whole_kind = is_signed ? "SI" : bits == 1 ? "B" : "INT";
  describe_samples(image, info.width, info.height, info.type == j2k::SampleType::f32 ? "R" : whole_kind, bits, bits);
  if (static_cast<size_t>(image.band_count()) != info.components.size()) {
    reset_bands(image, info.components.size(), info.colour_transform);
  }
  describe_blocks(image, "NBPR", "NPPBH", info.tiles_across, support::ceil_div(info.first_tile.width, info.pixel_dx),
                  info.width);
  describe_blocks(image, "NBPC", "NPPBV", info.tiles_down, support::ceil_div(info.first_tile.height, info.pixel_dy),
                  info.height);
}

void describe_uncompressed(Header& image, const j2k::RasterInfo& info) {
  const UncompressedLayout layout = uncompressed_layout(info);
  int bits = 1;
  for (const j2k::BandInfo& band : info.bands) bits = std::max(bits, band.bits);
  // Left-justified samples are copied as they are stored.
  const bool left = image.text("PJUST") == "L" && image.integer_or("NBPP", 0) == layout.bits && bits == layout.bits &&
                    !holds_jpeg2000(image);
  const int64_t actual = left ? std::clamp<int64_t>(image.integer_or("ABPP", bits), 1, bits) : bits;
  image.set("IC", "NC");
  describe_samples(image, info.width, info.height, sample_kind(info, layout.bits), static_cast<int>(actual),
                   layout.bits);
  if (left) image.set("PJUST", "L");
  if (static_cast<size_t>(image.band_count()) != info.bands.size()) reset_bands(image, info.bands.size(), false);
  describe_blocks(image, "NBPR", "NPPBH", layout.blocking.across, layout.blocking.width, info.width);
  describe_blocks(image, "NBPC", "NPPBV", layout.blocking.down, layout.blocking.height, info.height);
  image.remove_tres("J2KLRA");
}

Fidelity claimed_fidelity(const Header& image) {
  const std::string_view rate = image.raw("COMRAT");
  return rate.starts_with('N')   ? Fidelity::lossless
         : rate.starts_with('V') ? Fidelity::visually_lossless
                                 : Fidelity::lossy;
}

void set_comrat(Header& image, Fidelity fidelity, uint64_t codestream_bytes) {
  const double samples = 1.0 * geo::width_of(image) * geo::height_of(image) * std::max(image.band_count(), 1);
  const double rate = 8 * static_cast<double>(codestream_bytes) / samples;
  if (fidelity == Fidelity::lossy) {
    image.set("COMRAT", fmt::format("{:04.0f}", std::clamp(rate * 100, 1.0, 9999.0)));
  } else {
    image.set("COMRAT",
              fmt::format("{}{:03.0f}", fidelity == Fidelity::lossless ? 'N' : 'V', std::clamp(rate * 10, 1.0, 999.0)));
  }
}

void describe_for_display(Header& image, size_t bands) {
  reset_bands(image, bands, true);
  if (is_one_of(image.text("ICAT"), "MS|HS|SARIQ")) image.set("ICAT", image.text("ICAT") == "SARIQ" ? "SAR" : "VIS");
}

void describe_as_rgb(Header& image) { reset_bands(image, 3, true); }

void select_bands(Header& image, std::span<const uint32_t> bands, j2k::Warnings& warnings) {
  const auto old_count = static_cast<size_t>(image.band_count());
  record_band_choice(image, bands, warnings);
  dataset::select_comment_bands(image, bands);
  image.select_bands({bands.begin(), bands.end()});
  follow_representation(image);
  for (Tre& extension : image.tres()) {
    const auto description = tre::describe(extension.tag);
    if (!description || !description->per_band) continue;
    auto record = tre::decode(extension.tag, geo::text_of(extension), warnings);
    if (record && select_entries(*record, bands, old_count)) {
      extension.data = bytes_of(*record);
    } else {
      support::warn(warnings,
                    "{} does not list the image's {} bands one by one; it is kept, and still describes the old bands",
                    extension.tag, old_count);
    }
  }
}

}  // namespace nitf::product
