#include "layout/part2/capabilities.hpp"

#include <numeric>

#include "j2k/jpx.hpp"
#include "layout/part2/decomposition.hpp"
#include "syntax/part2/band_markers.hpp"
#include "syntax/part2/fields.hpp"
#include "syntax/part2/point_markers.hpp"

namespace j2k {

std::vector<std::string_view> extension_names(uint16_t rsiz) {
  constexpr std::string_view kNames[] = {"variable DC offset",           "variable deadzone",
                                         "trellis-coded quantization",   "visual masking",
                                         "single-sample overlap",        "arbitrary decomposition",
                                         "arbitrary wavelet kernel",     "symmetric wavelet kernel",
                                         "multiple component transform", "non-linear point transform",
                                         "region of interest shapes",    "precinct-dependent quantization"};
  std::vector<std::string_view> names;
  for (size_t bit = 0; bit < std::size(kNames) && (rsiz & kRsizPart2); ++bit)
    if (rsiz >> bit & 1) names.push_back(kNames[bit]);
  return names;
}

namespace part2 {
namespace {

[[noreturn]] void refuse(std::string_view where, std::string_view what) {
  support::fail(ErrorKind::unsupported, "{}: the JPEG 2000 Part 2 extension for {} is not supported", where, what);
}

[[noreturn]] void refuse_repack(const MarkerSegment& segment, std::string_view what) {
  support::fail(ErrorKind::unsupported,
                "{} marker at byte {}: this Part 2 marker would not be true of {}; decode that, and encode it again",
                marker::name(segment.code), segment.offset, what);
}

}  // namespace

void check_extensions(const TileCoding& coding) {
  const uint16_t rsiz = coding.siz().rsiz;
  if (rsiz & kPrecinctQuantization) refuse(fmt::format("Rsiz is 0x{:04X}", rsiz), "precinct-dependent quantization");
  if (rsiz & 0x3000) support::fail(ErrorKind::unsupported, "Rsiz is 0x{:04X}, a value that Part 2 reserves", rsiz);
  for (const uint16_t code : {marker::QPD, marker::QPC})
    if (const MarkerSegment* segment = find_segment(coding, code))
      refuse(fmt::format("{} marker at byte {}", marker::name(code), segment->offset),
             "precinct-dependent quantization");
  const Cod& cod = coding.cod();
  if (cod.other_flags) refuse("Scod of COD", cod.other_flags & 0x18 ? "code-block anchor points" : "block coding");
  if (cod.mct > 1 && (cod.mct & ~6))
    support::fail(ErrorKind::unsupported, "COD has component transformation {}, which Part 2 reserves", cod.mct);
  for (const auto& [component, style] : coding.main().coc)
    if (const ComponentStyle& own = coding.style(component); own.ads && own.levels != style.levels)
      refuse("a tile's COD", "one arbitrary decomposition of components with unlike levels");
}

std::vector<Component> image_bands(const MainHeader& main) {
  return main.siz.rsiz & kRsizPart2 ? output_bands(TileCoding(main)) : main.siz.components;
}

SampleType sample_type(const MainHeader& main, std::span<const uint32_t> indexes, const std::vector<Component>& bands) {
  bool floating = main.siz.rsiz & kRsizPart2;
  for (uint32_t place = 0; floating && place < bands.size(); ++place)
    floating = is_floating_point(TileCoding(main), indexes.empty() ? place : indexes[place], bands[place]);
  return floating ? SampleType::f32 : common_type(bands);
}

int halving_levels(const TileCoding& coding, uint32_t component) {
  const Splits splits = splits_of(coding, component);
  return std::countr_zero(splits.keeps_x | splits.keeps_y);
}

void check_halving(const TileCoding& coding, uint32_t component, int reduce) {
  const int deepest = halving_levels(coding, component);
  if (reduce > deepest) {
    support::fail(ErrorKind::request,
                  "cannot reduce {} times: level {} is split one way only (DFS), so the deepest reduction is {}",
                  reduce, deepest + 1, deepest);
  }
}

void select_components(const MainHeader& main, Selection& selection) {
  const std::vector<Component>& all = main.siz.components;
  if (const MarkerSegment* depths = find_segment(main, marker::CBD)) {
    if (selection.bands != Selection(main, {}).bands) refuse_repack(*depths, "other bands");
    selection.bands.resize(all.size());
    std::iota(selection.bands.begin(), selection.bands.end(), 0);
  }
  selection.components.clear();
  for (const uint32_t band : selection.bands) selection.components.push_back(all[band]);
  check_repack(TileCoding(main), main, selection);
}

Selection with_bands(const MainHeader& main, Selection selection) {
  if (!TileCoding(main).uses_part2()) return selection;
  const std::vector<Component> bands = image_bands(main);
  if (bands.size() != main.siz.components.size()) {
    support::fail(ErrorKind::unsupported,
                  "the multiple component transform changes the number of bands, so its tiles cannot be coded again; "
                  "use --snap");
  }
  for (size_t place = 0; place < selection.bands.size(); ++place)
    selection.components[place] = bands[selection.bands[place]];
  return selection;
}

bool has_region_shapes(const Siz& siz) { return names(siz, kRegionShapes); }

bool is_anchored(const Siz& siz) { return names(siz, kRegionShapes | kOverlap | kDecomposition); }

void check_repack(const TileCoding& coding, const HeaderSegments& header, const Selection& selection) {
  const bool all_bands = selection.has_all_bands_of(coding.siz());
  const bool whole = selection.area == image_area(coding.siz()) && selection.reduce == 0;
  for (const MarkerSegment& segment : header.others) {
    const uint16_t code = segment.code;
    const bool for_all = segment.body.size() >= 2 && segment.body[0] == 0xFF && segment.body[1] == 0xFF;
    const bool by_band =
        code == marker::DCO || ((code == marker::NLT || code == marker::VMS || code == marker::RGN) && !for_all);
    if (by_band && !all_bands) refuse_repack(segment, "other bands");
    if ((code == marker::RGN || code == marker::DFS || code == marker::ADS) && !whole)
      refuse_repack(segment, "a window or a reduction");
  }
  if (names(coding.siz(), kOverlap) && !whole) {
    support::fail(ErrorKind::unsupported,
                  "COD has Part 2 single-sample overlap, which would not be true of a window or a reduction; decode "
                  "that, and encode it again");
  }
}

}  // namespace part2
}  // namespace j2k
