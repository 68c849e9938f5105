// J2KLRA, which tells how a codestream came to be, against the image as it is.
#include <cmath>
#include <numeric>

#include "validate/extension.hpp"
#include "validate/jpeg2000.hpp"

namespace nitf::validation {
namespace {

using j2k::Profile;

constexpr int kMostLayers = 999;

constexpr Rule j2klra_rule(std::string_view name, Severity severity = Severity::error) {
  return {name, severity, "", "BPJ2K01.10 Table 8-3"};
}

void check_counts(const Extension& tre, const j2k::ImageInfo& info, bool parsed) {
  const std::pair<std::string_view, int64_t> counts[] = {
      {"NLEVELS", info.levels}, {"NBANDS", std::ssize(info.components)}, {"NLAYERS", info.layers}};
  for (const auto& [name, actual] : counts) {
    const std::string original = fmt::format("{}_O", name), current = parsed ? fmt::format("{}_I", name) : original;
    tre.require(tre.record->integer(current) == actual, j2klra_rule("j2klra-count"), current,
                fmt::format("{}, as the codestream has it", actual));
    // A band may be chosen twice.
    tre.require(tre.record->integer(current) <= tre.record->integer(original),
                j2klra_rule("j2klra-growth", name == "NBANDS" ? Severity::warning : Severity::error), current,
                fmt::format("at most {}, since parsing only removes", original));
  }
}

void check_layers(const Extension& tre, const j2k::CodestreamValidation& codestream, bool parsed) {
  constexpr double kTolerance = 1.25, kFarShort = 4, kHighestRate = 37;
  constexpr uint64_t kBytesForEachTile = 64;  // A layer's end falls between coding passes.
  const j2k::ImageInfo& info = *codestream.info;
  const double slack = rate_of(kBytesForEachTile * info.tiles_across * info.tiles_down, info);
  const std::vector<tre::Group>& layers = tre.record->entries("LAYERS");
  // The rates of a parsed file are those of its original.
  const bool comparable = !parsed && layers.size() == codestream.coded_bytes_by_layer.size();
  const std::vector<uint64_t>& coded = codestream.coded_bytes_by_layer;
  const double all = rate_of(std::accumulate(coded.begin(), coded.end(), uint64_t{0}), info);
  const double headers = rate_of(info.codestream.length, info) - all;
  uint64_t bytes = 0;
  double before = 0;
  for (size_t layer = 0; layer < layers.size(); ++layer) {
    const tre::Group& entry = layers[layer];
    tre.require(entry.integer("LAYER_ID") == int64_t(layer), j2klra_rule("j2klra-layer"), entry, "LAYER_ID",
                std::to_string(layer));
    const double stated = entry.real("BITRATE").value_or(before);
    // A lossless last layer gives what was achieved, which may be less than an earlier target.
    tre.require(stated >= before || layer + 1 == layers.size(), j2klra_rule("j2klra-layer"), entry, "BITRATE",
                fmt::format("at least {}, since the rates accumulate", before));
    const bool repeats = layer > 0 && layer + 1 < layers.size() && stated == before;
    before = stated;
    if (!comparable) continue;
    const double actual = rate_of(bytes += coded[layer], info);
    tre.require(!repeats || rate_of(coded[layer], info) <= slack || all + headers >= kHighestRate,
                j2klra_rule("j2klra-layer"), entry, "BITRATE",
                "above that of the layer before, since this one adds data");
    // A target may be missed for want of data, but not while the later layers have plenty. Tiles that are rated one by
    // one can fall far short too, though never to nothing.
    tre.require(
        kFarShort * (actual + headers + slack) >= std::min(stated, all),
        j2klra_rule("j2klra-rate", bytes == 0 ? Severity::error : Severity::warning), entry, "BITRATE",
        fmt::format("near {:.6f}, which is all that the codestream has up to layer {}", actual + headers, layer));
    tre.require(std::min(actual, kHighestRate) <= kTolerance * stated + slack,
                j2klra_rule("j2klra-rate", Severity::warning), entry, "BITRATE",
                fmt::format("about {:.6f}, which the codestream reaches with layer {}", actual, layer));
  }
}

void check_losses(const Subject& image, const tre::Record& record, int removed_levels) {
  const Rule rule{"comrat-lossless", Severity::error, "", "BPJ2K01.10 Table 8-2"};
  const bool reduced = removed_levels > 0;
  const bool thinned = record.integer("NLAYERS_I") < record.integer("NLAYERS_O");
  const std::string_view rate = image.header.raw("COMRAT");
  image.require(!reduced || !(rate.starts_with('N') || rate.starts_with('V')), rule, "COMRAT",
                "wxyz, since J2KLRA says that resolutions were removed");
  image.require(reduced || !thinned || !rate.starts_with('N'), rule, "COMRAT",
                "Vxyz or wxyz, since J2KLRA says that layers were removed");
  if (!reduced) return;
  // The original may have been a reduction itself, which ICHIPB would tell. IMAG has too few digits for the least
  // values.
  const double factor = std::ldexp(1, removed_levels), left = geo::magnification(image.header) * factor;
  image.require(
      (left < 1.1 && (left > 0.9 || image.header.find_tre("ICHIPB"))) ||
          (factor > 999 && geo::magnification(image.header) < 0.002),
      {"image-reduction", Severity::error, "", "BPJ2K01.10 8.2.1.5 and Table 8-2"}, "IMAG",
      fmt::format("/{:.0f}, since J2KLRA says that {} of the resolutions were removed", factor, removed_levels));
}

void check_advice(const Subject& image, const j2k::ImageInfo& info, Profile profile, bool parsed) {
  if (profile == Profile::tpje) {
    for (const char* tag : {"ICHIPB", "HISTOA"})
      report_absent(image, {"tre-advised", Severity::warning, "", "BPJ2K01.10 F.8"}, tag, "present in TPJE");
  }
  const std::string_view rate = image.header.raw("COMRAT");
  const int usual = rate.starts_with('N') ? 20 : rate.starts_with('V') ? 19 : info.layers;
  if ((profile == Profile::npje || profile == Profile::epje) && !parsed && info.layers != usual) {
    image.report({"layer-count", Severity::warning, "", "BPJ2K01.10 Table D-17"}, "the number of layers",
                 image.segment->data->origin() + info.codestream.offset, std::to_string(info.layers),
                 fmt::format("{} in {} with COMRAT {}", usual, to_string(profile), quote(rate)));
  }
}

// The comments of Table F-21 are the one place where a chip at the origin says what it is.
bool history_tells_of_chip(const Header& image) {
  return std::ranges::any_of(image.tres(), [](const Tre& tre) {
    return tre.tag == "HISTOA" && as_text(tre.data).find("Spatial Chip") != std::string_view::npos;
  });
}

void check_chip_is_placed(const Subject& image, const j2k::ImageInfo& info, const Claim& claim) {
  const auto rule = [](Severity severity) { return Rule{"ichipb-absent", severity, "", "BPJ2K01.10 A.7 and B.2"}; };
  if (history_tells_of_chip(image.header)) {
    report_absent(image, rule(Severity::error), "ICHIPB", "present, since HISTOA says that the image is a chip");
  } else if (claim.parsed && (info.grid.x > 0 || info.grid.y > 0)) {
    // An original NPJE or EPJE has no offset, unless its history shows that it began as something else.
    const bool certain =
        (claim.profile == Profile::npje || claim.profile == Profile::epje) && !image.header.find_tre("HISTOA");
    report_absent(image, rule(certain ? Severity::error : Severity::warning), "ICHIPB",
                  "present, since the codestream has the offset of a chip");
  } else if (claim.removed_levels > 0) {
    report_absent(image, {"ichipb-absent", Severity::warning, "", "BPJ2K01.10 B.1"}, "ICHIPB",
                  "present, since J2KLRA says that resolutions were removed");
  }
}

// What the two encodings that have a say in it want of ORIG.
bool suits_epje(const Claim& claim) { return claim.profile == Profile::epje; }
bool suits_tpje(const Header& image, const Claim& claim) {
  return !image.find_tre("J2KLRA") || (claim.profile && *claim.profile <= Profile::tpje);
}

void check_origin(const Subject& image, const Extension& tre, const Claim& claim, std::optional<Profile> asked,
                  std::span<const Profile> met) {
  const auto meets = [&](Profile profile) { return std::ranges::count(met, profile) > 0; };
  const auto rule = [](std::string_view clause, Severity severity = Severity::error) {
    return Rule{"j2klra-claim", severity, "", clause};
  };
  // The encoding that is checked has findings of its own, and a broken codestream meets none.
  if (claim.profile && asked && asked != claim.profile && !met.empty()) {
    tre.require(meets(*claim.profile), j2klra_rule("j2klra-claim"), "ORIG",
                fmt::format("an encoding that the codestream meets, which {} is not", to_string(*claim.profile)));
  }
  if (asked == Profile::epje && meets(Profile::epje))
    tre.require(suits_epje(claim), rule("BPJ2K01.10 E.4.8"), "ORIG", "2 or 3 in EPJE");
  if (asked == Profile::tpje)
    tre.require(suits_tpje(image.header, claim), rule("BPJ2K01.10 Table F-17"), "ORIG", "0 to 5 in TPJE");
  if (claim.profile == Profile::tpje) {
    tre.require(!meets(Profile::npje) && !meets(Profile::epje), rule("BPJ2K01.10 Table F-17", Severity::warning),
                "ORIG", "0 to 3, for the strictest encoding that the codestream meets");
  }
}

}  // namespace

Claim read_claim(const Header& image) {
  const Tre* tre = image.find_tre("J2KLRA");
  const int origin = tre && !tre->data.empty() ? tre->data[0] - '0' : -1;
  if (origin < 0 || origin > 9) return {std::nullopt, image.find_tre("ICHIPB") || geo::magnification(image) < 1};
  constexpr std::optional<Profile> kByOrigin[] = {Profile::npje, Profile::epje, Profile::tpje, Profile::lpje,
                                                  std::nullopt};
  Claim claim{kByOrigin[origin / 2], origin % 2 == 1};
  j2k::Warnings reported_already;
  if (const auto record = claim.parsed ? geo::find_record(image, "J2KLRA", reported_already) : std::nullopt) {
    const int64_t original = record->integer("NLEVELS_O").value_or(0);
    claim.removed_levels = std::max<int>(original - record->integer("NLEVELS_I").value_or(original), 0);
  }
  return claim;
}

void check_j2klra(const Subject& image, j2k::CodestreamValidation& codestream, const ValidationOptions& options) {
  const j2k::ImageInfo& info = *codestream.info;
  const Claim claim = read_claim(image.header);
  check_advice(image, info, options.profile.value_or(claim.profile.value_or(Profile::profile1)),
               options.parsed || claim.parsed);
  if (options.profile == Profile::epje) {
    report_absent(image, {"j2klra-absent", Severity::error, "", "BPJ2K01.10 E.4.8"}, "J2KLRA", "present in EPJE");
  } else if (!info.high_throughput && info.layers <= kMostLayers) {
    report_absent(image, {"j2klra-absent", Severity::warning, "", "BPJ2K01.10 8.3"}, "J2KLRA", "present");
  }
  check_single(image, "J2KLRA", "BPJ2K01.10 8.3");
  check_chip_is_placed(image, info, claim);
  if (const Extension tre(image, "J2KLRA"); tre.record) {
    check_counts(tre, info, claim.parsed);
    check_layers(tre, codestream, claim.parsed);
    if (claim.parsed) check_losses(image, *tre.record, claim.removed_levels);
    check_origin(image, tre, claim, options.profile, codestream.profiles);
  }
  if (!suits_epje(claim)) std::erase(codestream.profiles, Profile::epje);
  if (!suits_tpje(image.header, claim)) std::erase(codestream.profiles, Profile::tpje);
}

}  // namespace nitf::validation
