// The profile's limits. Coding parameters are judged by profile/breaches.hpp, as the encoder's are; layout.cpp adds
// what only a look at every tile-part can show.
#include "profile/breaches.hpp"
#include "syntax/capabilities.hpp"
#include "syntax/markers.hpp"
#include "validate/stream.hpp"

namespace j2k::validation {
namespace {

using Division = StreamForm::Division;

// Where the fields that breaches name lie in their segments.
uint64_t offset_within(const Breach& breach) {
  static constexpr std::pair<std::string_view, int> kSiz[] = {{"Rsiz", 4},     {"Xsiz", 6},    {"XOsiz", 14},
                                                              {"XTsiz", 22},   {"XTOsiz", 30}, {"Ssiz", 40},
                                                              {"the bit", 40}, {"XRsiz", 41}};
  static constexpr std::pair<std::string_view, int> kCod[] = {{"sop", 4},         {"eph", 4},
                                                              {"precincts", 4},   {"progression", 5},
                                                              {"layers", 6},      {"colour-transform", 8},
                                                              {"levels", 9},      {"lowest-resolution", 9},
                                                              {"block-size", 10}, {"block-style", 12}};
  for (const auto& [field, offset] : kSiz)
    if (breach.marker == marker::SIZ && breach.field.starts_with(field))
      return offset + (offset >= 40 ? 3 * breach.component.value_or(0) : 0);
  for (const auto& [rule, offset] : kCod)
    if (breach.marker == marker::COD && breach.rule.ends_with(rule)) return offset;
  return 0;
}

class Encodings {
 public:
  Encodings(const Stream& stream, std::span<const TileFacts> tiles, bool parsed)
      : stream_(stream), tiles_(tiles), parsed_(parsed) {
    for (const TileFacts& tile : tiles)
      if (tile.header != HeaderSegments{}) tile_headers_[tile.tile] = tile.header;
  }

  void check(Profile profile, Report& report) const {
    const ProfileRow& row = profile_row(profile);
    const StreamForm form = observed_form(row);
    for (const Breach& breach : find_breaches(profile, {*stream_.main, tile_headers_, form}, parsed_))
      if (breach.rule != "tlm-form") report.add(as_finding(breach, profile));
    if (stream_.siz.rsiz == kRsizProfile0) {
      check_tile_order(tiles_, {"profile0-tile-order", "Table C-1", Severity::error, kProfileDocument}, "Profile-0",
                       report);
    }
    if (row.limits) check_layout(stream_, tiles_, profile, parsed_, report);
  }

 private:
  bool in_main(uint16_t code) const { return find_segment(stream_.segments, code); }

  template <class Holds>
  const TileFacts* first_with_data(Holds holds) const {
    const auto found =
        std::ranges::find_if(tiles_, [&](const TileFacts& tile) { return tile.has_data && holds(tile); });
    return found == tiles_.end() ? nullptr : &*found;
  }

  // Where tiles differ, it is the form of the worst. Where they fit several, it is the encoding's own.
  StreamForm observed_form(const ProfileRow& row) const {
    const bool whole = !first_with_data([](const TileFacts& tile) { return tile.parts > 1; });
    const bool by_resolution = !first_with_data([](const TileFacts& tile) { return !tile.by_resolution; });
    StreamForm form;
    form.division = by_resolution && (!whole || row.defaults.form.division == Division::resolution)
                        ? Division::resolution
                    : whole                                               ? Division::none
                    : stream_.main->cod->progression == Progression::CPRL ? Division::component
                                                                          : Division::layer;
    form.across_tiles = std::ranges::is_partitioned(stream_.parts, [](const Part& part) { return part.sot.part == 0; });
    if (!in_main(marker::TLM)) form.tlm = StreamForm::Tlm::none;
    if (first_with_data([](const TileFacts& tile) { return tile.lacks_plt; })) form.plt = StreamForm::Plt::none;
    form.plm = in_main(marker::PLM);
    if (in_main(marker::PPM)) form.packing = StreamForm::Packing::ppm;
    if (first_with_data([](const TileFacts& tile) { return find_segment(tile.places, marker::PPT); }))
      form.packing = StreamForm::Packing::ppt;
    return form;
  }

  uint64_t locate(const Breach& breach) const {
    const auto own = breach.tile ? std::ranges::lower_bound(tiles_, *breach.tile, {}, &TileFacts::tile) : tiles_.end();
    const MarkerSegment* segment = own != tiles_.end() ? find_segment(own->places, breach.marker) : nullptr;
    if (!segment) segment = find_segment(stream_.segments, breach.marker);
    if (segment) return segment->offset + offset_within(breach);
    if (own != tiles_.end()) return own->offset;
    if (breach.marker == marker::TLM || tiles_.empty()) return stream_.source.origin();
    const TileFacts* tile = first_with_data([&](const TileFacts& facts) {
      if (breach.marker == marker::PLT) return facts.lacks_plt;
      return breach.marker == marker::SOT ? facts.parts > 1 : find_segment(facts.places, breach.marker) != nullptr;
    });
    return tile ? tile->offset : tiles_[0].offset;
  }

  Finding as_finding(const Breach& breach, Profile profile) const {
    const std::string name = marker::name(breach.marker);
    const bool is_prose = breach.field.starts_with("the ") || breach.field.starts_with("code-block");
    Finding finding{breach.severity == Breach::Severity::error ? Severity::error : Severity::warning,
                    std::string(breach.rule),
                    fmt::format("{} {}", kProfileDocument, breach.clause),
                    is_prose ? name : breach.field,
                    locate(breach),
                    breach.found,
                    breach.wanted == "it" ? "present" : breach.wanted};
    // Table C-1 binds whatever Rsiz claims, in any encoding.
    const bool of_rsiz = breach.clause == "Table C-1" && breach.rule != "rsiz";
    const std::string_view by = !of_rsiz                            ? to_string(profile)
                                : stream_.siz.rsiz == kRsizProfile0 ? "Profile-0"
                                                                    : "Profile-1";
    finding.message =
        fmt::format("{}{} at byte {}: {} is {}{}, but {} {} {}",
                    breach.tile ? fmt::format("tile {}: ", *breach.tile) : "", name, finding.offset, breach.field,
                    breach.found, breach.component ? fmt::format(" for component {}", *breach.component) : "", by,
                    finding.severity == Severity::error ? "needs" : "advises", breach.wanted);
    return finding;
  }

  const Stream& stream_;
  std::span<const TileFacts> tiles_;
  bool parsed_;
  std::map<uint32_t, HeaderSegments> tile_headers_;
};

void report_extension(const Stream& stream, std::optional<Profile> asked, Report& report) {
  const std::string_view part = stream.siz.rsiz & kRsizPart15 ? "HTJ2K (Part 15)" : "Part 2";
  const uint64_t offset = stream.segments[0].offset + 4;
  const std::string found = in_hex(stream.siz.rsiz, 2);
  report.add(
      {asked ? Severity::error : Severity::warning, "outside-profile", fmt::format("{} Table C-1", kProfileDocument),
       "Rsiz", offset, found, "0, 1 or 2",
       fmt::format("Rsiz at byte {} is {}: the codestream uses {}, so it belongs to none of the five encodings{}",
                   offset, found, part,
                   asked ? fmt::format(", and is not {}", to_string(*asked)) : " nor to Profile-1")});
}

// Decoders choose their methods by CAP, so it may not deny what the headers use.
void check_capabilities(const MainHeader& main, std::span<const TileFacts> tiles, Report& report) {
  const std::optional<HtCapabilities> declared = declared_ht_capabilities(main);
  if (!declared) return;
  std::map<uint32_t, HeaderSegments> headers;
  for (const TileFacts& tile : tiles)
    if (tile.header != HeaderSegments{}) headers[tile.tile] = tile.header;
  const HtCapabilities used = needed_ht_capabilities(main, headers);
  const uint64_t offset = std::ranges::find(main.others, marker::CAP, &MarkerSegment::code)->offset;
  const auto check = [&](bool HtCapabilities::*flag, int bit, std::string_view reason) {
    if (!(used.*flag) || *declared.*flag) return;
    report.add({"ht-capabilities", "A.3", Severity::error, "ISO/IEC 15444-15"}, {"Ccap", offset},
               fmt::format("without bit {}", bit), fmt::format("with it, since {}", reason));
  };
  check(&HtCapabilities::classic_components, 15, "a component may have classic blocks");
  check(&HtCapabilities::mixed, 14, "a component may have blocks of both kinds");
  check(&HtCapabilities::regions, 12, "there is an RGN");
  check(&HtCapabilities::heterogeneous, 11, "a tile has coding parameters of its own");
  check(&HtCapabilities::irreversible, 5, "HT blocks have the 9-7 wavelet");
}

}  // namespace

std::vector<Profile> check_encodings(const Stream& stream, std::span<const TileFacts> tiles,
                                     const ValidateOptions& options, Report& report) {
  if (is_extended(stream.siz)) report_extension(stream, options.profile, report);
  if (stream.main) check_capabilities(*stream.main, tiles, report);
  if (is_extended(stream.siz) || !stream.main) return {};
  const bool sound = !report.has_errors();
  const Encodings encodings(stream, tiles, options.parsed);
  if (options.profile || !options.as_claimed || stream.siz.rsiz == kRsizProfile0 || stream.siz.rsiz == kRsizProfile1) {
    encodings.check(options.profile.value_or(Profile::profile1), report);
  } else {
    report.add({"rsiz", "Table C-1", Severity::warning, kProfileDocument}, {"Rsiz", stream.segments[0].offset + 4},
               stream.siz.rsiz, "1 or 2 if the codestream is to go into a NITF");
  }
  std::vector<Profile> met;
  for (const Profile profile : kPreferredEncodings) {
    Report trial;
    if (sound) encodings.check(profile, trial);
    if (sound && !trial.has_errors()) met.push_back(profile);
  }
  return met;
}

}  // namespace j2k::validation
