// A header as a whole: its chain of segments, and what they say of one another.
#include "validate/headers.hpp"

#include <set>

#include "syntax/markers.hpp"

namespace j2k::validation {
namespace {

constexpr uint64_t kLongestSegment = 65535;

bool is_among(uint16_t code, std::initializer_list<uint16_t> codes) {
  return std::ranges::find(codes, code) != codes.end();
}

std::optional<uint64_t> number_at(Cursor& cursor, uint64_t position) {
  cursor.seek(position);
  return cursor.peek(2);
}

bool is_marker(uint64_t code) { return code >= 0xFF01 && code < 0xFFFF; }

// The first place after a segment's length where a known segment stands, and is itself followed by a marker.
std::optional<uint64_t> find_next_segment(Cursor& cursor, uint64_t start, uint16_t stop) {
  for (uint64_t position = start + 4; position <= start + 2 + kLongestSegment; ++position) {
    const auto code = number_at(cursor, position);
    if (!code) break;
    if (code == stop) return position;
    if (!is_marker(*code) || !marker::is_known(*code) || !marker::has_segment(*code)) continue;
    const uint64_t length = number_at(cursor, position + 2).value_or(0);
    if (length >= 2 && is_marker(number_at(cursor, position + 2 + length).value_or(0))) return position;
  }
  return std::nullopt;
}

// Reads the length and the body of the segment whose marker is at `start`.
bool read_body(Cursor& cursor, uint64_t start, uint16_t stop, MarkerSegment& segment, Report& report) {
  const uint64_t length = number_at(cursor, start + 2).value_or(kLongestSegment);
  uint64_t end = start + 2 + length;
  const auto following = number_at(cursor, end);
  if (length < 2 || end > cursor.end() || (following && !is_marker(*following))) {
    const auto next = find_next_segment(cursor, start, stop);
    const Where where{marker::name(segment.code), segment.offset + 2, "the length of " + marker::name(segment.code)};
    if (!next && end > cursor.end()) {
      report.add({"truncated", clause_of(segment.code)}, {where.field, segment.offset}, "cut short", "whole");
    } else {
      report.add({"marker-length", clause_of(segment.code)}, where, length,
                 next ? fmt::format("{}, which leads to the next marker", *next - start - 2)
                      : "one that leads to the next marker");
    }
    if (!next) return false;
    end = *next;
  }
  cursor.seek(start + 4);
  segment.body = cursor.bytes(end - start - 4);
  return true;
}

// Where a marker belongs, if not in this header.
std::string_view proper_place(uint16_t code, HeaderPlace place) {
  if (is_among(code, {marker::SOP, marker::EPH})) return "among the packets";
  if (code == marker::SOC) return "at the start of the codestream only";
  if (place == HeaderPlace::main) return is_among(code, {marker::PLT, marker::PPT}) ? "in a tile-part header" : "";
  if (is_among(code, {marker::SIZ, marker::TLM, marker::PLM, marker::PPM, marker::CRG, marker::CAP, marker::PRF,
                      marker::CPF}))
    return "in the main header";
  if (place == HeaderPlace::later_part &&
      is_among(code, {marker::COD, marker::COC, marker::QCD, marker::QCC, marker::RGN}))
    return "in a tile's first part";
  return "";
}

void check_indexes(const Segments& segments, uint16_t code, std::string_view field, HeaderPlace place, Report& report) {
  const auto counts = [&](const MarkerSegment& segment) { return segment.code == code && !segment.body.empty(); };
  std::vector<const MarkerSegment*> series;
  for (const MarkerSegment& segment : segments)
    if (counts(segment)) series.push_back(&segment);
  std::ranges::stable_sort(series, {}, [](const MarkerSegment* segment) { return segment->body[0]; });
  for (size_t index = 1; index < series.size(); ++index) {
    if (series[index]->body[0] == series[index - 1]->body[0] + 1) continue;
    return report.add({"marker-index", clause_of(code)}, {std::string(field), series[index]->offset + 4},
                      series[index]->body[0],
                      fmt::format("{}, the next in its header", series[index - 1]->body[0] + 1));
  }
  // Some writers number PLT and PPT through all the parts of a tile.
  if (!series.empty() && series[0]->body[0] != 0 && place != HeaderPlace::later_part)
    report.add({"marker-index", clause_of(code)}, {std::string(field), series[0]->offset + 4}, series[0]->body[0], 0);
}

uint32_t component_of(const MarkerSegment& segment, int index_bytes) {
  return Cursor(segment.body).peek(index_bytes).value_or(0);
}

void check_repeats_by_component(const Segments& segments, const Siz& siz, Report& report) {
  std::set<std::pair<uint16_t, uint32_t>> seen;
  for (const MarkerSegment& segment : segments) {
    if (!is_among(segment.code, {marker::COC, marker::QCC, marker::RGN})) continue;
    if (segment.code == marker::RGN && (siz.rsiz & kRsizPart2)) continue;  // One for each shape.
    const uint32_t component = component_of(segment, siz.component_index_bytes());
    if (seen.emplace(segment.code, component).second) continue;
    report.add({"marker-repeated", clause_of(segment.code)}, {marker::name(segment.code), segment.offset},
               fmt::format("the second for component {}", component), "the only one in its header");
  }
}

// The segment of this header that gives a component its quantization, or else the first that bears on it.
Where quantization_segment(const Segments& own, const Siz& siz, uint32_t component) {
  for (const MarkerSegment& segment : own)
    if (segment.code == marker::QCC && component_of(segment, siz.component_index_bytes()) == component)
      return {"QCC", segment.offset};
  for (const uint16_t code : {marker::QCD, marker::COD, marker::COC})
    if (const MarkerSegment* segment = find_segment(own, code)) return {marker::name(code), segment->offset};
  return {"QCD", own[0].offset};
}

bool check_quantization(const TileCoding& coding, const Segments& own, Report& report) {
  const uint32_t components = coding.siz().components.size();
  int most_levels = coding.cod().style.levels;
  for (uint32_t component = 0; component < components; ++component)
    most_levels = std::max<int>(most_levels, coding.style(component).levels);
  bool enough = true;
  std::set<std::pair<const Quantization*, const ComponentStyle*>> seen;
  for (uint32_t component = 0; component < components; ++component) {
    const Quantization& quantization = coding.quantization(component);
    const ComponentStyle& style = coding.style(component);
    if (!seen.emplace(&quantization, &style).second) continue;
    const auto where = [&](std::string_view what) {
      Where place = quantization_segment(own, coding.siz(), component);
      place.what = fmt::format("the {} of component {} in {}", what, component, place.field);
      return place;
    };
    const size_t steps = quantization.steps.size(), subbands = 3 * style.levels + 1;
    // A QCD serves the components with most levels, and a tile with fewer levels may go on using the main header's.
    const std::string source = quantization_segment(own, coding.siz(), component).field;
    const bool inherited = source != "QCC" && !find_segment(own, marker::QCD);
    const size_t most_steps = source == "QCC" ? subbands : 3U * most_levels + 1;
    if (quantization.style != QuantizationStyle::derived && (steps < subbands || steps > most_steps)) {
      enough &= steps > subbands;
      report.add({"quantization-steps", "A.6.4", steps > subbands && inherited ? Severity::warning : Severity::error},
                 where("number of step sizes"), steps, fmt::format("{}, for {} levels", subbands, style.levels));
    }
    if (style.wavelet <= kWavelet53 && style.reversible() != (quantization.style == QuantizationStyle::none)) {
      report.add({"quantization-wavelet", "Table D-11", Severity::error, "JITC test plan"}, where("quantization"),
                 style.reversible() ? "scalar" : "none",
                 style.reversible() ? "none for the 5-3 wavelet" : "scalar for the 9-7 wavelet");
    }
  }
  return enough;
}

void check_colour_transform(const TileCoding& coding, const Segments& own, Report& report) {
  const std::vector<Component>& components = coding.siz().components;
  const auto alike = [&](uint32_t other) {
    const Component &a = components[0], &b = components[other];
    return a.bits == b.bits && a.dx == b.dx && a.dy == b.dy && coding.style(0).wavelet == coding.style(other).wavelet;
  };
  if (coding.cod().mct != 1 || (components.size() >= 3 && alike(1) && alike(2))) return;
  const MarkerSegment* cod = find_segment(own, marker::COD);
  report.add({"colour-transform-bands", "G.2 and G.3"},
             {"SGcod", cod ? cod->offset + 8 : own[0].offset, "the multiple component transformation"}, 1,
             "0 unless the first three components have one depth, subsampling and wavelet");
}

}  // namespace

std::string_view clause_of(uint16_t code) {
  static constexpr std::pair<uint16_t, std::string_view> kClauses[] = {
      {marker::SOC, "A.4.1"}, {marker::SOT, "A.4.2"}, {marker::SOD, "A.4.3"}, {marker::EOC, "A.4.4"},
      {marker::SIZ, "A.5.1"}, {marker::COD, "A.6.1"}, {marker::COC, "A.6.2"}, {marker::RGN, "A.6.3"},
      {marker::QCD, "A.6.4"}, {marker::QCC, "A.6.5"}, {marker::POC, "A.6.6"}, {marker::TLM, "A.7.1"},
      {marker::PLM, "A.7.2"}, {marker::PLT, "A.7.3"}, {marker::PPM, "A.7.4"}, {marker::PPT, "A.7.5"},
      {marker::SOP, "A.8.1"}, {marker::EPH, "A.8.2"}, {marker::CRG, "A.9.1"}, {marker::COM, "A.9.2"}};
  for (const auto& [known, clause] : kClauses)
    if (known == code) return clause;
  return "Table A.2";
}

const MarkerSegment* find_segment(std::span<const MarkerSegment> segments, uint16_t code) {
  const auto found = std::ranges::find(segments, code, &MarkerSegment::code);
  return found == segments.end() ? nullptr : &*found;
}

bool scan_header(Cursor& cursor, uint16_t stop, uint64_t origin, Segments& segments, Report& report) {
  for (;;) {
    const uint64_t start = cursor.position();
    const auto code = cursor.peek(2);
    if (code == stop || code == marker::EOC) return true;
    if (!code || !is_marker(*code) || code == marker::SOT || code == marker::SOD) {
      report.add({"marker-missing", clause_of(stop)}, {marker::name(stop), origin + start, "the header's next marker"},
                 code ? marker::name(*code) : "absent", "a marker segment or " + marker::name(stop));
      return false;
    }
    MarkerSegment segment{.code = cursor.u16(), .offset = origin + start};
    if (marker::has_segment(segment.code) && !read_body(cursor, start, stop, segment, report)) return false;
    segments.push_back(std::move(segment));
  }
}

void check_placement(const Segments& segments, HeaderPlace place, Report& report) {
  std::set<uint16_t> seen;
  for (const MarkerSegment& segment : segments) {
    const Where where{marker::name(segment.code), segment.offset};
    const bool repeated = !seen.insert(segment.code).second;
    if (const std::string_view proper = proper_place(segment.code, place); !proper.empty()) {
      static constexpr std::string_view kNames[] = {"the main header", "a tile-part header", "a tile's later part"};
      report.add({"marker-place", clause_of(segment.code)}, where,
                 fmt::format("in {}", kNames[static_cast<int>(place)]), proper);
    } else if (repeated &&
               is_among(segment.code, {marker::SIZ, marker::COD, marker::QCD, marker::POC, marker::CRG, marker::CAP})) {
      report.add({"marker-repeated", clause_of(segment.code)}, where, "the second", "the only one in its header");
    } else if (!marker::is_known(segment.code) && marker::has_segment(segment.code)) {
      report.add({"marker-unknown", "Table A.2", Severity::warning}, {where.field, where.offset, "the marker"},
                 where.field, "one that the standard defines");
    }
  }
  constexpr std::pair<uint16_t, std::string_view> kNumbered[] = {{marker::TLM, "Ztlm"},
                                                                 {marker::PLM, "Zplm"},
                                                                 {marker::PLT, "Zplt"},
                                                                 {marker::PPM, "Zppm"},
                                                                 {marker::PPT, "Zppt"}};
  for (const auto& [code, field] : kNumbered)
    if (seen.contains(code)) check_indexes(segments, code, field, place, report);
}

bool check_coding(const TileCoding& coding, const Segments& own, Report& report) {
  const auto is_coding = [](const MarkerSegment& segment) {
    return is_among(segment.code, {marker::COD, marker::COC, marker::QCD, marker::QCC, marker::RGN});
  };
  if (std::ranges::none_of(own, is_coding)) return true;
  check_repeats_by_component(own, coding.siz(), report);
  if (coding.siz().rsiz & kRsizPart2) return true;  // Its decompositions and transforms have other rules.
  check_colour_transform(coding, own, report);
  return check_quantization(coding, own, report);
}

}  // namespace j2k::validation
