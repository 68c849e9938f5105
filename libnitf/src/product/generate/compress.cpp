#include "product/generate/compress.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "geo/support_data.hpp"
#include "header/mask_table.hpp"
#include "j2k/jpx.hpp"
#include "product/gdal_limits.hpp"
#include "product/metadata.hpp"
#include "support/checked.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;
using support::fail;

constexpr double kLongestSegment = 9'999'999'998;
constexpr uint64_t kMostBlocks = 9999, kFarthestOffset = 99'999, kMostRows = 99'999'999;
constexpr uint32_t kProbeRows = 1024;
constexpr int kDeepestSample = 32;
constexpr double kVisuallyLosslessRate = 3.5;
/// Noise grows by less than this when it is coded without loss.
constexpr double kWorstGrowth = 1.15, kWorstExtraBits = 1;

int depth_of(const j2k::RasterInfo& info) { return std::ranges::max(info.bands, {}, &j2k::BandInfo::bits).bits; }

double samples_in(const j2k::RasterInfo& info) { return 1.0 * info.width * info.height * info.bands.size(); }

/// The largest quantization step that the options give to any tile or band, or 0.
double coarsest_step(const j2k::EncodeOptions& coding) {
  double step = 0;
  const auto include = [&](const j2k::EncodeOptions::Header& header) {
    step = std::max(step, header.coding.step.value_or(0));
    for (const auto& entry : header.components) step = std::max(step, entry.second.step.value_or(0));
  };
  include(coding.main);
  for (const auto& entry : coding.tiles) include(entry.second);
  return step;
}

/// Visually lossless is the rate of Table D-17, or all that there is of an image that was quantized finely: to one
/// sample value, or to 12 bits of a deeper range.
Fidelity fidelity_of(const j2k::EncodePlan& plan, const j2k::EncodeOptions& coding, const j2k::RasterInfo& info) {
  if (plan.lossless) return Fidelity::lossless;
  const double rate = plan.target_rates.back();
  const bool fine = coarsest_step(coding) <= std::exp2(std::max(depth_of(info) - 12, 0));
  return fine && (rate == 0 || rate >= kVisuallyLosslessRate) ? Fidelity::visually_lossless : Fidelity::lossy;
}

/// The encoding that was asked for is claimed, unless it is TPJE or none and a stricter one is met (Table F-17).
std::optional<j2k::Profile> claimed_profile(const j2k::EncodePlan& plan, j2k::Profile asked) {
  if (plan.profiles.empty()) return std::nullopt;
  const bool named = asked == j2k::Profile::npje || asked == j2k::Profile::epje || asked == j2k::Profile::lpje;
  return named && std::ranges::count(plan.profiles, asked) > 0 ? asked : plan.profiles.front();
}

/// J2KLRA has no value of ORIG for a Part 2 codestream.
void describe_encoding(Header& image, const j2k::EncodePlan& plan, j2k::Profile asked, std::span<const double> rates) {
  if (!j2k::extension_names(plan.rsiz).empty()) return image.remove_tres("J2KLRA");
  set_original_j2klra(image, claimed_profile(plan, asked), plan.levels, rates);
}

/// Each layer's target; the last layer may have none, and then gives what it reached.
std::vector<double> layer_rates(const j2k::EncodeResult& result) {
  std::vector<double> rates = result.plan.target_rates;
  if (rates.back() == 0) rates.back() = std::max(result.achieved_rates.back(), std::ranges::max(rates));
  return rates;
}

j2k::ImageInfo codestream_info(const j2k::RasterInfo& raster, const j2k::EncodePlan& plan) {
  j2k::ImageInfo info;
  info.width = raster.width;
  info.height = raster.height;
  info.first_tile = {0, 0, plan.tile_width, plan.tile_height};
  info.tiles_across = plan.tiles_across;
  info.tiles_down = plan.tiles_down;
  info.reversible = plan.reversible;
  info.colour_transform = plan.colour_transform;
  info.high_throughput = plan.high_throughput;
  info.type = raster.type;
  for (const j2k::BandInfo& band : raster.bands)
    info.components.push_back({band.bits, band.is_signed, band.dx, band.dy});
  return info;
}

/// Records are flags, not offsets, and only a lossless image has pad pixels (profile 8.5).
MaskTable mask_table(const j2k::EncodeResult& result, std::optional<int64_t> nodata, int bits) {
  MaskTable table;
  const size_t tiles = size_t{result.plan.tiles_across} * result.plan.tiles_down;
  table.block_offsets.assign(tiles, 0);
  for (const uint32_t tile : result.empty_tiles) table.block_offsets[tile] = MaskTable::kAbsent;
  if (!nodata || !result.plan.lossless) return table;
  table.pad_offsets.assign(tiles, MaskTable::kAbsent);
  for (const uint32_t tile : result.nodata_tiles) table.pad_offsets[tile] = 0;
  table.pad_bits = static_cast<uint16_t>(bits);
  table.pad_code = static_cast<uint64_t>(*nodata) & ((uint64_t{1} << bits) - 1);
  return table;
}

void check_samples(const j2k::RasterInfo& info, std::optional<int64_t> nodata) {
  if (info.bands.empty()) fail(ErrorKind::request, "an image needs at least one band");
  if (info.type >= j2k::SampleType::f32) return;  // The encoder judges these.
  const int bits = depth_of(info);
  if (bits > kDeepestSample) {
    fail(ErrorKind::request, "a NITF holds JPEG 2000 samples of at most {} bits, not {}; give --bits, or write a .j2k",
         kDeepestSample, bits);
  }
  const int64_t least = info.bands[0].is_signed ? -(int64_t{1} << (bits - 1)) : 0,
                most = least + (int64_t{1} << bits) - 1;
  if (nodata && (*nodata < least || *nodata > most)) {
    fail(ErrorKind::request, "--nodata {} is not a sample of {} bits, which run from {} to {}", *nodata, bits, least,
         most);
  }
}

/// Frees the `count` display levels above `level`.
void make_room(File& file, int64_t level, int64_t count) {
  for (auto* segments : {&file.images, &file.graphics, &file.texts}) {
    for (Segment& segment : *segments) {
      for (const char* name : {"IDLVL", "IALVL", "SDLVL", "SALVL", "TXTALVL"}) {
        const int64_t old = segment.subheader.integer_or(name, 0);
        if (old > level) segment.subheader.set(name, old + count);
      }
    }
  }
}

}  // namespace

Compression::Compression(Pixels pixels, j2k::EncodeOptions coding, uint32_t segment_rows)
    : pixels_(std::move(pixels)), coding_(std::move(coding)) {
  const j2k::RasterInfo& info = pixels_->info();
  check_samples(info, coding_.nodata);
  coding_.jp2 = false;
  const uint32_t rows = rows_per_segment(segment_rows);
  parts_.push_back(plan_part(0, rows, 0));
  if (rows == info.height) return;
  // All segments of one image have the same parameters (profile 8.4).
  const j2k::EncodePlan first = parts_.front().plan;
  coding_.tile = {first.tile_width, first.tile_height};
  coding_.main.coding.levels = first.levels;
  coding_.rate_control = first.rate_control;
  for (uint64_t top = rows; top < info.height; top += rows) {
    parts_.push_back(plan_part(top, std::min<uint64_t>(rows, info.height - top),
                               parts_.size() * first.tiles_across * first.tiles_down));
  }
}

uint32_t Compression::rows_per_segment(uint32_t wanted) const {
  const j2k::RasterInfo& info = pixels_->info();
  j2k::EncodeOptions probing = coding_;
  probing.tiles.clear();
  probing.region.clear();
  const bool one_tile = coding_.tile && coding_.tile->height == 0;
  const uint32_t probe_rows =
      std::min({info.height, kProbeRows, coding_.tile && !one_tile ? coding_.tile->height : kProbeRows});
  const j2k::EncodePlan probe = j2k::plan_encode(slice_info(info, 0, probe_rows), probing);
  if (probe.tiles_across > kMostBlocks) {
    fail(ErrorKind::request, "NBPR counts at most {} tiles across, not {}; use larger tiles", kMostBlocks,
         probe.tiles_across);
  }
  uint64_t unit = one_tile ? 1 : probe.tile_height, by_tiles = kMostRows;
  if (!one_tile) {
    const uint64_t lost = coding_.image_offset.y - coding_.tile_offset.y;
    by_tiles = std::min<uint64_t>(j2k::most_tiles(coding_.profile) / probe.tiles_across, kMostBlocks) * unit - lost;
  }
  // The length is known only afterwards. What fits uncompressed stays whole; the parts of the rest have room for noise.
  const double rate = probe.target_rates.back(), row_bytes = samples_in(info) / info.height / 8;
  const double likely_bits = rate > 0 ? std::min<double>(rate, depth_of(info)) : depth_of(info);
  const double most_bits = rate > 0 ? rate * 1.01 : depth_of(info) * kWorstGrowth + kWorstExtraBits;
  const bool fits = wanted ? info.height <= wanted : row_bytes * likely_bits * info.height <= kLongestSegment;
  if (fits && info.height <= std::min(by_tiles, kMostRows)) return info.height;
  const auto by_length = static_cast<uint64_t>(kLongestSegment / (row_bytes * most_bits));
  for (const j2k::BandInfo& band : info.bands) unit = std::min(std::lcm(unit, uint64_t{band.dy}), kMostRows);
  const uint64_t rows = std::min({wanted ? wanted : by_length, by_tiles, kFarthestOffset}) / unit * unit;
  return static_cast<uint32_t>(std::min<uint64_t>(std::max(rows, unit), info.height));
}

Compression::Part Compression::plan_part(uint32_t top, uint32_t height, uint32_t first_tile) const {
  Part part{top, slice_info(pixels_->info(), top, height), coding_, {}};
  if (height < pixels_->info().height) {
    part.coding.tiles.clear();
    part.coding.region.clear();
    for (const j2k::Rect& area : coding_.region) {
      const uint64_t from = std::max(area.y, top),
                     to = std::min<uint64_t>(uint64_t{area.y} + area.height, top + height);
      if (from < to)
        part.coding.region.push_back(
            {area.x, static_cast<uint32_t>(from - top), area.width, static_cast<uint32_t>(to - from)});
    }
    const j2k::EncodePlan bare = j2k::plan_encode(part.info, part.coding);
    const bool last = top + height == pixels_->info().height;
    for (const auto& [index, header] : coding_.tiles) {
      if (index >= first_tile && (last || index - first_tile < bare.tiles_across * bare.tiles_down)) {
        part.coding.tiles[index - first_tile] = header;
      }
    }
  }
  if (coding_.leave_empty) {
    part.coding.leave_empty = [top, test = coding_.leave_empty](const j2k::Rect& tile) {
      return test({tile.x, tile.y + top, tile.width, tile.height});
    };
  }
  part.plan = j2k::plan_encode(part.info, part.coding);
  return part;
}

std::string gdal_obstacle(const j2k::RasterInfo& raster, const j2k::EncodeOptions& coding,
                          const j2k::EncodePlan& plan) {
  j2k::ImageInfo info = codestream_info(raster, plan);
  info.rsiz = plan.rsiz;
  info.grid = {coding.image_offset.x, coding.image_offset.y, raster.width, raster.height};
  return gdal_obstacle(info);
}

void Compression::describe(Header& image) const {
  describe_codestream(image, codestream_info(pixels_->info(), parts_.front().plan), masked());
  set_comrat(image, fidelity_of(parts_.front().plan, coding_, pixels_->info()), 0);
}

void Compression::install(File& file, size_t index, const Header* before, Workshop& workshop) const {
  j2k::Warnings& warnings = workshop.result.warnings;
  const j2k::EncodePlan& plan = parts_.front().plan;
  support::append(warnings, plan.warnings);
  note_obstacle(workshop.result.gdal_obstacle, gdal_obstacle(pixels_->info(), coding_, plan));
  if (plan.rsiz == 0) {
    support::warn(warnings, "these coding options go beyond Profile-1 (Rsiz is 0), so the NITF is not compliant");
  }
  check_layer_count(plan.layers, coding_.profile, warnings);
  if (coding_.nodata && !plan.lossless) {
    support::warn(warnings,
                  "lossy coding cannot keep the pad value (BPJ2K01.10 8.5.2); only whole tiles of it are masked");
  }
  const int64_t level = file.images[index].subheader.integer_or("IDLVL", 1);
  if (parts_.size() > 1) make_room(file, level, static_cast<int64_t>(parts_.size() - 1));
  std::vector<Segment> segments;
  for (const Part& part : parts_) {
    const auto number = static_cast<int64_t>(segments.size());
    Header& image = segments.emplace_back(file.images[index].subheader).subheader;
    j2k::Warnings repeated;
    if (parts_.size() > 1) {
      resample(image, file.header, {part.info.width, part.info.height, {0.5, part.top + 0.5}},
               number ? repeated : warnings);
      describe_codestream(image, codestream_info(part.info, part.plan), masked());
    }
    if (number > 0) {
      image.set("IDLVL", level + number);
      image.set("IALVL", level + number - 1);
      image.set("ILOC", Location{parts_.front().info.height, 0});
    }
    add_support_data(image, before, part, number ? repeated : warnings);
    segments.back().produce = producer(part, workshop);
    workshop.total_samples += samples_in(part.info);
  }
  const auto place = file.images.erase(file.images.begin() + static_cast<ptrdiff_t>(index));
  file.images.insert(place, segments.begin(), segments.end());
  workshop.result.segments_added += segments.size() - 1;
}

/// TPJE recommends HISTOA (F.8.3). Elsewhere it is needed where an old history goes on, or an old compression ends.
bool Compression::wants_history(const Header& image, const Header* before) const {
  return coding_.profile == j2k::Profile::tpje || (before && (before->find_tre("HISTOA") || before->has("COMRAT"))) ||
         image.find_tre("HISTOA");
}

void Compression::add_support_data(Header& image, const Header* before, const Part& part,
                                   j2k::Warnings& warnings) const {
  const std::optional<j2k::Profile> profile = claimed_profile(part.plan, coding_.profile);
  describe_encoding(image, part.plan, coding_.profile, part.plan.target_rates);
  if (coding_.profile == j2k::Profile::tpje && !image.find_tre("ICHIPB") && geo::magnification(image) == 1) {
    set_identity_ichipb(image);
  }
  if (!wants_history(image, before)) return;
  constexpr const char* kFidelities[] = {"Num Lossless Comp", "Vis Lossless Comp", "Lossy Comp"};
  std::vector<std::string> comments{
      kFidelities[static_cast<size_t>(fidelity_of(part.plan, part.coding, part.info))],
      part.plan.reversible ? "5-3R Filter" : "9-7I Filter",
      fmt::format("Orig {} Cmp", profile && *profile <= j2k::Profile::tpje ? to_string(*profile) : "Other Profile")};
  if (masked()) comments.emplace_back("Mask Added");
  if (!masked() && before && is_masked(*before)) comments.emplace_back("Mask Removed");
  add_history(image, before, comments, warnings);
}

Producer Compression::producer(const Part& part, Workshop& workshop) const {
  return [part, &workshop, pixels = slice(pixels_, part.top, part.info.height), masked = masked()](j2k::Sink& sink,
                                                                                                   Header& image) {
    j2k::Execution execution = workshop.execution;
    if (execution.progress) {
      execution.progress = [&](double fraction) {
        workshop.execution.progress((workshop.done_samples + fraction * samples_in(part.info)) /
                                    workshop.total_samples);
      };
    }
    const auto write_mask = [&](const j2k::EncodeResult& result) {
      if (masked) sink.write_at(0, write_mask_table(mask_table(result, part.coding.nodata, depth_of(part.info))));
    };
    write_mask({part.plan});
    const j2k::EncodeResult result = j2k::encode(*pixels, part.coding, sink, execution);
    write_mask(result);
    for (const j2k::Warning& warning : result.plan.warnings) {
      if (std::ranges::count(workshop.result.warnings, warning.message, &j2k::Warning::message) == 0)
        workshop.result.warnings.push_back(warning);
    }
    if (static_cast<double>(sink.size()) > kLongestSegment) {
      fail(ErrorKind::request, "the image takes {} bytes, too many for one segment; split it with --segment-rows",
           sink.size());
    }
    set_comrat(image, fidelity_of(result.plan, part.coding, part.info), result.bytes);
    describe_encoding(image, result.plan, part.coding.profile, layer_rates(result));
    workshop.done_samples += samples_in(part.info);
    workshop.result.codestreams.push_back(result);
  };
}

}  // namespace nitf::product
