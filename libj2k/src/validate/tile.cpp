// One tile: the numbers of its tile-parts, and their headers.
#include "packet/codestream.hpp"
#include "syntax/markers.hpp"
#include "validate/packets.hpp"

namespace j2k::validation {
namespace {

constexpr size_t kFullPlt = 65000;

// Returns whether as many parts are there as TNsot says.
bool check_numbers(const Stream& stream, std::span<const uint32_t> parts, Report& report) {
  bool numbered = true, counted = true;
  for (uint32_t index = 0; index < parts.size(); ++index) {
    const Part& part = stream.parts[parts[index]];
    const uint64_t offset = stream.offset_of(part);
    if ((part.sot.part != index || index > 254) && std::exchange(numbered, false)) {
      report.add({"tpsot", "A.4.2"}, {"TPsot", offset + 10}, part.sot.part,
                 index > 254 ? "at most 254" : fmt::format("{}, its place among the tile's parts", index));
    }
    if (part.sot.part_count != 0 && part.sot.part_count != parts.size() && std::exchange(counted, false)) {
      report.add({"tnsot", "A.4.2"}, {"TNsot", offset + 11}, part.sot.part_count,
                 fmt::format("0, or {}, the number of the tile's parts", parts.size()));
    }
  }
  return counted;
}

std::optional<OpenPart> open_part(const Stream& stream, uint32_t index, bool first, Report& report) {
  const Part& part = stream.parts[index];
  if (part.range.length < marker::kSotBytes + 2) return OpenPart{index};
  Cursor cursor(stream.source, {part.range.offset + marker::kSotBytes, part.range.length - marker::kSotBytes});
  OpenPart open{index};
  const bool ended = scan_header(cursor, marker::SOD, stream.source.origin(), open.segments, report);
  check_placement(open.segments, first ? HeaderPlace::first_part : HeaderPlace::later_part, report);
  for (const MarkerSegment& segment : open.segments) check_fields(segment, stream.siz, report);
  if (const MarkerSegment* ppt = find_segment(open.segments, marker::PPT); ppt && !stream.ppm.empty())
    report.add({"marker-place", "A.7.4"}, {"PPT", ppt->offset}, "present", "absent, since there is a PPM");
  if (!ended) return std::nullopt;
  if (cursor.u16() != marker::SOD) {
    report.add({"marker-missing", "A.4.3"}, {"SOD", stream.source.origin() + cursor.position() - 2}, "EOC", "SOD");
    return std::nullopt;
  }
  open.body = {cursor.position(), cursor.remaining()};
  return open;
}

void note_segments(const Stream& stream, const OpenPart& part, TileFacts& facts) {
  const uint64_t offset = stream.offset_of(stream.parts[part.index]);
  const auto starts_plts = [](const MarkerSegment& segment) {
    return segment.code == marker::PLT && !segment.body.empty() && segment.body[0] == 0;
  };
  const MarkerSegment* plt = find_segment(part.segments, marker::PLT);
  if (!plt && part.body.length > 0 && !facts.part_without_plt) facts.part_without_plt = offset;
  if (plt && std::ranges::none_of(part.segments, starts_plts) && !facts.running_zplt)
    facts.running_zplt = plt->offset + 4;
  size_t short_plts = 0;
  for (const MarkerSegment& segment : part.segments) {
    if (offset != facts.offset && segment.code != marker::PLT && segment.code != marker::COM && !facts.later_segment)
      facts.later_segment = segment.offset;
    short_plts += segment.code == marker::PLT && segment.body.size() < kFullPlt;
    if (marker::is_known(segment.code) && !find_segment(facts.places, segment.code))
      facts.places.push_back({segment.code, {}, segment.offset});
  }
  facts.most_short_plts = std::max(facts.most_short_plts, short_plts);
  if (short_plts > 1) facts.fewest_split_plts = std::min(facts.fewest_split_plts, short_plts);
  facts.has_data |= part.body.length > 0 || find_segment(part.segments, marker::PPT);
}

HeaderSegments read_header(std::span<const OpenPart> parts, const MainHeader& main) {
  HeaderSegments header;
  Warnings reported_already;
  for (const OpenPart& part : parts)
    for (const MarkerSegment& segment : part.segments)
      if (segment.code != marker::COM && (&part == parts.data() || segment.code == marker::POC))
        read_segment(segment, main, header, reported_already);
  return header;
}

}  // namespace

TileFacts check_tile(const Stream& stream, std::span<const uint32_t> parts, Report& report) {
  const Part& first = stream.parts[parts[0]];
  TileFacts facts{
      .tile = first.sot.tile, .offset = stream.offset_of(first), .parts = parts.size(), .stated_parts = 255};
  bool whole = check_numbers(stream, parts, report);
  std::vector<OpenPart> open;
  bool lost = false;
  for (const uint32_t index : parts) {
    facts.stated_parts = std::min(facts.stated_parts, stream.parts[index].sot.part_count);
    facts.has_data |= index < stream.ppm.size() && !stream.ppm[index].empty();
    auto part = open_part(stream, index, index == parts[0], report);
    lost |= !part;
    whole &= !lost && !stream.parts[index].cut;
    if (part) note_segments(stream, *part, facts);
    if (!lost) open.push_back(std::move(*part));
  }
  if (!stream.main || open.empty()) return facts;
  try {
    facts.header = read_header(open, *stream.main);
    const TileCoding coding(*stream.main, facts.header);
    for (uint32_t component = 0; facts.has_data && component < stream.siz.components.size(); ++component)
      facts.losses.irreversible |= !coding.reversible(component);
    if (!check_coding(coding, open[0].segments, report) || !stream.packets_readable || !facts.has_data) return facts;
    check_supported(coding);
    check_packets(stream, coding, open, whole, facts, report);
  } catch (const Error& error) {
    // What the reader calls malformed has usually been reported more exactly.
    if (error.kind() != ErrorKind::malformed || !report.has_errors())
      report.add({"unreadable", "A.6"}, error, facts.offset);
  }
  return facts;
}

}  // namespace j2k::validation
