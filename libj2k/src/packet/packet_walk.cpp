#include "packet/packet_walk.hpp"

#include <algorithm>
#include <bit>
#include <unordered_map>
#include <unordered_set>

#include "layout/packet_order.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

using support::fail;

constexpr uint32_t kSopStart = uint32_t{marker::SOP} << 16 | 4;
constexpr uint32_t kMostLostPackets = 4096;  // an Nsop further ahead is itself damaged
constexpr uint64_t kLongestSoughtHeader = 2048, kMostSeekingWork = uint64_t{1} << 24;

// Whether the rest is no more than what writers fill a tile-part up with, or what follows an EOC.
bool is_padding(Cursor& body) {
  constexpr uint64_t kBytesLookedAt = 64;
  const uint64_t start = body.position();
  if (body.peek(2) == marker::EOC) return true;
  const Bytes bytes = body.bytes(std::min(body.remaining(), kBytesLookedAt));
  body.seek(start);
  return std::all_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte == 0 || byte == ' ' || byte == 0xFF; });
}

class Walker {
 public:
  Walker(const Source& source, const TileCoding& coding, Wanted wanted, TileIndex& index)
      : source_(source),
        index_(index),
        order_(index.layout, coding.progressions()),
        wanted_(wanted),
        missing_(wanted.count(index.layout)),
        wants_all_(missing_ == index.layout.packet_count()),
        sop_(coding.cod().sop),
        eph_(coding.cod().eph) {
    if (index.packed_headers) packed_.emplace(*index.packed_headers);
  }

  // Returns false when there is nothing more to find in the tile.
  bool walk_part(const PartBody& part, bool is_last) {
    Cursor body(source_, part.range);
    part_is_cut_ = part.cut;
    const bool goes_on = packed_ ? walk_packed(body, part.packet_lengths, is_last) : walk_in_place(body);
    if (wants_all_ && broken_.empty() && !is_padding(body)) stray_ = stray_.value_or(body.position());
    return goes_on;
  }

  void finish(bool reached_last_part) {
    index_.accounted_for = wants_all_ && broken_.empty() && !stray_ && reached_last_part;
    if (!stray_) return;
    support::warn(
        index_.warnings,
        "tile {}: its packets end at byte {}, and its data goes on; if its pixels look wrong, a packet header "
        "is damaged",
        index_.tile, source_.origin() + *stray_);
  }

 private:
  bool walk_in_place(Cursor& body) {
    if (lost_ && !sop_) lost_ = false;  // a tile-part starts with a packet
    while (missing_ > 0 && body.remaining() > 0) {
      if (lost_ && sop_ && !find_sop(body)) return true;
      const auto id = next_packet();
      if (!id) return false;
      const uint64_t start = body.position();
      if (!broken_.contains(id->precinct) && (!lost_ || find_header_before_eph(body, *id)) && read_packet(body, *id))
        continue;
      broken_.insert(id->precinct);
      if (kept_cut_packet_ || (!sop_ && !eph_)) return false;
      lost_ = true;
      body.seek(start + 1);
      if (!sop_ && body.find_marker(marker::EPH)) body.u16();
    }
    return missing_ > 0;
  }

  // After a lost packet, EPH gives the next header, and a length or SOP the next body.
  bool walk_packed(Cursor& body, std::span<const uint64_t> lengths, bool is_last) {
    for (size_t packet = 0; missing_ > 0 && packed_->remaining() > 0; ++packet) {
      // A packet with no body may end a tile-part or start the next; only the lengths tell.
      if (body.remaining() == 0 && packet >= lengths.size() && !is_last) break;
      if (lost_ && !find_sop(body)) return true;
      const auto id = next_packet();
      if (!id) return false;
      const uint64_t start = body.position(), header_start = packed_->position();
      const auto length = packet < lengths.size() ? std::optional(lengths[packet]) : std::nullopt;
      if (!broken_.contains(id->precinct) && read_packet(body, *id, length)) continue;
      broken_.insert(id->precinct);
      if (kept_cut_packet_ || !eph_ || (!length && !sop_)) return false;
      packed_->seek(header_start);
      skip_packed_header();
      lost_ = !length;
      body.seek(start + length.value_or(1));
    }
    return missing_ > 0;
  }

  void skip_packed_header() {
    if (packed_->find_marker(marker::EPH)) packed_->u16();
  }

  std::optional<PacketId> next_packet() {
    ++sequence_;
    return order_.next();
  }

  PacketHeaderReader& reader_for(const PacketId& id) {
    const auto found = readers_.find(id.precinct);
    return found != readers_.end() ? found->second
                                   : readers_.emplace(id.precinct, index_.layout.precinct(id)).first->second;
  }

  bool read_packet(Cursor& body, const PacketId& id, std::optional<uint64_t> listed_length = {}) {
    PacketPlace place{.offset = body.position(), .id = id};
    try {
      place.sop_length = sop_ && skip_sop(body) ? marker::kSopBytes : 0;
      Cursor& header = packed_ ? *packed_ : body;
      const uint64_t header_start = header.position();
      contributions_.clear();
      const uint64_t length = reader_for(id).read(header, contributions_);
      if (eph_) read_eph(header, header_start);
      place.eph_length = eph_ ? 2 : 0;
      place.packed_offset = packed_ ? header_start : 0;
      place.header_length = header.position() - header_start;
      if (length > body.remaining() && part_is_cut_ && length <= UINT32_MAX / 2) {
        keep_cut_packet(place, body, length);
        return false;
      }
      if (length > body.remaining())
        fail(ErrorKind::truncated, "it needs {} bytes, and its tile-part has {} left", length, body.remaining());
      if (length > UINT32_MAX / 2) fail(ErrorKind::unsupported, "a packet is longer than 2 GiB");
      body.seek(body.position() + length);
      place.length = body.position() - place.offset;
      if (listed_length.value_or(place.length) != place.length)
        fail(ErrorKind::malformed, "its header gives it {} bytes, not {}", place.length, listed_length.value_or(0));
      if (place.sop_length) check_against_next_sop(body, place);
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::malformed && error.kind() != ErrorKind::truncated) throw;
      if (broken_.empty()) {
        support::warn_damage(
            index_.warnings, "tile {}: the packet at byte {} (layer {}, resolution {}, component {}) is lost: {}",
            index_.tile, source_.origin() + place.offset, id.layer, id.resolution, id.component, error.what());
      }
      return false;
    }
    lost_ = false;
    if (id.layer + 1 == index_.layout.layers) readers_.erase(id.precinct);
    missing_ -= wanted_.includes(index_.layout, id);
    index_.packets.push_back(place);
    return true;
  }

  // The blocks that lie wholly before the cut are as good as any.
  void keep_cut_packet(PacketPlace place, const Cursor& body, uint64_t body_length) {
    kept_cut_packet_ = true;
    place.length = body.position() + body.remaining() - place.offset;
    place.cut = true;
    index_.packets.push_back(place);
    support::warn_damage(
        index_.warnings,
        "tile {}: the packet at byte {} (layer {}, resolution {}, component {}) is cut short: it needs "
        "{} bytes, and its tile-part has {} left; its whole code-blocks are kept",
        index_.tile, source_.origin() + place.offset, place.id.layer, place.id.resolution, place.id.component,
        body_length, body.remaining());
  }

  void read_eph(Cursor& header, uint64_t header_start) {
    const bool first = !std::exchange(tried_eph_, true);
    const uint64_t end = header.position();
    if (header.peek(2) == marker::EPH || !first) {
      if (skip_eph(header)) return;
    } else if (header.seek(header_start); !header.find_marker(marker::EPH)) {
      support::warn(index_.warnings, "COD promises EPH markers, and the packets have none");
      eph_ = false;
      return header.seek(end);
    } else if (header.seek(end); skip_eph(header)) {
      return;
    }
    fail(ErrorKind::malformed, "no EPH marker follows its header");
  }

  // SOP is optional for each packet, so only one with the very next number can prove a length wrong.
  void check_against_next_sop(Cursor& body, const PacketPlace& place) const {
    const uint64_t end = body.position();
    if (body.remaining() == 0 || body.peek(2) == marker::SOP) return;
    body.seek(place.offset + place.sop_length);
    if (body.find_marker(marker::SOP) && body.peek(6) == (uint64_t{kSopStart} << 16 | (sequence_ & 0xFFFF)))
      fail(ErrorKind::malformed, "its header gives a length that misses the next SOP marker");
    body.seek(end);
  }

  // Moves to the next SOP, and passes over the packets that its number says were lost.
  bool find_sop(Cursor& body) {
    for (; body.find_marker(marker::SOP); body.u8()) {
      const auto segment = body.peek(6);
      if (!segment || *segment >> 16 != kSopStart) continue;
      uint32_t skipped = (*segment - sequence_) & 0xFFFF;
      if (skipped > kMostLostPackets) continue;
      for (; skipped > 0; --skipped) {
        if (const auto id = next_packet()) broken_.insert(id->precinct);
        if (packed_) skip_packed_header();
      }
      lost_ = false;
      return true;
    }
    return false;
  }

  // EPH marks only a header's end. Its start is the one from which it reads up to that EPH, and gives a body that
  // ends nearest before the following header's end.
  bool find_header_before_eph(Cursor& body, const PacketId& id) {
    const uint64_t earliest = body.position();
    if (!body.find_marker(marker::EPH)) return false;
    const uint64_t end = body.position(), first = std::max(earliest, end - std::min(end, kLongestSoughtHeader));
    body.u16();
    const uint64_t room = (body.find_marker(marker::EPH) ? body.position() - 1 : body.position()) - (end + 2);
    body.seek(first);
    const Bytes bytes = body.bytes(end - first);
    std::optional<std::pair<uint64_t, uint64_t>> best;  // the body's length; the header's start
    for (size_t size = 1; size <= bytes.size() && seeking_work_ < kMostSeekingWork; ++size) {
      PacketHeaderReader trial = reader_for(id);
      seeking_work_ += 256 + trial.layout().block_count();
      Cursor header{std::span(bytes).last(size)};
      try {
        contributions_.clear();
        const uint64_t length = trial.read(header, contributions_);
        if (header.remaining() == 0 && length <= room && (!best || length > best->first)) best = {length, end - size};
      } catch (const Error&) {  // not a header
      }
    }
    if (!best || room - best->first > kLongestSoughtHeader) return false;
    body.seek(best->second);
    return true;
  }

  const Source& source_;
  TileIndex& index_;
  PacketOrder order_;
  Wanted wanted_;
  uint64_t missing_, seeking_work_ = 0;
  bool wants_all_, sop_, eph_;
  std::optional<uint64_t> stray_;  // the first byte that no packet explains
  bool tried_eph_ = false, part_is_cut_ = false, kept_cut_packet_ = false;
  bool lost_ = false;      // the cursor is not at the start of a packet
  uint32_t sequence_ = 0;  // the next packet's Nsop
  std::optional<Cursor> packed_;
  std::unordered_map<uint32_t, PacketHeaderReader> readers_;
  std::unordered_set<uint32_t> broken_;  // precincts with a lost header, on which all their later ones depend
  std::vector<Contribution> contributions_;
};

}  // namespace

bool skip_sop(Cursor& cursor) {
  if (cursor.remaining() < marker::kSopBytes || std::popcount(*cursor.peek(4) ^ kSopStart) > 1) return false;
  cursor.number(marker::kSopBytes);
  return true;
}

bool skip_eph(Cursor& cursor) {
  if (cursor.remaining() < 2 || std::popcount(*cursor.peek(2) ^ marker::EPH) > 1) return false;
  cursor.u16();
  return true;
}

void walk_packets(const Source& source, std::span<const PartBody> bodies, const TileCoding& coding, Wanted wanted,
                  TileIndex& index) {
  Walker walker(source, coding, wanted, index);
  size_t part = 0;
  while (part < bodies.size() && walker.walk_part(bodies[part], part + 1 == bodies.size())) ++part;
  const auto unread = bodies.subspan(std::min(part + 1, bodies.size()));
  walker.finish(std::all_of(unread.begin(), unread.end(), [](const PartBody& body) { return body.range.length == 0; }));
}

}  // namespace j2k
