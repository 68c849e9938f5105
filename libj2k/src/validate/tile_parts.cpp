// The chain of tile-parts, and the main header's lists of them (T.800 A.4, A.7).
#include "syntax/markers.hpp"
#include "validate/stream.hpp"

namespace j2k::validation {
namespace {

constexpr uint64_t kShortestPart = marker::kSotBytes + 2;
constexpr uint32_t kSotStart = uint32_t{marker::SOT} << 16 | (marker::kSotBytes - 2);

class Chain {
 public:
  Chain(Stream& stream, Report& report)
      : stream_(stream), report_(report), size_(stream.source.size()), cursor_(stream.source, {0, size_}) {
    ends_in_eoc_ = code_at(size_ - 2) == marker::EOC;
  }

  /// Returns whether no tile-part was lost at the end.
  bool follow(uint64_t position) {
    while (code_at(position) == marker::SOT && size_ - position >= marker::kSotBytes) {
      stream_.parts.push_back(read_part(position));
      position = stream_.parts.back().range.end();
    }
    const uint64_t offset = stream_.source.origin() + position;
    const auto code = code_at(position);
    if (stream_.parts.empty()) report_.add({"marker-missing", "A.4.2"}, {"SOT", offset}, "absent", "present");
    if (code != marker::EOC) {
      report_.add({"eoc-missing", "A.4.4"}, {"EOC", offset, "the last marker"}, code ? marker::name(*code) : "absent",
                  "EOC");
    } else if (position + 2 < size_) {
      report_.add({"trailing-data", "A.4.4", is_padding(position + 2) ? Severity::warning : Severity::error},
                  {"EOC", offset + 2, "the data after EOC"}, fmt::format("{} bytes long", size_ - position - 2),
                  "absent");
    }
    return code == marker::EOC;
  }

 private:
  std::optional<uint64_t> code_at(uint64_t position) {
    cursor_.seek(position);
    return cursor_.peek(2);
  }

  // Some writers fill up a block with zeros. Those hold no marker, so EOC is still the last one.
  bool is_padding(uint64_t from) {
    constexpr uint64_t kLongestPadding = 64 << 10;
    cursor_.seek(from);
    return cursor_.remaining() <= kLongestPadding &&
           std::ranges::all_of(cursor_.bytes(cursor_.remaining()), [](uint8_t byte) { return byte == 0; });
  }

  std::optional<uint64_t> find_sot(uint64_t from) {
    for (cursor_.seek(from); cursor_.find_marker(marker::SOT); cursor_.u8())
      if (cursor_.peek(4) == kSotStart) return cursor_.position();
    return std::nullopt;
  }

  Part read_part(uint64_t position) {
    const uint64_t offset = stream_.source.origin() + position;
    cursor_.seek(position + 2);
    if (const uint16_t length = cursor_.u16(); length != marker::kSotBytes - 2)
      report_.add({"marker-length", "A.4.2"}, {"SOT", offset + 2, "the length of SOT"}, length, marker::kSotBytes - 2);
    Part part{{cursor_.u16(), cursor_.u32(), cursor_.u8(), cursor_.u8()}};
    if (part.sot.tile >= stream_.siz.tile_count())
      report_.add({"marker-range", "A.4.2"}, {"Isot", offset + 4}, part.sot.tile,
                  fmt::format("0 to {}", stream_.siz.tile_count() - 1));
    part.range = {position, part.sot.length};
    const uint64_t following = code_at(part.range.end()).value_or(0);
    const bool fits = part.sot.length >= marker::kSotBytes && part.range.end() <= size_;
    if (!fits || (following != marker::SOT && following != marker::EOC)) find_end(part, fits);
    return part;
  }

  void find_end(Part& part, bool fits) {
    const uint64_t start = part.range.offset;
    const auto next = find_sot(start + marker::kSotBytes);
    if (!next && !ends_in_eoc_ && fits) return;  // Only EOC is wrong.
    part.range.length = std::max(next.value_or(size_ - (ends_in_eoc_ ? 2 : 0)) - start, marker::kSotBytes);
    const Where where{"Psot", stream_.offset_of(part) + 6};
    if (!next && !ends_in_eoc_) {
      part.cut = true;
      if (part.sot.length == 0) return;
      report_.add({"truncated", "A.4.2"}, {"Psot", where.offset, "the length of the last tile-part"}, part.range.length,
                  fmt::format("{}, as Psot says", part.sot.length));
    } else if (part.sot.length != 0 || next) {
      report_.add({"psot", "A.4.2"}, where, part.sot.length,
                  fmt::format("{}, which leads to the next {}", part.range.length, next ? "SOT" : "marker, EOC"));
    } else if (part.range.length <= UINT32_MAX) {
      report_.add({"psot-zero", "Table 7-3", Severity::warning, kProfileDocument}, where, 0, part.range.length);
    }
  }

  Stream& stream_;
  Report& report_;
  uint64_t size_;
  Cursor cursor_;
  bool ends_in_eoc_ = false;
};

// Returns how many tile-parts are listed up to the end of this TLM, or nothing if it is malformed.
std::optional<size_t> check_tlm_entries(const Stream& stream, const MarkerSegment& tlm, size_t index, Report& report) {
  if (tlm.body.size() < 2) return std::nullopt;
  const int tile_bytes = tlm.body[1] >> 4 & 3, length_bytes = tlm.body[1] & 0x40 ? 4 : 2;
  Cursor cursor(std::span(tlm.body).subspan(2), tlm.offset + 6);
  if (tile_bytes == 3 || cursor.remaining() % (tile_bytes + length_bytes)) return std::nullopt;
  const Rule rule{"tlm-mismatch", "A.7.1"};
  for (; cursor.remaining() > 0; ++index) {
    const uint64_t offset = cursor.position();
    const uint64_t tile = tile_bytes ? cursor.number(tile_bytes) : index, length = cursor.number(length_bytes);
    if (index >= stream.parts.size()) continue;
    const Part& part = stream.parts[index];
    const auto as_found = [&](uint64_t value) {
      return fmt::format("{}, as in the tile-part at byte {}", value, stream.offset_of(part));
    };
    if (tile != part.sot.tile) report.add(rule, {"Ttlm", offset, "Ttlm in TLM"}, tile, as_found(part.sot.tile));
    if (length != part.range.length && !part.cut)
      report.add(rule, {"Ptlm", offset + tile_bytes, "Ptlm in TLM"}, length, as_found(part.range.length));
  }
  return index;
}

bool check_count(const Stream& stream, std::string_view rule, uint16_t code, size_t listed, bool whole,
                 Report& report) {
  if (listed == stream.parts.size() || (!whole && listed > stream.parts.size())) return true;
  report.add({rule, clause_of(code)},
             {marker::name(code), find_segment(stream.segments, code)->offset,
              "the number of whole entries in " + marker::name(code)},
             listed, fmt::format("{}, one for each tile-part", stream.parts.size()));
  return false;
}

void check_tlm(const Stream& stream, bool whole, Report& report) {
  std::vector<const MarkerSegment*> series;
  for (const MarkerSegment& segment : stream.segments)
    if (segment.code == marker::TLM && !segment.body.empty()) series.push_back(&segment);
  if (series.empty()) return;
  std::ranges::stable_sort(series, {}, [](const MarkerSegment* segment) { return segment->body[0]; });
  std::optional<size_t> listed = 0;
  for (const MarkerSegment* tlm : series)
    if (listed) listed = check_tlm_entries(stream, *tlm, *listed, report);
  if (listed) check_count(stream, "tlm-mismatch", marker::TLM, *listed, whole, report);
}

void pair_up_lists(Stream& stream, bool whole, Report& report) {
  if (find_segment(stream.segments, marker::PLM)) {
    stream.plm = read_plm(stream.segments);
    if (!check_count(stream, "plm-mismatch", marker::PLM, stream.plm.size(), whole, report)) stream.plm.clear();
  }
  if (find_segment(stream.segments, marker::PPM)) {
    stream.ppm = read_ppm(stream.segments);
    stream.packets_readable &= check_count(stream, "ppm-mismatch", marker::PPM, stream.ppm.size(), whole, report);
  }
}

}  // namespace

void check_tile_parts(Stream& stream, uint64_t start, Report& report) {
  const bool whole = Chain(stream, report).follow(start);
  for (const Part& part : stream.parts)
    if (part.range.length < kShortestPart && !part.cut)
      report.add({"psot", "A.4.2"}, {"Psot", stream.offset_of(part) + 6}, part.range.length, "at least 14, with SOD");
  check_tlm(stream, whole, report);
  pair_up_lists(stream, whole, report);
}

}  // namespace j2k::validation
