#include "validate/jpeg2000.hpp"

#include <charconv>
#include <utility>

#include "geo/support_data.hpp"
#include "header/mask_table.hpp"
#include "j2k/jp2.hpp"
#include "support/checked.hpp"

namespace nitf::validation {
namespace {

using j2k::Profile;
using support::ceil_div;

constexpr int64_t kLargestBlock = 8192, kMostBlocks = 9999;

constexpr Rule subheader_rule(std::string_view name, Severity severity = Severity::error) {
  return {name, severity, "", "BPJ2K01.10 Table 8-2"};
}

std::string as_coded(const auto& value) { return fmt::format("{}, as the codestream has it", value); }

struct Axis {
  std::string_view size_field, count_field, block_field;
  uint32_t start, length;  ///< On the reference grid.
  uint32_t spacing, tile, tiles;

  int64_t pixels(uint32_t step) const { return ceil_div(uint64_t{start} + length, step) - ceil_div(start, step); }
};

// Subsampled data may be shown at its own size, with square pixels, or at the size of the grid (8.2.1.4 to 8.2.1.6).
// A reduced image may not be blown up again: `finest` is the least step that its reduction leaves.
void check_axis(const Subject& image, const Axis& axis, uint32_t least_spacing, uint32_t finest) {
  const int64_t size = image.header.integer_or(axis.size_field, 0),
                block = image.header.integer_or(axis.block_field, 0);
  uint32_t step = axis.spacing;
  for (const uint32_t other : {least_spacing, finest})
    if (size != axis.pixels(step) && size == axis.pixels(other)) step = other;
  image.require(size == axis.pixels(step), subheader_rule("codestream-size"), axis.size_field,
                as_coded(axis.pixels(step)));

  const int64_t side = ceil_div(axis.tile, step);
  if (axis.tiles > kMostBlocks || (axis.tiles > 1 && side > kLargestBlock)) {
    return image.report(subheader_rule("codestream-blocks", Severity::warning), axis.count_field,
                        fmt::format("able to tell {} tiles of {} pixels, which the fields cannot", axis.tiles, side));
  }
  image.require(image.header.integer_or(axis.count_field, 0) == axis.tiles, subheader_rule("codestream-blocks"),
                axis.count_field, as_coded(axis.tiles));
  const int64_t wanted = side > kLargestBlock ? 0 : side;
  const bool covers = axis.tiles == 1 && (block == 0 || block >= axis.pixels(step));
  image.require(block == wanted || (block == axis.tile / step && block > 0) || (covers && wanted == 0),
                subheader_rule("codestream-blocks", covers ? Severity::warning : Severity::error), axis.block_field,
                as_coded(wanted));
}

void check_geometry(const Subject& image, const j2k::ImageInfo& info) {
  const uint32_t least = std::min(info.pixel_dx, info.pixel_dy);
  const double reduction =
      std::max(std::ldexp(1, read_claim(image.header).removed_levels), 1 / geo::magnification(image.header));
  const auto finest = static_cast<uint32_t>(std::min<double>(reduction, least));
  check_axis(
      image,
      {"NCOLS", "NBPR", "NPPBH", info.grid.x, info.grid.width, info.pixel_dx, info.first_tile.width, info.tiles_across},
      least, finest);
  check_axis(
      image,
      {"NROWS", "NBPC", "NPPBV", info.grid.y, info.grid.height, info.pixel_dy, info.first_tile.height, info.tiles_down},
      least, finest);
}

void check_samples(const Subject& image, const j2k::ImageInfo& info) {
  const int bits = std::ranges::max(info.components, {}, &j2k::Component::bits).bits;
  for (const char* field : {"ABPP", "NBPP"})
    image.require(image.header.integer_or(field, 0) == bits, subheader_rule("codestream-depth"), field, as_coded(bits));
  const std::string_view type = info.type == j2k::SampleType::f32                                  ? "R"
                                : std::ranges::any_of(info.components, &j2k::Component::is_signed) ? "SI"
                                : bits == 1                                                        ? "B"
                                                                                                   : "INT";
  image.require(image.value("PVTYPE") == type, subheader_rule("codestream-pixel-type"), "PVTYPE", as_coded(type));
  image.require(image.header.band_count() == std::ssize(info.components), subheader_rule("codestream-bands"),
                image.header.has("XBANDS") ? "XBANDS" : "NBANDS", as_coded(info.components.size()));
  if (!info.colour_transform) return;
  const bool external = image.value("IREP") == "YCbCr601";
  image.require(is_one_of(image.value("IREP"), "RGB|MULTI|NODISPLY"),
                subheader_rule("codestream-colour", external ? Severity::error : Severity::warning), "IREP",
                "RGB or MULTI, since the codestream has its own colour transform");
}

void check_comrat(const Subject& image, const j2k::CodestreamValidation& codestream) {
  const j2k::ImageInfo& info = *codestream.info;
  const std::string_view text = image.header.raw("COMRAT");
  const j2k::Losses& losses = codestream.losses;
  image.require(!text.starts_with('N') || !losses.any(), subheader_rule("comrat-lossless"), "COMRAT",
                fmt::format("Vxyz or wxyz, since {}", losses.irreversible ? "the 9-7 wavelet is not lossless"
                                                      : losses.packets    ? "a tile lacks its last packets"
                                                                          : "code-blocks lack their last bit-planes"));
  const bool lettered = text.starts_with('N') || text.starts_with('V');
  const std::string_view digits = text.substr(lettered);
  const bool has_point = digits.find('.') != digits.npos;
  const double unit = lettered ? 0.1 : 0.01;
  double stated = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), stated).ec != std::errc()) return;
  if (!has_point) stated *= unit;
  // The field is only approximate, and producers count subsampled bands in pixels, grid points or samples.
  constexpr double kTolerance = 0.2;
  const double actual = std::min(rate_of(info.codestream.length, info), 100 - unit),
               points = 1.0 * info.pixel_dx * info.pixel_dy;
  double samples = 0;
  for (const j2k::Component& component : info.components) samples += points / component.dx / component.dy;
  const double least = actual / points, most = actual * info.components.size() / samples;
  // It may be a target that was not reached, but no target is far above the samples' depth.
  const double depth = std::ranges::max(info.components, {}, &j2k::Component::bits).bits;
  const bool impossible = stated > 2 * std::max({most, depth, 8.0});
  image.require(stated >= (1 - kTolerance) * least - unit && stated <= (1 + kTolerance) * most + unit,
                subheader_rule("comrat-rate", impossible ? Severity::error : Severity::warning), "COMRAT",
                fmt::format("about {}{:0{}.0f}: the codestream has {:.2f} bits for each pixel of each band",
                            text.substr(0, lettered), actual / unit, digits.size(), actual));
}

void check_code(const Subject& image, const j2k::CodestreamValidation& codestream, std::optional<Profile> profile) {
  const j2k::ImageInfo& info = *codestream.info;
  image.require(image.value("IC").ends_with('D') == info.high_throughput,
                subheader_rule("codestream-compression", Severity::warning), "IC",
                info.high_throughput ? "CD or MD for HTJ2K" : "C8 or M8, since the codestream is not HTJ2K");
  if (info.rsiz == 0 && (profile == Profile::lpje || profile == Profile::spje)) {
    image.report({"rsiz-in-nitf", Severity::warning, "", "JITC test plan Table D-2"}, "Rsiz",
                 image.segment->data->origin() + info.codestream.offset + 6, "0",
                 "1 or 2, or a NITF reader need not read it");
  }
}

bool forbids_boxes(std::optional<Profile> profile) {
  return profile == Profile::npje || profile == Profile::epje || profile == Profile::tpje;
}

void check_palette(const Subject& image, const std::vector<j2k::PaletteColumn>& palette) {
  const Rule rule = subheader_rule("codestream-palette");
  const int64_t tables = image.header.integer_or("NLUTS1", 0);
  if (tables == 0) return image.report(rule, "NLUTS1", "above 0: the JP2 palette belongs in the subheader too");
  // Other depths are scaled or split between tables, and the boxes may put the columns in any order.
  if (std::ssize(palette) != tables ||
      std::ranges::any_of(palette, [](const auto& column) { return column.bits != 8 || column.is_signed; }))
    return;
  for (int64_t table = 1; table <= tables; ++table) {
    const Field* lut = image.header.find(fmt::format("LUTD1_{}", table));
    const auto is_copied = [&](const j2k::PaletteColumn& column) {
      return lut->raw.size() >= column.values.size() &&
             std::equal(column.values.begin(), column.values.end(), lut->raw.begin(),
                        [](int64_t value, uint8_t entry) { return value == entry; });
    };
    if (lut && std::ranges::none_of(palette, is_copied))
      image.report(rule, lut->name, lut->offset, "unlike every column of the JP2 palette", "a copy of one");
  }
}

void check_boxes(const Subject& image, const j2k::Source& data, std::optional<Profile> profile,
                 const j2k::Limits& limits) {
  if (forbids_boxes(profile)) {
    image.report({"jp2-in-encoding", Severity::error, "", "JITC test plan requirements 2.16, 3.16 and 4.16"},
                 "the image data", data.origin(), "a JP2 file",
                 fmt::format("a bare codestream in {}", to_string(*profile)));
  }
  const auto file = j2k::read_jp2(data, limits);
  if (file && !file->palette.empty()) check_palette(image, file->palette);
}

void check_mask(const Subject& image, const MaskTable& mask, const std::vector<bool>& has_data) {
  uint64_t offset =
      image.segment->data->origin() + mask.size() - 4 * (mask.block_offsets.size() + mask.pad_offsets.size());
  for (const bool of_blocks : {true, false}) {
    const std::vector<uint32_t>& records = of_blocks ? mask.block_offsets : mask.pad_offsets;
    const std::string_view clause = of_blocks ? "BPJ2K01.10 8.5.1" : "BPJ2K01.10 8.5.2";
    for (size_t tile = 0; tile < records.size(); ++tile, offset += 4) {
      const auto report = [&](std::string_view rule, Severity severity, std::string_view wanted) {
        image.report({rule, severity, "", clause}, fmt::format("{}{}", of_blocks ? "BMR" : "TMR", tile + 1), offset,
                     fmt::format("0x{:08X}", records[tile]), wanted);
      };
      if (records[tile] != 0 && records[tile] != MaskTable::kAbsent) {
        report("mask-flag", Severity::error, "0 or 0xFFFFFFFF");
      } else if (records[tile] == 0 && records.size() == has_data.size() && !has_data[tile]) {
        report("mask-empty-tile", of_blocks ? Severity::note : Severity::error,
               of_blocks ? "0xFFFFFFFF if the tile, which is empty, is not to be shown as grey"
                         : "0xFFFFFFFF, since the tile is empty");
      }
    }
  }
  image.require((mask.pad_bits == 0 && mask.pad_offsets.empty()) || image.header.raw("COMRAT").starts_with('N'),
                {"mask-pad-lossy", Severity::error, "", "BPJ2K01.10 8.5.2"}, "COMRAT",
                "Nxyz, since pad pixels survive only lossless compression");
}

}  // namespace

j2k::CodestreamValidation check_jpeg2000(const Subject& image, const ValidationOptions& options,
                                         const j2k::Execution& execution) {
  j2k::SourcePtr data = image.segment->data;
  std::optional<MaskTable> mask;
  if (is_masked(image.header)) {
    try {
      mask = read_mask_table(*image.segment, options.limits);
    } catch (const j2k::Error& error) {
      if (error.kind() == j2k::ErrorKind::io) throw;
      return {};  // The container's rules report it.
    }
    data = j2k::open_range(data, {mask->data_offset, data->size() - mask->data_offset});
  }
  const Claim claim = read_claim(image.header);
  const std::optional<Profile> profile = options.profile ? options.profile : claim.profile;
  j2k::CodestreamValidation codestream =
      j2k::validate(data, {profile, options.parsed || claim.parsed, options.limits}, execution);
  for (j2k::Finding& finding : std::exchange(codestream.findings, {})) {
    finding.message.insert(0, place_name(HeaderKind::image, image.index) + ": ");
    image.findings.push_back(std::move(finding));
  }
  if (!codestream.info) return codestream;

  if (codestream.info->codestream.offset > 0) {
    check_boxes(image, *data, profile, options.limits);
    std::erase_if(codestream.profiles, forbids_boxes);
  }
  if (mask) {
    check_mask(image, *mask, codestream.tile_has_data);
    codestream.info->codestream.offset += mask->data_offset;
  }
  check_geometry(image, *codestream.info);
  check_samples(image, *codestream.info);
  if (!image.segment->truncated) check_comrat(image, codestream);
  check_code(image, codestream, profile);
  check_j2klra(image, codestream, options);
  return codestream;
}

}  // namespace nitf::validation
