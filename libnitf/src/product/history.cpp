#include <algorithm>

#include "geo/support_data.hpp"
#include "header/mask_table.hpp"
#include "product/metadata.hpp"
#include "product/records.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

constexpr size_t kMostEvents = 99, kCommentWidth = 80, kMostComments = 9, kMostLayers = 999;
constexpr std::string_view kSoftware = "nitfkit";

int origin_code(std::optional<j2k::Profile> profile) {
  return !profile || *profile > j2k::Profile::lpje ? 8 : 2 * static_cast<int>(*profile);
}

bool is_compressed(const Header& image) { return !image.raw("IC").starts_with('N'); }

// Four letters for the method, then C if it was applied in this event or E if it was undone.
std::string compression_code(const Header* image, char action) {
  if (!image || !is_compressed(*image)) return "NONE000000";
  const Fidelity fidelity = claimed_fidelity(*image);
  const char* method = !holds_jpeg2000(*image)          ? "UNKC"
                       : fidelity == Fidelity::lossless ? "J2NL"
                       : fidelity == Fidelity::lossy    ? "J2LO"
                                                        : "J2VL";
  return fmt::format("{}{}00000", method, action);
}

void set_samples(tre::Group& event, char side, const Header& image) {
  event.set(fmt::format("{}BPP", side), std::clamp<int64_t>(image.integer_or("ABPP", 8), 1, 64));
  event.set(fmt::format("{}PVTYPE", side), image.text("PVTYPE"));
}

tre::Record new_history() {
  tre::Record history = tre::create("HISTOA");
  history.set("SYSTYPE", "UNKNOWN").set("PC", "UNKC00000000").set("PE", "UNKP").set("REMAP_FLAG", "");
  return history;
}

// Comments are joined by plus signs (profile Table F-21).
void add_comments(tre::Group& event, std::span<const std::string> comments) {
  std::vector<std::string> lines;
  for (const std::string& comment : comments) {
    if (!lines.empty() && lines.back().size() + 1 + comment.size() <= kCommentWidth) {
      lines.back() += "+" + comment;
    } else if (lines.size() < kMostComments) {
      lines.push_back(comment.substr(0, kCommentWidth));
    }
  }
  for (const std::string& line : lines) event.append("COMMENTS").set("IPCOM", line);
}

}  // namespace

void set_original_j2klra(Header& image, std::optional<j2k::Profile> profile, int levels,
                         std::span<const double> rates) {
  // High-throughput blocks are in none of its encodings, and have no layers.
  if (image.raw("IC").ends_with('D') || rates.size() > kMostLayers) {
    image.remove_tres("J2KLRA");
    return;
  }
  tre::Record record = tre::create("J2KLRA");
  record.set("ORIG", origin_code(profile)).set("NLEVELS_O", levels).set("NBANDS_O", image.band_count());
  for (size_t layer = 0; layer < rates.size(); ++layer) {
    record.append("LAYERS").set("LAYER_ID", layer).set("BITRATE", std::clamp(rates[layer], 0.0, 37.0));
  }
  store(image, record);
}

void check_layer_count(int layers, std::optional<j2k::Profile> profile, j2k::Warnings& warnings) {
  if (static_cast<size_t>(layers) <= kMostLayers) return;
  if (profile == j2k::Profile::epje) {
    support::fail(j2k::ErrorKind::request,
                  "EPJE needs a J2KLRA (BPJ2K01.10 E.4.8), which counts at most {} layers, not {}", kMostLayers,
                  layers);
  }
  support::warn(warnings, "J2KLRA counts at most {} layers, not {}, so it is left out and no encoding is claimed",
                kMostLayers, layers);
}

void set_parsed_j2klra(Header& image, std::optional<j2k::Profile> profile, int levels, int layers) {
  j2k::Warnings unused;
  auto record = geo::find_record(image, "J2KLRA", unused);
  if (!record) return;
  record->set("ORIG", origin_code(profile) + 1).set("NLEVELS_I", levels).set("NBANDS_I", image.band_count());
  record->set("NLAYERS_I", std::min(layers, static_cast<int>(kMostLayers)));
  store(image, *record);
}

void add_history(Header& image, const Header* before, std::span<const std::string> comments, j2k::Warnings& warnings,
                 double magnification) {
  auto history = image.find_tre("HISTOA") ? geo::find_record(image, "HISTOA", warnings) : new_history();
  if (!history || history->entries("EVENTS").size() >= kMostEvents) {
    support::warn(warnings, "HISTOA {}, so this change is not recorded in it", history ? "is full" : "cannot be read");
    return;
  }
  // Packets that were only copied were neither expanded nor compressed.
  const bool copied =
      before && holds_jpeg2000(*before) && holds_jpeg2000(image) &&
      std::none_of(comments.begin(), comments.end(), [](const auto& text) { return text.ends_with(" Comp"); });
  tre::Group& event = history->append("EVENTS");
  event.set("PDATE", current_date_time()).set("PSITE", "UNKNOWN").set("PAS", kSoftware);
  add_comments(event, comments);
  set_samples(event, 'I', before ? *before : image);
  set_samples(event, 'O', image);
  event.set("INBWC", compression_code(before, copied ? '0' : 'E'))
      .set("OUTBWC", compression_code(&image, copied ? '0' : 'C'));
  event.set("DISP_FLAG", "").set("ASYM_FLAG", "");
  if (magnification != 1) event.set("MAG_FLAG", 1).set("MAG_LEVEL", std::clamp(magnification, 1e-4, 99.0));
  store(image, *history);
}

void update_history(Header& image) {
  j2k::Warnings unused;
  auto history = geo::find_record(image, "HISTOA", unused);
  if (!history || history->entries("EVENTS").empty()) return;
  tre::Group& event = history->loop("EVENTS").back();
  const std::string code = event.text("OUTBWC");
  if (event.text("PAS") != kSoftware || code.size() < 5) return;
  set_samples(event, 'O', image);
  event.set("OUTBWC", compression_code(&image, code[4]));
  store(image, *history);
}

void record_stretch(Header& image, std::span<const SampleRange> ranges) {
  j2k::Warnings unused;
  auto history = geo::find_record(image, "HISTOA", unused);
  if (!history || history->entries("EVENTS").empty() || ranges.empty()) return;
  tre::Group& event = history->loop("EVENTS").back();
  if (event.text("PAS") != kSoftware) return;
  std::vector<std::string> comments;
  for (const SampleRange& range : ranges)
    comments.push_back(fmt::format("Stretch {:.6g} to {:.6g}", range.black, range.white));
  add_comments(event, comments);
  // The fields hold one stretch, in a narrow range of values. A flag of 2 says that it is not of that kind.
  const double gain = 255 / (ranges[0].white - ranges[0].black);
  const auto is_same = [&](const SampleRange& range) {
    return range.black == ranges[0].black && range.white == ranges[0].white;
  };
  const bool fits =
      std::ranges::all_of(ranges, is_same) && gain >= 0.001 && gain < 999 && std::abs(ranges[0].black) < 9999;
  event.set("DISP_FLAG", 1).set("DRA_FLAG", fits ? 1 : 2);
  if (fits) event.set("DRA_MULT", gain).set("DRA_SUB", std::llround(ranges[0].black));
  store(image, *history);
}

}  // namespace nitf::product
