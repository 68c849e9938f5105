#include "product/cut.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "geo/support_data.hpp"
#include "image/access.hpp"
#include "image/adapters.hpp"
#include "input/scratch_sink.hpp"
#include "j2k/encode.hpp"
#include "j2k/inspect.hpp"
#include "product/boxes.hpp"
#include "product/gdal_limits.hpp"
#include "product/generate/sources.hpp"
#include "product/keep.hpp"
#include "security/remarks.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;
using j2k::Profile;
using j2k::Rect;

/// Lossy pixels that are compressed again on another grid need more bytes to lose little.
constexpr double kRoomToCompressAgain = 1.5;
/// The most that a main header takes, and likewise the empty packets and pointers of one band of a tile. In a small
/// chip they would leave no room for the pixels.
constexpr uint64_t kHeaderBytes = 512;
/// In pixels. A larger image is better in tiles, since GDAL decodes a whole block at once.
constexpr uint64_t kLargestGdalBlock = uint64_t{8192} * 8192;

/// For finding out what a repack would give.
class DiscardingSink final : public j2k::Sink {
 public:
  uint64_t size() const override { return size_; }
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override {
    size_ = std::max(size_, offset + bytes.size());
  }
  void copy(const j2k::Source& /*source*/, j2k::ByteRange range) override { size_ += range.length; }

 private:
  uint64_t size_ = 0;
};

bool forbids_boxes(std::optional<Profile> profile) { return profile && *profile <= Profile::tpje; }

KeptArea kept_area(const Job& job, const KeepArea& keep) {
  if (keep.in_pixels) return {keep, std::nullopt, job.piece.members.front().row};
  j2k::Warnings unused;
  return {keep, job.options.ground.under(geometry_of(job.input, job.piece.members, "--keep", unused)), 0};
}

j2k::Image codestream_of(const Job& job) {
  if (auto image = job.input.joined(job.piece.members)) return *image;
  support::fail(ErrorKind::unsupported, "the image's segments cannot be joined");
}

/// Bands that are all subsampled make pixels as large as a reduction does.
Sampling sampling_of_bands(const Job& job, const j2k::ImageInfo& info) {
  const j2k::Request& request = job.options.request;
  uint32_t least = request.bands.empty() ? info.pixel_dx : UINT32_MAX;
  for (const uint32_t band : request.bands) least = std::min(least, info.components[band].dx);
  const int coarser = std::countr_zero(std::bit_floor(least / info.pixel_dx));
  return sampling_of(job.image(), job.piece.window, request.reduce + coarser);
}

Image pixels_of(const Job& job) {
  std::vector<Image> segments;
  for (const geo::StackMember& member : job.piece.members) segments.push_back(job.input.image(member.index));
  return image::stack(segments);
}

/// A TPJE label may only say that nothing stricter was met, as after a reduction that shrinks the grid.
bool was_made_as_tpje(const Job& job) {
  j2k::Warnings unused;
  const auto record = geo::find_record(job.input.file().images[job.piece.index()].subheader, "J2KLRA", unused);
  constexpr int kOriginalTpje = 4;
  return record && record->integer("ORIG") == kOriginalTpje;
}

}  // namespace

Cut::Cut(const Job& job) : job_(job), original_(codestream_of(job)), image_(original_) {
  const RepackOptions& given = job.options;
  options_ = {.request = given.request,
              .grid = given.for_gdal ? j2k::Grid::shrink : given.grid,
              .rate = given.rate,
              .progression = given.progression,
              .profile = given.profile,
              .coder = given.coder,
              .check_packets = given.repair,
              .packaging = given.packaging};
  options_.request.window = job.piece.window;
  const j2k::RasterInfo raster = pixels_of(job).describe(options_.request);
  sampling_ = sampling_of_bands(job, info());
  for (size_t band = 0; !given.for_gdal && band < raster.bands.size(); ++band) {
    if (raster.bands[band].width == 0 || raster.bands[band].height == 0)
      support::warn(job.result.warnings,
                    "the window lies between the samples of a subsampled band, which is left empty");
  }
  require_whole_tiles();
  keep_boxes();
  if (given.keep) {
    options_.tile_layers = [area = kept_area(job, *given.keep), outside = given.keep->outside_layers](
                               const Rect& tile) { return area.touches(tile) ? UINT16_MAX : outside; };
  }
  if (given.for_gdal) {
    require_gdal_samples(raster);
    if (given.coder == j2k::BlockCoder::high_throughput)
      support::fail(ErrorKind::request, "--ht cannot go with --for gdal: GDAL does not read it");
    if (info().high_throughput) options_.coder = j2k::BlockCoder::classic;
    fill_absent_tiles();
  }
  // Averages of classes mean nothing, and packets hold no resolution below their lowest (profile A.9).
  const bool lacks_resolution = given.request.reduce > (image::holds_classes(job.image()) ? 0 : info().halvings);
  if (lacks_resolution || (given.for_gdal && !j2k::extension_names(info().rsiz).empty())) {
    compress_again(0);
  } else if (given.for_gdal) {
    fit_to_gdal(raster);
  }
}

void Cut::fit_to_gdal(const j2k::RasterInfo& raster) {
  const auto try_repack = [&] {
    DiscardingSink nowhere;
    return j2k::repack(image_, options_, nowhere, {job_.execution.threads});
  };
  j2k::RepackResult trial;
  try {
    trial = try_repack();
  } catch (const j2k::Error& error) {
    // Tiles of an odd size cannot shrink. On the old grid the trial still tells the rate to compress at.
    if (error.kind() != ErrorKind::request || options_.request.reduce == 0) throw;
    options_.grid = j2k::Grid::keep;
    trial = try_repack();
  }
  if (is_one_large_tile(trial.info) && uint64_t{raster.width} * raster.height <= kLargestGdalBlock &&
      info().tiles_across * info().tiles_down == 1) {
    widen_tile();
    trial = try_repack();
  }
  if (gdal_obstacle(trial.info).empty()) return;
  const double samples = 1.0 * raster.width * raster.height * static_cast<double>(raster.bands.size());
  const bool is_exact =
      (info().reversible && trial.layers == info().layers) || raster.bands[0].bits > kDeepestLossyForGdal;
  const uint64_t tiles =
      support::ceil_div(raster.width, kGdalBlockSide) * support::ceil_div(raster.height, kGdalBlockSide);
  const auto headers = static_cast<double>(kHeaderBytes * (1 + tiles * raster.bands.size()));
  compress_again(is_exact ? 0 : 8 * (kRoomToCompressAgain * static_cast<double>(trial.bytes) + headers) / samples);
}

/// A tile that is wider than its image holds the same packets, and GDAL reads it as one block.
void Cut::widen_tile() {
  constexpr uint64_t kXtsizOffset = 24;
  const int reduce = options_.request.reduce;
  const uint32_t width = ((info().first_tile.width >> reduce) + 2) << reduce;
  ScratchSink scratch;
  scratch.copy(*image_.source(), info().codestream);
  scratch.write_at(kXtsizOffset,
                   std::array{uint8_t(width >> 24), uint8_t(width >> 16), uint8_t(width >> 8), uint8_t(width)});
  image_ = j2k::Image(scratch.source(), {.limits = job_.input.limits()});
}

void Cut::require_whole_tiles() const {
  const Rect whole_tiles = snapped(info(), job_.piece.window);
  const std::optional<Profile>& asked = job_.options.profile;
  if (!job_.chosen || whole_tiles == job_.piece.window || !(asked ? asked == Profile::tpje : was_made_as_tpje(job_)))
    return;
  support::fail(
      ErrorKind::request,
      "TPJE allows only chips of whole tiles (profile F.1): add --snap, which widens the window to {},{},{},{}, "
      "or name another encoding with --profile",
      whole_tiles.x, whole_tiles.y + job_.piece.members.front().row, whole_tiles.width, whole_tiles.height);
}

void Cut::keep_boxes() {
  const std::optional<Profile>& asked = job_.options.profile;
  if (info().codestream.offset != 0) boxes_ = j2k::read_jp2(*image_.source(), job_.input.limits());
  if (!boxes_ || !forbids_boxes(asked) || job_.input.is_bare()) return;
  if (has_plain_colour(*boxes_)) return boxes_.reset();
  support::warn(job_.result.warnings,
                "the JP2 boxes say what the colours mean, so they are kept, though {} allows none", to_string(*asked));
}

/// Without its mask, a tile that has no packets would come out grey.
void Cut::fill_absent_tiles() {
  options_.fill = static_cast<int64_t>(job_.pad_value().value_or(0));
  const std::vector<Rect> absent = pixels_of(job_).absent_areas();
  if (absent.empty()) return;
  options_.tile_layers = [absent, otherwise = options_.tile_layers](const Rect& tile) {
    const auto holds_tile = [&](const Rect& area) {
      return tile.x >= area.x && tile.y >= area.y && tile.x + tile.width <= area.x + area.width &&
             tile.y + tile.height <= area.y + area.height;
    };
    return std::ranges::any_of(absent, holds_tile) ? 0 : otherwise ? otherwise(tile) : UINT16_MAX;
  };
}

/// A rate of 0 is lossless.
void Cut::compress_again(double rate) {
  const Pixels pixels = with_uniform_bands(
      image::stream_upsampled(pixels_of(job_), options_.request, job_.execution.threads, job_.result.warnings));
  j2k::EncodeOptions coding{.profile = options_.profile.value_or(Profile::npje), .lossless = rate == 0};
  if (rate > 0) coding.rate = options_.rate > 0 ? options_.rate : rate;
  coding.main.colour_transform = info().colour_transform && options_.request.bands.empty();
  coding.extensions.floating_point = pixels->info().type == j2k::SampleType::f32;
  for (const std::string& comment : j2k::comments(original_)) {
    Marking marking;
    security::read_remark(comment, marking, marking);
    if (marking.restricts()) coding.main.comments.push_back({comment});
  }
  ScratchSink scratch;
  support::append(job_.result.warnings, j2k::encode(*pixels, coding, scratch, job_.execution).plan.warnings);
  image_ = j2k::Image(scratch.source(), {.limits = job_.input.limits()});
  compressed_again_ = true;
  options_.request = {};
  if (!options_.tile_layers) return;
  options_.tile_layers = [of_old = options_.tile_layers, window = job_.piece.window,
                          step = static_cast<uint32_t>(sampling_.step)](const Rect& tile) {
    return of_old({window.x + tile.x * step, window.y + tile.y * step, tile.width * step, tile.height * step});
  };
}

j2k::ImageInfo Cut::foreseen() const {
  j2k::ImageInfo ahead = info();
  ahead.width = sampling_.width;
  ahead.height = sampling_.height;
  ahead.high_throughput = ends_high_throughput();
  if (!options_.request.bands.empty()) ahead.components.clear();
  for (const uint32_t band : options_.request.bands) ahead.components.push_back(info().components[band]);
  return ahead;
}

bool Cut::drops_layers() const {
  const int layers = job_.options.request.layers;
  return (layers > 0 && layers < original_.info().layers) || options_.rate > 0 || thins_tiles();
}

bool Cut::ends_high_throughput() const {
  return options_.coder ? options_.coder == j2k::BlockCoder::high_throughput : info().high_throughput;
}

std::optional<int> Cut::new_layers() const {
  const int merged = options_.packaging.merged_layers, asked = options_.request.layers;
  if (changes_coder()) return 1;
  if (merged == 0) return std::nullopt;
  return std::min({merged, info().layers, asked > 0 ? asked : merged});
}

std::optional<Profile> Cut::label(const j2k::RepackResult& done) const {
  const auto found =
      std::ranges::find_if(done.profiles, [&](Profile profile) { return !boxes_ || !forbids_boxes(profile); });
  return found == done.profiles.end() ? std::nullopt : std::optional(*found);
}

j2k::RepackResult Cut::write_codestream(j2k::Sink& sink) const {
  j2k::RepackResult done = j2k::repack(image_, options_, sink, job_.execution);
  if (image::holds_classes(job_.image()) && done.layers < info().layers && drops_layers() && !new_layers()) {
    support::fail(ErrorKind::request,
                  "the samples are classes or indexes of a palette, which dropping layers would turn into others; "
                  "use --reduce, or compress the colours with nitf-encode --render");
  }
  if (!compressed_again_) return done;
  done.tiles_recoded += std::exchange(done.tiles_copied, 0);
  done.recoded_bytes = done.bytes;
  done.grid = j2k::Grid::shrink;
  done.lost_quality |= !info().reversible || drops_layers();
  return done;
}

j2k::RepackResult Cut::write(j2k::Sink& sink) const {
  const BoxedChange change{.request = job_.options.request,
                           .sampling = sampling_,
                           .moves = job_.is_chip() || sampling_.step != 1,
                           .components = foreseen().components,
                           .coder = options_.coder,
                           .write_codestream = [this](j2k::Sink& out) { return write_codestream(out); }};
  j2k::RepackResult done = boxes_ ? repack_in_boxes(original_, *boxes_, change, sink) : write_codestream(sink);
  RepackResult& result = job_.result;
  support::append(result.warnings, done.warnings);
  result.transcoded |= done.transcoded;
  result.tiles_copied += done.tiles_copied;
  result.tiles_recoded += done.tiles_recoded;
  result.recoded_bytes += done.recoded_bytes;
  if (empties_tiles()) result.tiles_emptied += done.empty_tiles.size();
  note_obstacle(result.gdal_obstacle,
                done.empty_tiles.empty() ? gdal_obstacle(done.info) : "some of its tiles have no packets");
  if (job_.chosen) {
    result.width = done.info.width;
    result.height += done.info.height;
    result.layers = std::max(result.layers, done.layers);
    result.grid = done.grid;
  }
  return done;
}

std::vector<Rect> tiles_touched(const j2k::ImageInfo& info, const Rect& window) {
  const TileAxis across = TileAxis::across(info), down = TileAxis::down(info);
  std::vector<Rect> tiles;
  for (uint32_t row = down.tile_at(window.y); row <= down.tile_at(window.y + window.height - 1); ++row) {
    for (uint32_t column = across.tile_at(window.x); column <= across.tile_at(window.x + window.width - 1); ++column) {
      const uint32_t x = across.edge(column), y = down.edge(row);
      tiles.push_back({x, y, across.edge(column + 1) - x, down.edge(row + 1) - y});
    }
  }
  return tiles;
}

bool keeps_any_tile(const Job& job, const KeepArea& keep) {
  const KeptArea area = kept_area(job, keep);
  return std::ranges::any_of(tiles_touched(codestream_of(job).info(), job.piece.window),
                             [&](const Rect& tile) { return area.touches(tile); });
}

void rewrite_bare(const Job& job, j2k::Sink& sink) { Cut(job).write(sink); }

}  // namespace nitf::product
