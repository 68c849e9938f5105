// What NPJE, EPJE and TPJE ask of the order and number of tile-parts, and of their pointers.
#include "profile/table.hpp"
#include "syntax/markers.hpp"
#include "validate/stream.hpp"

namespace j2k::validation {
namespace {

Rule profile_rule(std::string_view name, std::string_view clause, bool firm = true) {
  return {name, clause, firm ? Severity::error : Severity::warning, kProfileDocument};
}

class LayoutRules {
 public:
  LayoutRules(const Stream& stream, std::span<const TileFacts> tiles, Profile profile, bool parsed, Report& report)
      : stream_(stream), tiles_(tiles), row_(profile_row(profile)), parsed_(parsed), report_(report) {}

  void check() {
    check_tile_order(tiles_, profile_rule("tile-order", row_.clauses.sot, !is(Profile::tpje)), row_.name, report_);
    if (!is(Profile::tpje) && tiles_.size() < stream_.siz.tile_count() && !tiles_.empty()) {
      report_.add(profile_rule("tile-omitted", is(Profile::npje) ? row_.clauses.tlm : row_.clauses.sot),
                  {"SOT", tiles_[0].offset, "the number of tiles"}, tiles_.size(),
                  fmt::format("{} in {}, which omits none", stream_.siz.tile_count(), row_.name));
    }
    if (is(Profile::epje)) check_part_order();
    if (is(Profile::tpje) && !stream_.parts.empty() && stream_.parts.back().sot.length == 0) {
      report_.add(profile_rule("psot-zero", row_.clauses.sot), {"Psot", stream_.offset_of(stream_.parts.back()) + 6}, 0,
                  "the length in TPJE");
    }
    check_tlm();
    const bool any_plt =
        std::ranges::any_of(tiles_, [](const TileFacts& tile) { return find_segment(tile.places, marker::PLT); });
    for (const TileFacts& tile : tiles_) {
      check_parts(tile);
      if (any_plt) check_plts(tile);
    }
  }

 private:
  bool is(Profile profile) const { return row_.profile == profile; }
  const Cod& cod_of(const TileFacts& tile) const { return TileCoding(*stream_.main, tile.header).cod(); }

  // The order of the first parts has rules of its own.
  void check_part_order() {
    const std::vector<Part>& parts = stream_.parts;
    if (!std::ranges::is_partitioned(parts, [](const Part& part) { return part.sot.part == 0; })) return;
    for (size_t index = 1; index < parts.size(); ++index) {
      const Sot &before = parts[index - 1].sot, &sot = parts[index].sot;
      const uint64_t offset = stream_.offset_of(parts[index]);
      if (sot.part < before.part) {
        return report_.add(profile_rule("tile-part-order", row_.clauses.sot), {"TPsot", offset + 10}, sot.part,
                           fmt::format("at least {}: EPJE keeps each resolution of all tiles together", before.part));
      }
      if (sot.part > 0 && sot.part == before.part && sot.tile < before.tile) {
        return report_.add(profile_rule("tile-order", row_.clauses.sot), {"Isot", offset + 4}, sot.tile,
                           fmt::format("above {}: EPJE has the tiles of each resolution in raster order", before.tile));
      }
    }
  }

  void check_tlm() {
    const size_t count = std::ranges::count(stream_.segments, marker::TLM, &MarkerSegment::code);
    const MarkerSegment* tlm = find_segment(stream_.segments, marker::TLM);
    if (!tlm || tlm->body.size() < 2) return;
    if (count > 1 && is(Profile::npje) && !parsed_) {
      report_.add(profile_rule("tlm-count", row_.clauses.tlm), {"TLM", tlm->offset, "the number of TLM segments"},
                  count, "1 in NPJE");
    }
    const bool indexed =
        is(Profile::epje) || (is(Profile::tpje) && (count > 1 || stream_.parts.size() != stream_.siz.tile_count()));
    if (const uint8_t wanted = indexed ? 0x60 : 0x40; tlm->body[1] != wanted) {
      report_.add(profile_rule("tlm-form", row_.clauses.tlm, false), {"Stlm", tlm->offset + 5}, in_hex(tlm->body[1], 1),
                  fmt::format("{} in {}", in_hex(wanted, 1), row_.name));
    }
  }

  void check_parts(const TileFacts& tile) {
    const auto of_tile = [&](std::string_view what) { return fmt::format("{} of tile {}", what, tile.tile); };
    if (tile.stated_parts == 0 && !is(Profile::tpje)) {
      report_.add(profile_rule("tnsot-zero", row_.clauses.sot), {"TNsot", tile.offset + 11}, 0,
                  fmt::format("{} in {}", tile.parts, row_.name));
    }
    if (!tile.has_data && tile.parts > 1 && is(Profile::npje)) {
      report_.add(profile_rule("tile-parts", row_.clauses.sot), {"SOT", tile.offset, of_tile("the number of parts")},
                  tile.parts, "1 in NPJE");
    }
    // Repackaging may change TNsot (E.1.2), and makes an emptied tile one part (B.2); it may not lose a resolution.
    const size_t resolutions = cod_of(tile).style.levels + 1;
    const bool divided = is(Profile::epje) || (is(Profile::tpje) && tile.parts > 1);
    if (divided && (tile.parts != resolutions || !tile.parts_are_resolutions)) {
      report_.add(profile_rule("tile-part-count", is(Profile::epje) ? "E.4.1" : row_.clauses.sot,
                               !parsed_ || tile.losses.packets || tile.parts > resolutions),
                  {"SOT", tile.offset, of_tile("the number of parts")}, tile.parts,
                  fmt::format("{} in {}, each with its own resolution", resolutions, row_.name));
    }
    // Only a parsed tile may stop early (A.6).
    if (tile.losses.packets && !parsed_) {
      report_.add(profile_rule("tile-incomplete", row_.clauses.cod), {"SOT", tile.offset, of_tile("the last packet")},
                  "absent", fmt::format("present in an original {} codestream", row_.name));
    }
    if (tile.later_segment && is(Profile::epje)) {
      report_.add(profile_rule("tile-part-markers", "E.2"), {"", tile.later_segment, "a segment of a later tile-part"},
                  "neither PLT nor COM", "one of those in EPJE");
    }
  }

  void check_plts(const TileFacts& tile) {
    const std::string_view clause = is(Profile::epje) ? "Table E-8" : is(Profile::tpje) ? "Table F-15" : "Table D-14";
    const std::string what = "the number of PLT segments in a header";
    // Table E-4 and the test plan's scenario 3 let EPJE go without any PLT, but not with only some.
    if (tile.part_without_plt && is(Profile::epje))
      report_.add(profile_rule("plt-count", clause), {"PLT", tile.part_without_plt, what}, 0, "1 in EPJE");
    if (tile.running_zplt) {
      report_.add(profile_rule("plt-index", clause), {"Zplt", tile.running_zplt, "the least Zplt of a header"},
                  "above 0", fmt::format("0 in {}", row_.name));
    }
    const MarkerSegment* plt = find_segment(tile.places, marker::PLT);
    if (!plt) return;
    const Cod& cod = cod_of(tile);
    if (const size_t most = is(Profile::epje) ? 1 : cod.layers; tile.most_short_plts > most) {
      report_.add(profile_rule("plt-count", clause), {"PLT", plt->offset, what}, tile.most_short_plts,
                  fmt::format("at most {} in {}", most, row_.name));
    } else if (is(Profile::tpje) && cod.progression == Progression::RLCP && tile.fewest_split_plts < cod.layers) {
      report_.add(profile_rule("plt-count", "F.4.2.3"), {"PLT", plt->offset, what}, tile.fewest_split_plts,
                  fmt::format("1, or {} for the layers, in TPJE with RLCP", cod.layers));
    }
  }

  const Stream& stream_;
  std::span<const TileFacts> tiles_;
  const ProfileRow& row_;
  bool parsed_;
  Report& report_;
};

}  // namespace

void check_tile_order(std::span<const TileFacts> tiles, const Rule& order, std::string_view encoding, Report& report) {
  const auto early = std::ranges::is_sorted_until(tiles, {}, &TileFacts::offset);
  if (early == tiles.end()) return;
  report.add(order, {"Isot", early->offset + 4, fmt::format("tile {}", early->tile)},
             fmt::format("before tile {}", (early - 1)->tile), fmt::format("in raster order in {}", encoding));
}

void check_layout(const Stream& stream, std::span<const TileFacts> tiles, Profile profile, bool parsed,
                  Report& report) {
  LayoutRules(stream, tiles, profile, parsed, report).check();
}

}  // namespace j2k::validation
