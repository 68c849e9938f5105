#include <algorithm>
#include <bit>

#include "geo/support_data.hpp"
#include "header/mask_table.hpp"
#include "j2k/inspect.hpp"
#include "j2k/jpx.hpp"
#include "product/boxes.hpp"
#include "product/keep.hpp"
#include "product/metadata.hpp"
#include "product/rewrite.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;
using j2k::Profile;
using j2k::Rect;

bool forbids_boxes(std::optional<Profile> profile) { return profile && *profile <= Profile::tpje; }

bool is_tpje(const Job& job) {
  if (job.options.profile) return job.options.profile == Profile::tpje;
  j2k::Warnings unused;
  if (const auto record = geo::find_record(job.input.file().images[job.piece.index()].subheader, "J2KLRA", unused)) {
    return record->integer("ORIG").value_or(0) / 2 == 2;
  }
  return false;
}

// Calls `visit` with each tile that a window touches, until it returns true.
template <class Visitor>
bool any_tile(const j2k::ImageInfo& info, const Rect& window, Visitor visit) {
  const TileAxis across = TileAxis::across(info), down = TileAxis::down(info);
  for (uint32_t row = down.tile_at(window.y); row <= down.tile_at(window.y + window.height - 1); ++row) {
    for (uint32_t column = across.tile_at(window.x); column <= across.tile_at(window.x + window.width - 1); ++column) {
      const uint32_t x = across.edge(column), y = down.edge(row);
      if (visit(Rect{x, y, across.edge(column + 1) - x, down.edge(row + 1) - y})) return true;
    }
  }
  return false;
}

KeptArea kept_area(const Job& job, const KeepArea& keep) {
  if (keep.in_pixels) return {keep, std::nullopt, job.piece.members.front().row};
  j2k::Warnings unused;
  return {keep, geometry_of(job.input, subheader_of(job.input, job.piece.members, true), "--keep", unused), 0};
}

j2k::Image codestream_of(const Job& job) {
  if (auto image = job.input.joined(job.piece.members)) return *image;
  support::fail(ErrorKind::unsupported, "the image's segments cannot be joined");
}

// The codestream's share of the work.
class Cut {
 public:
  explicit Cut(const Job& job) : job_(job), image_(codestream_of(job)) {
    const RepackOptions& given = job.options;
    options_ = {given.request, false, given.grid,  given.rate,  given.progression,
                given.profile, {},    given.coder, given.repair};
    options_.request.window = job.piece.window;
    image_.describe(options_.request);
    const Rect whole_tiles = snapped(info(), job.piece.window);
    if (job.chosen && whole_tiles != job.piece.window && is_tpje(job)) {
      support::fail(
          ErrorKind::request,
          "TPJE allows only chips of whole tiles (profile F.1): add --snap, which widens the window to {},{},{},{}, "
          "or name another encoding with --profile",
          whole_tiles.x, whole_tiles.y + job.piece.members.front().row, whole_tiles.width, whole_tiles.height);
    }
    if (given.keep) choose_tiles(*given.keep);
    if (info().codestream.offset != 0) boxes_ = j2k::read_jp2(*image_.source(), job.input.limits());
    if (boxes_ && forbids_boxes(given.profile) && !job.input.is_bare()) {
      if (has_plain_colour(*boxes_)) {
        boxes_.reset();
      } else {
        support::warn(job.result.warnings,
                      "the JP2 boxes say what the colours mean, so they are kept, though {} allows none",
                      to_string(*given.profile));
      }
    }
  }

  const j2k::Image& image() const { return image_; }
  const j2k::ImageInfo& info() const { return image_.info(); }
  bool drops_layers() const {
    const int layers = options_.request.layers;
    return (layers > 0 && layers < info().layers) || options_.rate > 0 || thins_tiles();
  }
  bool ends_high_throughput() const {
    return options_.coder ? options_.coder == j2k::BlockCoder::high_throughput : info().high_throughput;
  }
  bool changes_coder() const { return ends_high_throughput() != info().high_throughput; }
  bool thins_tiles() const { return job_.options.keep && job_.options.keep->outside_layers > 0; }
  bool empties_tiles() const { return job_.options.keep && !thins_tiles(); }

  // Bands that are all subsampled make pixels as large as a reduction does.
  Sampling sampling() const {
    uint32_t least = options_.request.bands.empty() ? info().pixel_dx : UINT32_MAX;
    for (const uint32_t band : options_.request.bands) least = std::min(least, info().components[band].dx);
    const int coarser = std::countr_zero(std::bit_floor(least / info().pixel_dx));
    return sampling_of(job_.image(), job_.piece.window, options_.request.reduce + coarser);
  }

  // The strictest encoding of those that the new codestream meets.
  std::optional<Profile> label(const j2k::RepackResult& done) const {
    const auto found = std::find_if(done.profiles.begin(), done.profiles.end(),
                                    [&](Profile profile) { return !boxes_ || !forbids_boxes(profile); });
    return found == done.profiles.end() ? std::nullopt : std::optional(*found);
  }

  j2k::RepackResult write(j2k::Sink& sink) const {
    j2k::RepackResult done = boxes_ ? repack_in_boxes(image_, *boxes_, options_, sampling(), sink, job_.execution)
                                    : j2k::repack(image_, options_, sink, job_.execution);
    RepackResult& result = job_.result;
    support::append(result.warnings, done.warnings);
    result.transcoded |= done.transcoded;
    result.tiles_copied += done.tiles_copied;
    result.tiles_recoded += done.tiles_recoded;
    if (empties_tiles()) result.tiles_emptied += done.empty_tiles.size();
    if (job_.chosen) {
      result.width = done.info.width;
      result.height += done.info.height;
      result.layers = std::max(result.layers, done.layers);
      result.grid = done.grid;
    }
    return done;
  }

 private:
  void choose_tiles(const KeepArea& keep) {
    options_.tile_layers = [area = kept_area(job_, keep), inside = info().layers, outside = keep.outside_layers](
                               const Rect& tile) { return area.touches(tile) ? inside : std::min(outside, inside); };
  }

  Job job_;
  j2k::Image image_;
  j2k::RepackOptions options_;
  std::optional<j2k::Jp2> boxes_;
};

// The masks of M8 are flags for each tile, not offsets (profile 8.5).
class TileMasks {
 public:
  TileMasks(const Job& job, const Cut& cut) : info_(cut.info()), empties_(cut.empties_tiles()) {
    bool blocks = false;
    for (const geo::StackMember& member : job.piece.members) {
      const Segment& segment = job.input.file().images[member.index];
      const j2k::ImageInfo& own = job.input.image(member.index).jpeg2000()->info();
      MaskTable table = is_masked(segment.subheader) ? read_mask_table(segment, job.input.limits()) : MaskTable{};
      blocks = blocks || !table.block_offsets.empty();
      if (table.pad_bits != 0) old_ = {0, old_.block_offsets, old_.pad_offsets, table.pad_bits, table.pad_code};
      table.block_offsets.resize(size_t{own.tiles_across} * own.tiles_down);
      table.pad_offsets.resize(table.block_offsets.size(), table.pad_bits != 0 ? 0 : MaskTable::kAbsent);
      old_.block_offsets.insert(old_.block_offsets.end(), table.block_offsets.begin(), table.block_offsets.end());
      old_.pad_offsets.insert(old_.pad_offsets.end(), table.pad_offsets.begin(), table.pad_offsets.end());
    }
    has_blocks_ = blocks || empties_;
    if (old_.pad_bits != 0 && (cut.drops_layers() || job.options.request.reduce > 0)) {
      support::warn(job.result.warnings,
                    "pad pixels keep their value only in a lossless image, so the pad mask is left out");
      old_.pad_bits = 0;
      drops_pad_ = true;
    }
    any_tile(info_, job.piece.window, [&](const Rect&) { return ++most_tiles_ == 0; });
  }

  bool masked() const { return has_blocks_ || old_.pad_bits != 0; }
  bool drops_pad() const { return drops_pad_; }
  // A reduction can only lose tiles, so this is room enough.
  uint64_t room() const { return masked() ? blank(most_tiles_).size() : 0; }

  j2k::Bytes table(const j2k::RepackResult& done, const Sampling& sampling) const {
    MaskTable table = blank(size_t{done.info.tiles_across} * done.info.tiles_down);
    const auto old_tile = [](const TileAxis& now, const TileAxis& before, uint32_t tile, double first, double step) {
      const double pixel = std::min<double>(first + now.edge(tile) * step, before.edge(65535) - 0.5);
      return before.tile_at(static_cast<uint32_t>(pixel));
    };
    for (uint32_t row = 0, tile = 0; row < done.info.tiles_down; ++row) {
      const size_t old_row =
          old_tile(TileAxis::down(done.info), TileAxis::down(info_), row, sampling.first.y, sampling.step);
      for (uint32_t column = 0; column < done.info.tiles_across; ++column, ++tile) {
        const size_t old = old_row * info_.tiles_across + old_tile(TileAxis::across(done.info), TileAxis::across(info_),
                                                                   column, sampling.first.x, sampling.step);
        if (has_blocks_ && old_.block_offsets.at(old) == MaskTable::kAbsent)
          table.block_offsets[tile] = MaskTable::kAbsent;
        if (old_.pad_bits != 0 && old_.pad_offsets.at(old) == MaskTable::kAbsent)
          table.pad_offsets[tile] = MaskTable::kAbsent;
      }
    }
    for (size_t i = 0; empties_ && i < done.empty_tiles.size(); ++i)
      table.block_offsets.at(done.empty_tiles[i]) = MaskTable::kAbsent;
    j2k::Bytes bytes = write_mask_table(table);
    if (bytes.size() > room())
      support::fail(ErrorKind::unsupported, "the new image has more tiles than its mask has room for");
    for (int i = 0; i < 4; ++i) bytes[i] = static_cast<uint8_t>(room() >> (24 - 8 * i));  // IMDATOFF
    return bytes;
  }

 private:
  MaskTable blank(size_t tiles) const {
    return {0, std::vector<uint32_t>(has_blocks_ ? tiles : 0), std::vector<uint32_t>(old_.pad_bits != 0 ? tiles : 0),
            old_.pad_bits, old_.pad_code};
  }

  j2k::ImageInfo info_;
  MaskTable old_;
  bool empties_, has_blocks_ = false, drops_pad_ = false;
  size_t most_tiles_ = 0;
};

std::vector<std::string> comments_for(const Job& job, const Cut& cut, const TileMasks& masks) {
  const RepackOptions& options = job.options;
  std::vector<std::string> comments = job.comments();
  if (cut.drops_layers()) comments.emplace_back("Quality Layer Parsing");
  if (cut.empties_tiles()) comments.insert(comments.end(), {"Tile nulling", "Mask Added"});
  if (masks.drops_pad()) comments.emplace_back("Mask Removed");
  if (options.profile) comments.push_back(fmt::format("Transcode to {}", to_string(*options.profile)));
  if (cut.changes_coder())
    comments.emplace_back(cut.ends_high_throughput() ? "Transcode to HTJ2K" : "Transcode from HTJ2K");
  if (options.progression) {
    const std::string_view order = to_string(*options.progression);
    comments.push_back(fmt::format("{}-{}-{}-{} Progression", order[0], order[1], order[2], order[3]));
  }
  if (comments.empty()) comments.emplace_back("Codestream Rebuilt");
  return comments;
}

// An input without a J2KLRA gets one where an encoding was asked for, or where its layer rates cost nothing to find.
void supply_j2klra(Header& subheader, const Header& before, const Job& job, const Cut& cut) {
  const j2k::ImageInfo& info = cut.info();
  if (info.high_throughput || subheader.find_tre("J2KLRA") || (info.layers > 1 && !job.options.profile)) return;
  if (!j2k::extension_names(info.rsiz).empty()) return;
  check_layer_count(info.layers, job.options.profile, job.result.warnings);
  std::vector<uint64_t> bytes{info.codestream.length};
  if (info.layers > 1) bytes = j2k::inspect(cut.image()).bytes_by_layer;
  bytes.resize(info.layers);
  std::vector<double> rates;
  double sum = 0;
  for (const uint64_t layer : bytes) {
    sum += 8 * static_cast<double>(layer) / info.width / info.height / static_cast<double>(info.components.size());
    rates.push_back(sum);
  }
  Header original = before;
  describe_codestream(original, info);
  set_original_j2klra(original, std::nullopt, info.levels, rates);
  if (const Tre* made = original.find_tre("J2KLRA")) subheader.tres().push_back(*made);
}

// Transcoding merges the layers, so their old rates would mislead.
void describe_one_layer(Header& subheader, const j2k::ImageInfo& info, uint64_t bytes) {
  const double rate =
      8 * static_cast<double>(bytes) / info.width / info.height / static_cast<double>(info.components.size());
  set_original_j2klra(subheader, std::nullopt, info.levels, {&rate, 1});
}

Fidelity fidelity_after(const Header& before, const Job& job, const Cut& cut, const j2k::RepackResult& done) {
  const Fidelity old = claimed_fidelity(before);
  const bool damaged =
      std::any_of(done.warnings.begin(), done.warnings.end(), [](const auto& one) { return one.damage; });
  // A chip of a visually lossless image remains so, though its cut tiles are coded again (profile Table 8-2).
  const bool fewer_layers = done.transcoded ? cut.drops_layers() : done.layers < cut.info().layers || cut.thins_tiles();
  const bool poorer = old == Fidelity::lossless ? done.lost_quality : fewer_layers;
  return poorer || damaged || job.options.request.reduce > 0 ? Fidelity::lossy : old;
}

// The headers are written before the data, so they must have their final size now: only numbers change afterwards.
j2k::ImageInfo foreseen(const Job& job, const Cut& cut, const Sampling& sampling) {
  j2k::ImageInfo info = cut.info();
  info.width = sampling.width;
  info.height = sampling.height;
  info.high_throughput = cut.ends_high_throughput();
  if (!job.options.request.bands.empty()) info.components.clear();
  for (const uint32_t band : job.options.request.bands) info.components.push_back(cut.info().components[band]);
  return info;
}

}  // namespace

Segment rewrite_codestream(const Job& job) {
  const auto cut = std::make_shared<const Cut>(job);
  const auto masks = std::make_shared<const TileMasks>(job, *cut);
  const Sampling sampling = cut->sampling();
  const auto subheaders = job.subheaders(sampling);
  const Header& before = subheaders.first;
  Segment segment(subheaders.second);
  describe_codestream(segment.subheader, foreseen(job, *cut, sampling), masks->masked());
  if (cut->changes_coder()) {
    describe_one_layer(segment.subheader, cut->info(), 0);
  } else {
    supply_j2klra(segment.subheader, before, job, *cut);
  }
  set_parsed_j2klra(segment.subheader, std::nullopt, 0, 1);
  add_history(segment.subheader, &before, comments_for(job, *cut, *masks), job.result.warnings, 1 / sampling.step);

  segment.produce = [job, cut, masks, sampling, before](j2k::Sink& sink, Header& subheader) {
    sink.write(j2k::Bytes(masks->room()));
    const j2k::RepackResult done = cut->write(sink);
    if (done.info.width != sampling.width || done.info.height != sampling.height) {
      if (before.has("IGEOLO") || before.tres().size() > (before.find_tre("J2KLRA") ? 1U : 0U)) {
        support::fail(ErrorKind::unsupported,
                      "the chosen bands have pixels of another shape, which the image's location cannot follow; add a "
                      "band of full size");
      }
    }
    if (masks->masked()) sink.write_at(0, masks->table(done, sampling));
    describe_codestream(subheader, done.info, masks->masked());
    set_comrat(subheader, fidelity_after(before, job, *cut, done), done.bytes);
    if (cut->changes_coder()) describe_one_layer(subheader, done.info, done.bytes);
    set_parsed_j2klra(subheader, cut->label(done), done.info.levels, done.layers);
    update_history(subheader);
  };
  return segment;
}

bool keeps_any_tile(const Job& job, const KeepArea& keep) {
  const KeptArea area = kept_area(job, keep);
  return any_tile(codestream_of(job).info(), job.piece.window, [&](const Rect& tile) { return area.touches(tile); });
}

void rewrite_bare(const Job& job, j2k::Sink& sink) { Cut(job).write(sink); }

}  // namespace nitf::product
