#include <algorithm>

#include "geo/pixel_geometry.hpp"
#include "geo/support_data.hpp"
#include "header/mask_table.hpp"
#include "j2k/inspect.hpp"
#include "j2k/jpx.hpp"
#include "product/cut.hpp"
#include "product/left_behind.hpp"
#include "product/metadata.hpp"
#include "product/rewrite.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;

// The masks of M8 are flags for each tile, not offsets (profile 8.5).
class TileMasks {
 public:
  TileMasks(const Job& job, const Cut& cut) : info_(cut.info()), empties_(cut.empties_tiles()) {
    if (job.options.for_gdal || cut.is_compressed_again()) {
      drops_all_ = is_masked(job.input.file().images[job.piece.index()].subheader) || empties_;
      return;
    }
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
    most_tiles_ = tiles_touched(info_, job.piece.window).size();
  }

  bool masked() const { return has_blocks_ || old_.pad_bits != 0; }
  bool drops_pad() const { return drops_pad_; }
  bool drops_all() const { return drops_all_; }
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
  bool empties_, has_blocks_ = false, drops_pad_ = false, drops_all_ = false;
  size_t most_tiles_ = 0;
};

std::vector<std::string> comments_for(const Job& job, const Cut& cut, const TileMasks& masks) {
  const RepackOptions& options = job.options;
  std::vector<std::string> comments = job.comments();
  if (cut.drops_layers()) comments.emplace_back("Quality Layer Parsing");
  if (cut.empties_tiles()) comments.emplace_back("Tile nulling");
  if (cut.empties_tiles() && masks.masked()) comments.emplace_back("Mask Added");
  if (cut.is_compressed_again()) comments.emplace_back(cut.info().reversible ? "Num Lossless Comp" : "Lossy Comp");
  if (masks.drops_pad() || masks.drops_all()) comments.emplace_back("Mask Removed");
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
  j2k::Warnings unused;
  const auto record = geo::find_record(subheader, "J2KLRA", unused);
  const bool is_untrue = record && (record->integer("NLAYERS_O") < std::min(info.layers, 999) ||
                                    record->integer("NLEVELS_O") < info.levels);
  if (is_untrue && !cut.is_compressed_again())
    support::warn(job.result.warnings,
                  "J2KLRA counts fewer layers or levels than the codestream has, so it is written anew");
  if (is_untrue || cut.is_compressed_again()) subheader.remove_tres("J2KLRA");
  const bool is_wanted = info.layers == 1 || job.options.profile || is_untrue || cut.is_compressed_again();
  if (info.high_throughput || subheader.find_tre("J2KLRA") || !is_wanted) return;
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

// Once layers are merged, their old rates would mislead. `bytes` is the length up to the end of each.
void describe_new_layers(Header& subheader, const j2k::ImageInfo& info, int layers, std::vector<uint64_t> bytes) {
  bytes.resize(layers, bytes.empty() ? 0 : bytes.back());
  std::vector<double> rates;
  rates.reserve(bytes.size());
  for (const uint64_t length : bytes)
    rates.push_back(8 * static_cast<double>(length) / info.width / info.height /
                    static_cast<double>(info.components.size()));
  set_original_j2klra(subheader, std::nullopt, info.levels, rates);
}

Fidelity fidelity_after(const Header& before, const Job& job, const Cut& cut, const j2k::RepackResult& done) {
  const Fidelity old = claimed_fidelity(before);
  const bool damaged =
      std::any_of(done.warnings.begin(), done.warnings.end(), [](const auto& one) { return one.damage; });
  // A chip of a visually lossless image remains so, though its cut tiles are coded again (profile Table 8-2).
  const bool fewer_layers = cut.new_layers() || cut.is_compressed_again()
                                ? cut.drops_layers()
                                : done.layers < cut.info().layers || cut.thins_tiles();
  const bool poorer = old == Fidelity::lossless ? done.lost_quality : fewer_layers;
  return poorer || damaged || job.options.request.reduce > 0 ? Fidelity::lossy : old;
}

/// With pixels that are not square, NROWS and NCOLS count the reference grid (profile 8.2.1.6), and go on doing so.
bool keeps_counting_grid(const Job& job, const Cut& cut) {
  const std::optional<Affine> on_grid =
      geo::pixels_on_grid(job.input.file().images[job.piece.index()].subheader, job.image());
  return on_grid && on_grid->xx != on_grid->yy && !job.is_chip() && cut.sampling().step == 1 &&
         !cut.is_compressed_again() && job.options.request.bands.empty();
}

}  // namespace

Segment rewrite_codestream(const Job& job) {
  const auto cut = std::make_shared<const Cut>(job);
  const auto masks = std::make_shared<const TileMasks>(job, *cut);
  const Sampling sampling = cut->sampling();
  const auto subheaders = job.subheaders(sampling);
  const Header& before = subheaders.first;
  const Header& stored = job.input.file().images[job.piece.index()].subheader;
  const bool counts_grid = keeps_counting_grid(job, *cut);
  Segment segment(counts_grid ? stored : subheaders.second);
  // The headers are written before the data, so they must have their final size now: only numbers change afterwards.
  describe_codestream(segment.subheader, cut->foreseen(), masks->masked());
  if (masks->drops_all()) leave_mask_out(segment.subheader, job.pad_value(), job.result.warnings);
  if (const auto layers = cut->new_layers()) {
    describe_new_layers(segment.subheader, cut->info(), *layers, {});
  } else {
    supply_j2klra(segment.subheader, before, job, *cut);
  }
  set_parsed_j2klra(segment.subheader, std::nullopt, 0, 1);
  add_history(segment.subheader, &before, comments_for(job, *cut, *masks), job.result.warnings, 1 / sampling.step);

  segment.produce = [job, cut, masks, sampling, before, counts_grid, &stored](j2k::Sink& sink, Header& subheader) {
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
    if (const auto layers = cut->new_layers())
      describe_new_layers(subheader, done.info, *layers, *layers == 1 ? std::vector{done.bytes} : done.layer_bytes);
    for (const char* name : {"NROWS", "NCOLS", "NPPBH", "NPPBV"}) {
      if (counts_grid) subheader.set_raw(name, stored.raw(name));
    }
    set_parsed_j2klra(subheader, cut->label(done), done.info.levels, done.layers);
    update_history(subheader);
  };
  return segment;
}

}  // namespace nitf::product
