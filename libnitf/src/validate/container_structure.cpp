// Lengths, the order and number of segments, display levels and CLEVEL.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "header/geometry.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {
namespace {

void require_length(const Subject& file, std::string_view rule, std::string_view field, uint64_t length,
                    std::string_view of) {
  file.require(file.header.integer_or(field, -1) == static_cast<int64_t>(length), {rule}, field,
               fmt::format("{}, the length of {}", length, of));
}

/// Follows the stated lengths, and looks at what starts each segment.
void check_order(const Subject& file, const j2k::Source& source) {
  const auto stated = [&](std::string_view name) { return std::max<int64_t>(file.header.integer_or(name, 0), 0); };
  uint64_t at = stated("HL");
  for (const SegmentNames& names : segment_kinds()) {
    for (int64_t n = 1; n <= stated(names.count); ++n) {
      const std::string tag = read_text(source, at, 2);
      if (tag != names.tag && std::ranges::count(segment_kinds(), tag, &SegmentNames::tag) > 0) {
        return file.report({"segment-order"}, fmt::format("the start of {}", place_name(names.kind, n - 1)),
                           source.origin() + at, quote(tag),
                           fmt::format("{}: images come first, then graphics, texts, DESs and RESs", names.tag));
      }
      at += stated(fmt::format("{}{}", names.subheader_length, n)) + stated(fmt::format("{}{}", names.data_length, n));
    }
  }
}

void check_lengths(const File& file, const j2k::Source& source, const Subjects& subjects) {
  const Subject& header = subjects.front();
  require_length(header, "file-length", "FL", source.size(), "the file");
  require_length(header, "header-length", "HL", header_size(file.header), "the header's fields");
  bool all_read = true;
  for (const SegmentNames& names : segment_kinds()) {
    const std::vector<Segment>& segments = file.segments(names.kind);
    if (file.header.integer_or(names.count, 0) != std::ssize(segments)) {
      header.report({"segment-count"}, names.count, fmt::format("{}, the number that can be read", segments.size()));
      all_read = false;
      continue;
    }
    for (size_t i = 0; i < segments.size(); ++i) {
      const std::string place = place_name(names.kind, i), data_field = fmt::format("{}{}", names.data_length, i + 1);
      require_length(header, "subheader-length", fmt::format("{}{}", names.subheader_length, i + 1),
                     header_size(segments[i].subheader), "the subheader's fields in " + place);
      require_length(header, "segment-length", data_field, segments[i].data->size(), "the data of " + place);
      header.require(segments[i].data->size() > 0 || segments[i].truncated, {"segment-empty"}, data_field,
                     "at least 1");
    }
  }
  const Segment* last = subjects.back().segment;
  const uint64_t end = last ? last->data->origin() + last->data->size() : source.origin() + header_size(file.header);
  if (const uint64_t file_end = source.origin() + source.size(); all_read && end < file_end) {
    header.report({"trailing-bytes"}, "the end of the last segment", end,
                  fmt::format("{} short of the file's end", file_end - end), "the end of the file");
  }
}

void check_levels(const Subjects& subjects) {
  std::map<int64_t, const Subject*> displayed;
  for (const Subject& subject : std::span(subjects).subspan(1)) {
    const std::string_view field = names_of(subject.header.kind()).display_level;
    if (field.empty()) continue;
    const auto [holder, is_new] = displayed.emplace(subject.header.integer_or(field, 0), &subject);
    subject.require(
        is_new, {"display-level"}, field,
        fmt::format("unique, but {} has it too", place_name(holder->second->header.kind(), holder->second->index)));
  }
  for (const Subject& subject : std::span(subjects).subspan(1)) {
    const SegmentNames& names = names_of(subject.header.kind());
    const int64_t attachment = subject.header.integer_or(names.attachment_level, 0);
    const int64_t own = subject.header.integer_or(names.display_level, INT64_MAX);
    subject.require(attachment == 0 || (displayed.contains(attachment) && attachment < own), {"attachment-level"},
                    names.attachment_level, "0, or the display level of a segment that lies below this one");
    const Location place = subject.header.location(names.location);
    // A graphic's location is only the origin of its own coordinates.
    const Severity severity = subject.header.kind() == HeaderKind::graphic ? Severity::warning : Severity::error;
    subject.require(attachment != 0 || (place.row >= 0 && place.column >= 0), {"location-negative", severity},
                    names.location, "inside the common coordinate system, since the segment is attached to nothing");
  }
}

void check_complexity(const File& file, const j2k::Source& source, const Subject& header) {
  uint64_t graphic_bytes = 0;
  for (const Segment& graphic : file.graphics) graphic_bytes += graphic.data->size();
  const Complexity lowest = lowest_complexity(file, source.size(), graphic_bytes);
  const int64_t stated = file.header.integer_or("CLEVEL", lowest.level);
  if (stated != lowest.level && lowest.tolerates(stated)) {
    header.report({stated < lowest.level ? "clevel-too-low" : "clevel-too-high", Severity::warning, "A-10"}, "CLEVEL",
                  fmt::format("{:02}, though other writers give {:02} too", lowest.level, stated));
  } else if (stated < lowest.level) {
    header.report({"clevel-too-low", Severity::error, "A-10"}, "CLEVEL",
                  fmt::format("{:02}{}{}", lowest.level, lowest.reason.empty() ? "" : ", since ", lowest.reason));
  } else if (stated > lowest.level) {
    header.report({"clevel-too-high", Severity::error, "A-10"}, "CLEVEL",
                  fmt::format("{:02}, the lowest level that the file meets", lowest.level));
  }
  header.require(file.res.empty(), {"reserved-segment", Severity::warning, "A-10"}, "NUMRES",
                 "0: no complexity level admits a RES");
}

}  // namespace

void check_structure(const File& file, const j2k::Source& source, const Subjects& subjects) {
  check_order(subjects.front(), source);
  check_lengths(file, source, subjects);
  check_levels(subjects);
  check_complexity(file, source, subjects.front());
}

}  // namespace nitf::validation
