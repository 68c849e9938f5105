#include "validate/packets.hpp"

#include <cstring>
#include <deque>
#include <unordered_map>

#include "layout/packet_order.hpp"
#include "packet/packet_header.hpp"
#include "syntax/markers.hpp"

namespace j2k::validation {
namespace {

// One tile-part's data, read in large pieces however small its packets are. For one thread.
class ReadAhead final : public Source {
 public:
  ReadAhead(const Source& source, uint64_t end) : source_(source), end_(end) {}
  uint64_t size() const override { return end_; }
  uint64_t origin() const override { return source_.origin(); }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    while (!out.empty()) {
      const auto held = view(offset, out.size());
      std::ranges::copy(held, out.begin());
      out = out.subspan(held.size());
      offset += held.size();
    }
  }

  /// From one byte up to `most`.
  std::span<const uint8_t> view(uint64_t offset, uint64_t most) const {
    if (offset < held_.offset || offset >= held_.end()) {
      // A cursor reads a little ahead of the scan, so each piece starts that much early.
      const uint64_t start = buffer_ && offset >= held_.offset + kOverlap ? offset - kOverlap : offset;
      held_ = {start, std::min(kPiece, end_ - start)};
      if (capacity_ < held_.length) buffer_.reset(new uint8_t[capacity_ = held_.length]);
      source_.read(start, {buffer_.get(), held_.length});
    }
    return {buffer_.get() + (offset - held_.offset), std::min(most, held_.end() - offset)};
  }

 private:
  static constexpr uint64_t kPiece = 96 << 10, kOverlap = 2 << 10;
  const Source& source_;
  uint64_t end_;
  mutable std::unique_ptr<uint8_t[]> buffer_;
  mutable uint64_t capacity_ = 0;
  mutable ByteRange held_;
};

// Coded data never holds a code above 0xFF8F, so one is a sign of damage that needs no decoding.
std::optional<uint64_t> find_marker_code(const ReadAhead& data, ByteRange range) {
  for (uint64_t offset = range.offset; offset + 1 < range.end();) {
    const auto bytes = data.view(offset, range.end() - offset);
    const uint8_t *const first = bytes.data(), *const last = first + bytes.size() - 1;
    for (const uint8_t* next = first; next < last; ++next) {
      next = static_cast<const uint8_t*>(std::memchr(next, 0xFF, last - next));
      if (!next) break;
      if (next[1] > 0x8F) return offset + (next - first);
    }
    offset += bytes.size();
    if (*last == 0xFF && offset < range.end() && data.view(offset, 1)[0] > 0x8F) return offset - 1;
  }
  return std::nullopt;
}

// The packet lengths that PLT or PLM promises. A PLT may describe the packets of later tile-parts too.
class Promises {
 public:
  Promises(uint16_t code, std::string_view rule, std::string_view field, Report& report)
      : rule_{rule, clause_of(code)},
        field_(field),
        what_(fmt::format("{} in {}", field, marker::name(code))),
        report_(report) {}

  void add(std::span<const uint8_t> bytes, uint64_t offset) {
    if (!bytes.empty()) lists_.emplace_back(bytes, offset);
    offset_ = offset;
  }
  bool pending() const { return !lists_.empty(); }

  /// Returns false once a promise is broken; the rest are then dropped.
  bool keep(uint64_t length, uint64_t packet_offset) {
    const auto promised = next();
    if (promised == length) return true;
    report_.add(rule_, {field_, offset_, what_}, promised ? std::to_string(*promised) : "absent",
                fmt::format("{}, the length of the packet at byte {}", length, packet_offset));
    lists_.clear();
    return false;
  }

  void finish() {
    if (const auto promised = next())
      report_.add(rule_, {field_, offset_, what_}, *promised, "absent: no packet is left");
    lists_.clear();
  }

 private:
  std::optional<uint64_t> next() {
    if (!lists_.empty()) offset_ = lists_.front().position();
    for (uint64_t length = 0; !lists_.empty();) {
      const uint8_t byte = lists_.front().u8();
      if (lists_.front().remaining() == 0) lists_.pop_front();
      length = length << 7 | (byte & 0x7F);
      if (byte < 0x80) return length;
    }
    return std::nullopt;
  }

  Rule rule_;
  std::string field_, what_;
  Report& report_;
  std::deque<Cursor> lists_;
  uint64_t offset_ = 0;
};

class Walk {
 public:
  Walk(const Stream& stream, const TileCoding& coding, const TileLayout& layout, TileFacts& facts, Report& report)
      : stream_(stream),
        coding_(coding),
        layout_(layout),
        facts_(facts),
        report_(report),
        order_(layout, coding.tile().poc.empty() ? coding.progressions() : std::vector<ProgressionChange>()) {}

  void run(std::span<const OpenPart> parts, bool whole) {
    const std::vector<size_t> packed_ends = gather_packed_headers(parts);
    for (size_t index = 0; index < parts.size(); ++index) {
      // A PPT may hold the headers of later parts too.
      const bool lends =
          index + 1 < parts.size() && packed_ends[index + 1] == packed_ends[index] && stream_.ppm.empty();
      add_progressions(parts[index]);
      const bool followed = walk_part(parts[index], lends ? 0 : packed_ends[index]);
      // Part 2's shaped regions leave the lowest planes of their blocks empty, and so uncoded.
      constexpr uint16_t kRegionShapes = 1 << 10;
      const bool has_shapes = coding_.uses_part2() && (coding_.siz().rsiz & kRegionShapes);
      facts_.losses.bit_planes = cut_blocks_ > 0 && followed && !has_shapes;
      if (!followed) return;
      if (packed_ && packed_->position() > packed_ends[index]) {
        report_.add({"packed-header-late", "Table 7-1", Severity::error, kProfileDocument},
                    {"SOT", stream_.offset_of(stream_.parts[parts[index].index]), "a packed header of the tile-part"},
                    "stored with a later tile-part", "stored before its packet");
      }
    }
    facts_.losses.packets = order_.next().has_value();
    if (!whole) return;
    plt_.finish();
    if (facts_.losses.packets) {
      report_.add({"tile-incomplete", "B.9", Severity::warning},
                  {"SOT", facts_.offset, "the number of packets of the tile"}, sequence_, layout_.packet_count());
    }
  }

 private:
  std::vector<size_t> gather_packed_headers(std::span<const OpenPart> parts) {
    std::vector<size_t> ends;
    for (const OpenPart& part : parts) {
      put(packed_bytes_, stream_.ppm.empty() ? joined_bodies(part.segments, marker::PPT) : stream_.ppm[part.index]);
      ends.push_back(packed_bytes_.size());
    }
    if (!packed_bytes_.empty()) packed_.emplace(packed_bytes_);
    return ends;
  }

  // A tile's POC holds from the tile-part that has it, and no earlier.
  void add_progressions(const OpenPart& part) {
    const std::span<const ProgressionChange> all = coding_.tile().poc;
    const size_t entry_bytes = 5 + 2 * stream_.siz.component_index_bytes();
    for (const MarkerSegment& segment : part.segments) {
      if (segment.code != marker::POC) continue;
      const size_t count = std::min(segment.body.size() / entry_bytes, all.size() - progressions_);
      order_.append(all.subspan(progressions_, count));
      progressions_ += count;
    }
  }

  void add_promises(const OpenPart& part) {
    std::vector<const MarkerSegment*> series;
    for (const MarkerSegment& segment : part.segments)
      if (segment.code == marker::PLT && !segment.body.empty()) series.push_back(&segment);
    std::ranges::stable_sort(series, {}, [](const MarkerSegment* segment) { return segment->body[0]; });
    for (const MarkerSegment* plt : series) plt_.add(std::span(plt->body).subspan(1), plt->offset + 5);
    if (!stream_.plm.empty()) plm_.add(stream_.plm[part.index], find_segment(stream_.segments, marker::PLM)->offset);
  }

  // Returns false if the way is lost.
  bool walk_part(const OpenPart& part, size_t packed_end) {
    const ReadAhead data(stream_.source, part.body.end());
    Cursor body(data, part.body);
    add_promises(part);
    const bool has_plt = plt_.pending();
    bool by_plt = has_plt, by_plm = plm_.pending();
    cut_ = stream_.parts[part.index].cut;
    for (bool first = true; body.remaining() > 0 || (packed_ && packed_->position() < packed_end); first = false) {
      const uint64_t start = body.position(), offset = data.origin() + start;
      const auto id = order_.next();
      if (!id && progressions_ < coding_.tile().poc.size()) {
        report_.add({"poc-late", "Table 7-1", Severity::error, kProfileDocument},
                    {"POC", offset, "the POC of the packet"}, "in a later tile-part", "before the packet");
        return false;
      }
      if (!id) {
        report_.add({"packet-excess", "B.9"}, {"SOD", offset, "what follows the tile's last packet"},
                    body.remaining() ? fmt::format("{} bytes long", body.remaining()) : "more packed headers",
                    "absent");
        return false;
      }
      facts_.lacks_plt |= !has_plt;
      if (sequence_ > 0 && first == (id->resolution == resolution_)) facts_.by_resolution = false;
      resolution_ = id->resolution;
      facts_.parts_are_resolutions &= resolution_ == stream_.parts[part.index].sot.part;
      if (!read_packet(data, body, *id)) return false;
      by_plt = by_plt && plt_.keep(body.position() - start, offset);
      by_plm = by_plm && plm_.keep(body.position() - start, offset);
      ++sequence_;
    }
    if (!cut_) plm_.finish();
    return true;
  }

  std::string name_of(const PacketId& id) const {
    return fmt::format("packet {} (layer {}, resolution {}, component {})", sequence_, id.layer, id.resolution,
                       id.component);
  }

  bool read_packet(const ReadAhead& data, Cursor& body, const PacketId& id) {
    const uint64_t offset = data.origin() + body.position();
    read_sop(body, offset);
    Cursor& header = packed_ ? *packed_ : body;
    auto reader = readers_.find(id.precinct);
    if (reader == readers_.end()) reader = readers_.emplace(id.precinct, layout_.precinct(id)).first;
    uint64_t length = 0;
    try {
      contributions_.clear();
      length = reader->second.read(header, contributions_);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::malformed && error.kind() != ErrorKind::truncated) throw;
      if (!cut_) {
        report_.add({"packet-header", "B.10"}, {"", offset, "the header of " + name_of(id)},
                    fmt::format("unreadable ({})", error.what()), "whole and sound");
      }
      return false;
    }
    read_eph(header, id, packed_ ? offset : data.origin() + body.position());
    if (length > body.remaining()) {
      if (!cut_) {
        report_.add({"packet-length", "B.10.7"}, {"", offset, "the body of " + name_of(id)},
                    fmt::format("{} bytes long", length),
                    fmt::format("within the {} left in its tile-part", body.remaining()));
      }
      return false;
    }
    check_passes(reader->second, id, offset);
    if (id.layer + 1 == layout_.layers) readers_.erase(reader);
    if (const auto stray = find_marker_code(data, {body.position(), length})) {
      report_.add({"coded-data", "A.1.1"}, {"", data.origin() + *stray, "a pair of bytes in " + name_of(id)},
                  in_hex(0xFF00 | data.view(*stray + 1, 1)[0], 2), "at most 0xFF8F");
    }
    body.seek(body.position() + length);
    if (facts_.coded_bytes_by_layer.size() <= id.layer) facts_.coded_bytes_by_layer.resize(id.layer + 1);
    facts_.coded_bytes_by_layer[id.layer] += length;
    return true;
  }

  void read_sop(Cursor& body, uint64_t offset) {
    if (body.remaining() < marker::kSopBytes || body.peek(2) != marker::SOP) return;
    if (!coding_.cod().sop)
      report_.add({"sop-unsignalled", "A.8.1"}, {"SOP", offset}, "present", "absent, as Scod says");
    body.u16();
    if (const uint16_t length = body.u16(); length != 4)
      report_.add({"marker-length", "A.8.1"}, {"SOP", offset + 2, "the length of SOP"}, length, 4);
    if (const uint16_t number = body.u16(); number != (sequence_ & 0xFFFF))
      report_.add({"sop-number", "A.8.1"}, {"Nsop", offset + 4}, number, sequence_ & 0xFFFF);
  }

  void read_eph(Cursor& header, const PacketId& id, uint64_t offset) {
    const bool present = header.peek(2) == marker::EPH;
    if (present) header.u16();
    if (present == coding_.cod().eph || (cut_ && header.remaining() < 2)) return;
    report_.add({"eph-mismatch", "A.8.2"}, {"EPH", offset, "the EPH of " + name_of(id)}, present ? "present" : "absent",
                present ? "absent, as Scod says" : "present, as Scod says");
  }

  // The first bit-plane has one pass and each later one three.
  void check_passes(const PacketHeaderReader& reader, const PacketId& id, uint64_t offset) {
    if (contributions_.empty()) return;
    const std::vector<BandLayout>& bands = layout_.components[id.component].resolutions[id.resolution].bands;
    const int shift = coding_.roi_shift(id.component);
    size_t band = 0;
    uint64_t band_end = reader.layout().blocks[0].size();
    for (size_t next = 0; next < contributions_.size();) {
      const uint32_t index = contributions_[next].block;
      int added = 0;
      for (; next < contributions_.size() && contributions_[next].block == index; ++next)
        added += contributions_[next].passes;
      while (index >= band_end) band_end += reader.layout().blocks[++band].size();
      const BlockHistory& block = reader.block(index);
      const int most = std::max(3 * (bands[band].planes + shift - block.missing_planes) - 2, 0);
      // An encoder may leave out last passes that add nothing, and the planes below a region of interest.
      const auto is_cut = [&](int passes) { return passes > 0 && passes <= most - 3 * (shift + 1); };
      cut_blocks_ += int{is_cut(block.passes)} - int{is_cut(block.passes - added)};
      if (block.passes <= most || is_extended(stream_.siz)) continue;  // The extensions have other limits.
      return report_.add({"coding-passes", "B.10.5 and E.1"},
                         {"", offset, "the number of passes of a code-block in " + name_of(id)}, block.passes,
                         fmt::format("at most {}, for the bit-planes that its quantization gives", most));
    }
  }

  const Stream& stream_;
  const TileCoding& coding_;
  const TileLayout& layout_;
  TileFacts& facts_;
  Report& report_;
  PacketOrder order_;
  Promises plt_{marker::PLT, "plt-mismatch", "Iplt", report_}, plm_{marker::PLM, "plm-mismatch", "Iplm", report_};
  Bytes packed_bytes_;
  std::optional<Cursor> packed_;
  std::unordered_map<uint32_t, PacketHeaderReader> readers_;
  std::vector<Contribution> contributions_;
  uint64_t sequence_ = 0;
  size_t progressions_ = 0;  // of the tile's own, that `order_` has been given
  int64_t cut_blocks_ = 0;   // those that have passes, but lack a whole bit-plane so far
  uint8_t resolution_ = 0;
  bool cut_ = false;
};

// A few bytes in each of many tiles must not turn into hours of laying them out.
void check_work(const Stream& stream, std::span<const OpenPart> parts, uint64_t work) {
  constexpr uint64_t kFreeWork = uint64_t{1} << 27, kWorkPerByte = 256;
  const uint64_t raised = std::max<uint64_t>(stream.limits.packets / Limits{}.packets, 1);
  uint64_t allowed = kFreeWork / stream.parts.size();
  for (const OpenPart& part : parts) {
    allowed += kWorkPerByte * stream.parts[part.index].range.length;
    if (!stream.ppm.empty()) allowed += kWorkPerByte * stream.ppm[part.index].size();
  }
  if (work / raised <= allowed) return;
  support::fail(ErrorKind::limit,
                "it has too few bytes for its components, precincts and code-blocks; if the file is sound, raise "
                "--limit packets=N");
}

uint64_t count_cells(const TileLayout& layout) {
  uint64_t cells = layout.precinct_count;
  for (const ComponentLayout& component : layout.components)
    for (const ResolutionLayout& resolution : component.resolutions)
      for (const BandLayout& band : resolution.bands) cells += band.blocks().size();
  return cells;
}

}  // namespace

void check_packets(const Stream& stream, const TileCoding& coding, std::span<const OpenPart> parts, bool whole,
                   TileFacts& facts, Report& report) {
  check_work(stream, parts, 16 * stream.siz.components.size() * (coding.cod().style.levels + 1));
  const TileLayout layout(tile_area(stream.siz, facts.tile), coding, stream.limits);
  check_work(stream, parts, count_cells(layout));
  Walk(stream, coding, layout, facts, report).run(parts, whole);
}

}  // namespace j2k::validation
