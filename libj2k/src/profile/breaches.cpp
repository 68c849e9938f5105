// The rules of the preferred encodings (BPJ2K01.10 Appendices D to H).
#include <algorithm>
#include <bit>

#include "profile/breach_list.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

constexpr auto kWarning = Breach::Severity::warning;

std::string in_words(Bounds bounds) {
  return bounds.least == bounds.most ? std::to_string(bounds.least)
                                     : fmt::format("{} to {}", bounds.least, bounds.most);
}

std::string sides_in_words(Bounds exponents) {
  if (exponents.least == exponents.most) return by(1U << exponents.least, 1U << exponents.least);
  return fmt::format("sides that are powers of two from {} to {}", 1U << exponents.least, 1U << exponents.most);
}

class Checker {
 public:
  Checker(const ProfileRow& row, const CodestreamHeaders& headers, bool parsed)
      : row_(row), headers_(headers), siz_(headers.main.siz), parsed_(parsed) {}

  Breaches run() {
    list_.under(row_.clauses.siz, marker::SIZ);
    check_rsiz();
    check_advised_tile_size();
    if (row_.limits) check_grid(*row_.limits);
    if (row_.limits) check_components(*row_.limits);
    list_.for_each_header(headers_, [this](const HeaderSegments& header) { check_segments(header); });
    check_usage("crg", marker::CRG, row_.markers.crg, !headers_.main.crg.empty());
    if (headers_.form) check_pointers(*headers_.form);
    if (headers_.form && row_.limits) check_tile_parts(*row_.limits, *headers_.form);
    if (siz_.rsiz == kRsizProfile0 || siz_.rsiz == kRsizProfile1 || row_.needs_profile1) {
      const Breaches more = find_rsiz_breaches(siz_.rsiz == kRsizProfile0 ? kRsizProfile0 : kRsizProfile1, headers_);
      list_.breaches.insert(list_.breaches.end(), more.begin(), more.end());
    }
    return std::move(list_.breaches);
  }

 private:
  void check_rsiz() {
    if (siz_.rsiz > kRsizProfile1 || (siz_.rsiz == 0 && row_.needs_profile1)) {
      list_.add("rsiz", "Rsiz", siz_.rsiz, row_.limits ? "2" : row_.needs_profile1 ? "1 or 2" : "0, 1 or 2");
    } else if (siz_.rsiz == kRsizProfile0 && row_.limits) {
      list_.add("rsiz", "Rsiz", siz_.rsiz, "2 (Table D-2 of the test plan allows 1)", kWarning);
    } else if (siz_.rsiz == 0 && find_rsiz_breaches(kRsizProfile1, headers_).empty()) {
      list_.under(row_.profile == Profile::lpje ? "G.1" : "H.1", marker::SIZ);
      list_.add("rsiz", "Rsiz", siz_.rsiz, "1 or 2 for a codestream that is within Profile-1");
      list_.under(row_.clauses.siz, marker::SIZ);
    }
  }

  void check_advised_tile_size() {
    const Bounds advised = row_.advised_tile_side;
    const auto fits = [&](uint32_t tile, uint32_t image, uint32_t subsampling) {
      const int64_t side = std::min(tile, image) / subsampling;
      return side <= advised.most && (side >= advised.least || tile >= image);
    };
    if (advised.least == 1 || parsed_ ||
        (fits(siz_.tile_width, siz_.x1 - siz_.tile_x0, siz_.components[0].dx) &&
         fits(siz_.tile_height, siz_.y1 - siz_.tile_y0, siz_.components[0].dy))) {
      return;
    }
    list_.add("tile-size", "XTsiz x YTsiz", by(siz_.tile_width, siz_.tile_height), in_words(advised), kWarning);
  }

  void check_grid(const CodingLimits& limits) {
    const auto allowed = [&](uint32_t side) {
      return std::has_single_bit(side) && limits.tile_exponent.holds(std::countr_zero(side));
    };
    if (!allowed(siz_.tile_width) || !allowed(siz_.tile_height)) {
      list_.add("tile-size", "XTsiz x YTsiz", by(siz_.tile_width, siz_.tile_height),
                sides_in_words(limits.tile_exponent));
    } else if (siz_.tile_width != siz_.tile_height) {
      list_.add("tile-size", "XTsiz x YTsiz", by(siz_.tile_width, siz_.tile_height), "square tiles");
    }
    if (siz_.tile_count() > row_.most_tiles) {
      list_.under(row_.clauses.tlm, marker::SIZ);
      list_.add("tile-count", "the number of tiles", siz_.tile_count(), fmt::format("at most {}", row_.most_tiles));
      list_.under(row_.clauses.siz, marker::SIZ);
    }
    if (parsed_ && limits.offsets_when_parsed) return;
    if (siz_.x0 || siz_.y0) list_.add("image-offset", "XOsiz, YOsiz", at(siz_.x0, siz_.y0), "0, 0");
    if (siz_.tile_x0 || siz_.tile_y0)
      list_.add("tile-offset", "XTOsiz, YTOsiz", at(siz_.tile_x0, siz_.tile_y0), "0, 0");
  }

  // A run of like components is reported once.
  void check_components(const CodingLimits& limits) {
    for (uint32_t index = 0; index < siz_.components.size(); ++index) {
      const Component& component = siz_.components[index];
      if (index > 0 && component == siz_.components[index - 1]) continue;
      if (siz_.components.size() > 1) list_.component = index;
      if (!limits.bits.holds(component.bits))
        list_.add("bit-depth", "the bit depth", component.bits, in_words(limits.bits));
      if (component.is_signed && !limits.signed_samples) list_.add("signed", "Ssiz", "signed", "unsigned samples");
      if (!parsed_ && (component.dx != 1 || component.dy != 1))
        list_.add("subsampling", "XRsiz, YRsiz", at(component.dx, component.dy), "1, 1");
    }
    list_.component.reset();
  }

  void check_usage(std::string_view rule, uint16_t code, Usage usage, bool present) {
    list_.under(row_.clauses.markers, code);
    if (present ? usage > Usage::discouraged : usage < Usage::recommended) return;
    const bool firm = usage == Usage::forbidden || usage == Usage::required;
    list_.add(rule, marker::name(code), present ? "present" : "absent", present ? "none" : "it",
              firm ? Breach::Severity::error : kWarning);
  }

  void check_segments(const HeaderSegments& header) {
    const MarkerUsage& usage = row_.markers;
    if (list_.tile) check_usage("tile-cod", marker::COD, usage.tile_cod, header.cod.has_value());
    check_usage("coc", marker::COC, usage.coc, !header.coc.empty());
    check_usage("rgn", marker::RGN, usage.rgn, !header.rgn.empty());
    check_usage("poc", marker::POC, usage.poc, !header.poc.empty());
    if (list_.tile && row_.profile == Profile::epje) check_only_wavelet_changes(header);
    if (header.cod) check_cod(*header.cod);
    list_.under(row_.clauses.cod, marker::COC);
    list_.for_each_component(header.coc, [this](const ComponentStyle& style) { check_style(style); });
    list_.under(row_.clauses.qcd, marker::QCD);
    if (header.qcd) check_quantization(*header.qcd);
    list_.under(row_.clauses.qcd, marker::QCC);
    list_.for_each_component(header.qcc, [this](const Quantization& values) { check_quantization(values); });
  }

  void check_only_wavelet_changes(const HeaderSegments& tile) {
    if (!tile.cod && tile.coc.empty()) return;
    const TileCoding own(headers_.main, tile), usual(headers_.main);
    Cod cod = own.cod();
    cod.style = usual.cod().style;
    bool same = cod == usual.cod();
    for (uint32_t component = 0; same && component < siz_.components.size(); ++component) {
      ComponentStyle style = own.style(component);
      style.wavelet = usual.style(component).wavelet;
      same = style == usual.style(component);
    }
    list_.under(row_.clauses.markers, tile.cod ? marker::COD : marker::COC);
    if (!same)
      list_.add("tile-coding", "the tile's coding", "unlike the main header's", "the same but for the wavelet");
  }

  void check_cod(const Cod& cod) {
    list_.under(row_.clauses.cod, marker::COD);
    for (const bool sop : {true, false}) {
      const Usage usage = sop ? row_.markers.sop : row_.markers.eph;
      if (!(sop ? cod.sop : cod.eph) || usage > Usage::discouraged) continue;
      list_.under(row_.limits ? row_.clauses.cod : row_.clauses.markers, marker::COD);
      list_.add(sop ? "sop" : "eph", sop ? "SOP" : "EPH", "used", "none",
                usage == Usage::forbidden ? Breach::Severity::error : kWarning);
    }
    if (!row_.limits) return;
    const CodingLimits& limits = *row_.limits;
    if (!(limits.lrcp && cod.progression == Progression::LRCP) &&
        !(limits.rlcp && cod.progression == Progression::RLCP)) {
      list_.add("progression", "the progression order", to_string(cod.progression),
                !limits.rlcp  ? "LRCP"
                : limits.lrcp ? "LRCP or RLCP"
                              : "RLCP");
    }
    if (!limits.layers.holds(cod.layers))
      list_.add("layers", "the number of layers", cod.layers, in_words(limits.layers));
    if (cod.mct && !limits.colour_transform) list_.add("colour-transform", "the colour transform", "used", "none");
    check_style(cod.style);
  }

  void check_style(const ComponentStyle& style) {
    if (!row_.limits) return;
    const CodingLimits& limits = *row_.limits;
    const Bounds levels = {parsed_ ? 0 : limits.levels.least, limits.levels.most};
    if (!levels.holds(style.levels)) list_.add("levels", "the number of levels", style.levels, in_words(levels));
    if (!limits.block_exponent.holds(style.xcb) || !limits.block_exponent.holds(style.ycb)) {
      list_.add("block-size", "the code-block size", by(1U << style.xcb, 1U << style.ycb),
                sides_in_words(limits.block_exponent));
    }
    if (style.block_style & ~limits.block_styles)
      list_.add("block-style", "the code-block style", style.block_style,
                limits.block_styles ? "0, or 1 (bypass)" : "0");
    if (!style.precincts.empty()) list_.add("precincts", "the precinct size", "given", "maximal precincts");
  }

  void check_quantization(const Quantization& quantization) {
    if (row_.profile == Profile::profile1) return;
    if (quantization.style == QuantizationStyle::derived) {
      list_.add("quantization-style", "the quantization style", "derived", "expounded steps",
                row_.limits ? Breach::Severity::error : kWarning);
    }
    if (row_.limits && quantization.guard_bits != kProfileGuardBits) {
      list_.add("guard-bits", "the number of guard bits", quantization.guard_bits, kProfileGuardBits);
    }
  }

  void check_pointers(const StreamForm& form) {
    const bool one_part = siz_.tile_count() == 1 && form.division == StreamForm::Division::none;
    const bool has_tlm = form.tlm != StreamForm::Tlm::none;
    if (row_.limits || !one_part) check_usage("tlm", marker::TLM, row_.markers.tlm, has_tlm);
    check_usage("plt", marker::PLT, row_.markers.plt, form.plt != StreamForm::Plt::none);
    check_usage("plm", marker::PLM, row_.markers.plm, form.plm);
    check_usage("ppm", marker::PPM, row_.markers.ppm, form.packing == StreamForm::Packing::ppm);
    check_usage("ppt", marker::PPT, row_.markers.ppt, form.packing == StreamForm::Packing::ppt);
    list_.under(row_.clauses.tlm, marker::TLM);
    if (row_.limits && !row_.limits->parts_by_resolution && form.tlm == StreamForm::Tlm::indexed)
      list_.add("tlm-form", "Stlm", "a form with tile indexes", "0x40", kWarning);
  }

  void check_tile_parts(const CodingLimits& limits, const StreamForm& form) {
    using Division = StreamForm::Division;
    const Cod& cod = *headers_.main.cod;
    const bool whole = form.division == Division::none;
    const bool by_resolution = (form.division == Division::resolution && cod.progression == Progression::RLCP) ||
                               (whole && cod.style.levels == 0);
    list_.under(row_.clauses.sot, marker::SOT);
    if (!(whole && limits.whole_tiles) && !(by_resolution && limits.parts_by_resolution)) {
      static constexpr std::string_view kNames[] = {"none", "by resolution", "by layer", "by component"};
      list_.add("tile-parts", "the division into tile-parts", kNames[static_cast<int>(form.division)],
                !limits.parts_by_resolution ? "one part for each tile"
                : limits.whole_tiles        ? "one part for each tile, or with RLCP one for each resolution"
                                            : "one part for each resolution");
    } else if (limits.parts_across_tiles && !whole && !form.across_tiles && siz_.tile_count() > 1) {
      list_.add("tile-part-order", "the order of tile-parts", "tile by tile", "each resolution of all tiles together");
    }
  }

  const ProfileRow& row_;
  const CodestreamHeaders& headers_;
  const Siz& siz_;
  bool parsed_;
  BreachList list_;
};

}  // namespace

Breaches find_breaches(Profile profile, const CodestreamHeaders& headers, bool parsed) {
  return Checker(profile_row(profile), headers, parsed).run();
}

std::vector<Profile> profiles_met(const CodestreamHeaders& headers, bool parsed) {
  std::vector<Profile> met;
  for (const Profile profile : kPreferredEncodings) {
    const Breaches breaches = find_breaches(profile, headers, parsed);
    const auto is_warning = [](const Breach& breach) { return breach.severity == kWarning; };
    if (std::all_of(breaches.begin(), breaches.end(), is_warning)) met.push_back(profile);
  }
  return met;
}

std::string describe(const Breach& breach, Profile profile) {
  std::string place;
  if (breach.component) place += fmt::format(" for band {}", *breach.component + 1);
  if (breach.tile) place += fmt::format(" in tile {}", *breach.tile);
  return fmt::format("{} is {}{}, but {} {} {} (BPJ2K01.10 {})", breach.field, breach.found, place, to_string(profile),
                     breach.severity == kWarning ? "advises" : "needs", breach.wanted, breach.clause);
}

}  // namespace j2k
