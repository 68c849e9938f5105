#include "profile/table.hpp"

#include <algorithm>
#include <string>

#include "support/ascii.hpp"

namespace j2k {
namespace {

using enum Usage;

constexpr CodingLimits kNpjeLimits = {.tile_exponent = {10, 10},
                                      .block_exponent = {6, 6},
                                      .levels = {5, 5},
                                      .layers = {1, 65535},
                                      .bits = {1, 32},
                                      .block_styles = style::kBypass,
                                      .lrcp = true,
                                      .whole_tiles = true};

constexpr CodingLimits kEpjeLimits = [] {
  CodingLimits limits = kNpjeLimits;
  limits.lrcp = limits.whole_tiles = false;
  limits.rlcp = limits.parts_by_resolution = limits.parts_across_tiles = true;
  return limits;
}();

constexpr CodingLimits kTpjeLimits = {.tile_exponent = {8, 10},
                                      .block_exponent = {5, 6},
                                      .levels = {5, 9},
                                      .layers = {1, 20},
                                      .bits = {8, 16},
                                      .signed_samples = false,
                                      .colour_transform = false,
                                      .offsets_when_parsed = false,
                                      .lrcp = true,
                                      .rlcp = true,
                                      .whole_tiles = true,
                                      .parts_by_resolution = true};

// SOP and EPH are "not recommended" in the narrow profiles' marker tables, but their Scod must be 0.
constexpr MarkerUsage narrow_markers(Usage rgn, Usage tlm, Usage plt, Usage ppt) {
  return {.tile_cod = discouraged,
          .coc = discouraged,
          .rgn = rgn,
          .poc = forbidden,
          .tlm = tlm,
          .plt = plt,
          .plm = forbidden,
          .ppm = forbidden,
          .ppt = ppt,
          .sop = forbidden,
          .eph = forbidden,
          .crg = discouraged};
}

constexpr MarkerUsage broad_markers(Usage poc, Usage sop_and_eph) {
  return {.poc = poc,
          .tlm = recommended,
          .plt = recommended,
          .plm = discouraged,
          .ppm = discouraged,
          .ppt = discouraged,
          .sop = sop_and_eph,
          .eph = sop_and_eph,
          .crg = discouraged};
}

constexpr ProfileRow kRows[] = {
    {.profile = Profile::npje,
     .name = "NPJE",
     .clauses = {"Table D-4", "Table D-9", "Table D-10", "Table D-11", "Table D-6", "Table D-13"},
     .defaults = {.form = {.plt = StreamForm::Plt::per_layer}},
     .markers = narrow_markers(optional, recommended, recommended, discouraged),
     .limits = &kNpjeLimits,
     .needs_profile1 = true,
     .most_tiles = 16382},  // what its one TLM holds
    {.profile = Profile::epje,
     .name = "EPJE",
     .clauses = {"Table E-4", "E.4.2 and Table D-9", "Table E-6", "E.4.3 and Table D-11", "E.2 and Table E-5",
                 "Table E-7"},
     .defaults = {.progression = Progression::RLCP,
                  .form = {.division = StreamForm::Division::resolution,
                           .across_tiles = true,
                           .tlm = StreamForm::Tlm::indexed}},
     .markers = narrow_markers(optional, required, recommended, forbidden),
     .limits = &kEpjeLimits,
     .needs_profile1 = true,
     .rated_as = Profile::npje},
    {.profile = Profile::tpje,
     .name = "TPJE",
     .clauses = {"F.1.1, F.3.1 and F.4.1", "Table F-4", "Table F-5", "Tables F-6 and F-7", "Table F-13", "Table F-10"},
     .markers = narrow_markers(discouraged, recommended, required, forbidden),
     .limits = &kTpjeLimits,
     .needs_profile1 = true},
    {.profile = Profile::lpje,
     .name = "LPJE",
     .clauses = {"Table G-1", "Table G-2", "G.4.3.1", "G.4.3.3", "G.4.1", "G.4.4.1"},
     .defaults = {.precinct_side = 256, .progression = Progression::RPCL},
     .markers = broad_markers(optional, discouraged),
     .advised_tile_side = {256, 8192}},
    {.profile = Profile::spje,
     .name = "SPJE",
     .clauses = {"Table H-1", "Table H-2", "H.4.3.1", "H.4.3.3", "H.4.1", "H.4.4.1"},
     .defaults = {.tile_side = 0, .precinct_side = 256, .progression = Progression::RLCP},
     .markers = broad_markers(forbidden, optional)},
    {.profile = Profile::profile1,
     .name = "Profile-1",
     .clauses = {"Table 7-1", "Table C-1", "Table C-1", "Table C-1", "Table C-1", "Table 7-21"},
     .needs_profile1 = true},
};

std::string letters_and_digits(std::string_view text) {
  std::string kept;
  for (const char letter : text)
    if (letter != '-') kept += support::to_lower(letter);
  return kept;
}

}  // namespace

const ProfileRow& profile_row(Profile profile) { return kRows[static_cast<size_t>(profile)]; }

std::string_view to_string(Profile profile) { return profile_row(profile).name; }

std::optional<Profile> parse_profile(std::string_view name) {
  for (const ProfileRow& row : kRows)
    if (letters_and_digits(row.name) == letters_and_digits(name)) return row.profile;
  return std::nullopt;
}

}  // namespace j2k
