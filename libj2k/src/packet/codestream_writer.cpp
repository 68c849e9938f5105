#include "packet/codestream_writer.hpp"

#include <algorithm>
#include <bit>
#include <deque>

#include "syntax/cursor.hpp"
#include "syntax/markers.hpp"
#include "syntax/read_segments.hpp"
#include "syntax/write_segments.hpp"

namespace j2k {
namespace {

using support::fail;

constexpr size_t kMostSegments = 256;
constexpr size_t kIndexedBody = kLongestSegmentBody - 1;                  // after Zplt and its kin
constexpr uint64_t kLongestPartBody = UINT32_MAX - (uint64_t{64} << 20);  // leaves Psot room for any header

}  // namespace

struct PlannedPart {
  const TileToWrite* tile = nullptr;
  uint32_t tile_index = 0, part_index = 0;
  size_t first_packet = 0, end_packet = 0;
  bool sop = false;
  Bytes header;  // SOT to SOD
  uint64_t length = 0;
  size_t plm_bytes = 0;  // Nplm stops at 255

  std::span<const PacketToWrite> packets() const {
    return std::span(tile->packets).subspan(first_packet, end_packet - first_packet);
  }
};

namespace {

// Writes segments that start with an index, such as PLT. Each piece is a segment's body after that index.
void write_indexed(Bytes& out, uint16_t code, const std::vector<Bytes>& pieces) {
  if (pieces.size() > kMostSegments)
    fail(ErrorKind::request, "more than 256 {} markers would be needed", marker::name(code));
  for (size_t index = 0; index < pieces.size(); ++index) {
    Bytes body{uint8_t(index)};
    put(body, pieces[index]);
    write_segment(out, code, body);
  }
}

// Adds bytes that must stay in one segment.
void add_whole(std::vector<Bytes>& pieces, std::span<const uint8_t> bytes) {
  if (pieces.empty() || pieces.back().size() + bytes.size() > kIndexedBody) pieces.emplace_back();
  put(pieces.back(), bytes);
}

// Adds bytes that may run on into the next segment.
void add_running(std::vector<Bytes>& pieces, std::span<const uint8_t> bytes) {
  while (!bytes.empty()) {
    const size_t room = pieces.empty() ? 0 : kIndexedBody - pieces.back().size();
    const size_t count = std::min(bytes.size(), room ? room : kIndexedBody);
    add_whole(pieces, bytes.first(count));
    bytes = bytes.subspan(count);
  }
}

// Passes extents to a sink, joining neighbours so that a run of packets is one copy.
class ExtentWriter {
 public:
  explicit ExtentWriter(Sink& sink) : sink_(sink) {}
  void add(const Extent& extent) {
    if (extent.range.length == 0) return;
    const bool joins = extent.data ? run_.data && extent.data + extent.range.offset == run_.data + run_.range.end()
                                   : extent.source == run_.source && extent.range.offset == run_.range.end();
    if (joins) {
      run_.range.length += extent.range.length;
      return;
    }
    flush();
    run_ = extent;
  }
  void flush() {
    if (run_.data) {
      sink_.write({run_.data + run_.range.offset, run_.range.length});
    } else if (run_.source) {
      sink_.copy(*run_.source, run_.range);
    }
    run_ = {};
  }

 private:
  Sink& sink_;
  Extent run_;
};

}  // namespace

bool has_part_for_every_resolution(const StreamForm& form, const TileCoding& coding) {
  return form.division == StreamForm::Division::resolution && form.across_tiles &&
         coding.cod().progression == Progression::RLCP && coding.tile().poc.empty() && coding.main().poc.empty();
}

void append(Bytes& out, const Extent& extent) {
  if (extent.range.length == 0) return;
  if (extent.data) return put(out, {extent.data + extent.range.offset, extent.range.length});
  out.resize(out.size() + extent.range.length);
  extent.source->read(extent.range.offset, std::span(out).last(extent.range.length));
}

struct CodestreamWriter::State {
  MainHeader header;
  StreamForm form;
  Sink& sink;
  uint64_t start = 0, tlm_offset = 0;
  bool streams = false;
  uint32_t tiles_added = 0;
  std::deque<TileToWrite> held_tiles;
  std::vector<PlannedPart> held_parts;
  std::vector<TilePartLength> written;

  // As PLT and PLM count it: with SOP, and without a packed header.
  uint64_t packet_length(const PlannedPart& part, const PacketToWrite& packet) const {
    return (part.sop ? marker::kSopBytes : 0) + packet.body.range.length +
           (form.packing == StreamForm::Packing::none ? packet.header.range.length : 0);
  }

  std::vector<PlannedPart> divide(const TileToWrite& tile, uint32_t index) const {
    std::vector<PlannedPart> parts{
        {.tile = &tile, .tile_index = index, .sop = TileCoding(header, tile.header).cod().sop}};
    const auto start_part = [&](size_t packet) {
      parts.push_back({&tile, index, uint32_t(parts.size()), packet, packet, parts[0].sop});
    };
    const TileCoding coding(header, tile.header);
    const bool every_resolution = has_part_for_every_resolution(form, coding);
    for (size_t packet = 0; packet < tile.packets.size(); ++packet) {
      const uint64_t length = packet_length(parts[0], tile.packets[packet]);
      const size_t plm_bytes = form.plm ? support::ceil_div(std::bit_width(length | 1), 7) : 0;
      const bool full = parts.back().length + length > kLongestPartBody || parts.back().plm_bytes + plm_bytes > 255;
      if (packet > 0 && parts.size() < kMostTileParts &&
          (full || starts_tile_part(form, tile.packets[packet - 1].id, tile.packets[packet].id)))
        start_part(packet);
      while (every_resolution && parts.size() <= tile.packets[packet].id.resolution) start_part(packet);
      parts.back().end_packet = packet + 1;
      parts.back().length += length;
      parts.back().plm_bytes += plm_bytes;
    }
    while (every_resolution && parts.size() <= coding.cod().style.levels) start_part(tile.packets.size());
    size_t ppt_count = 0;
    for (PlannedPart& part : parts) make_header(part, parts.size(), ppt_count);
    return parts;
  }

  std::vector<Bytes> plt_pieces(const PlannedPart& part, bool per_layer) const {
    std::vector<Bytes> pieces;
    Bytes length;
    const auto packets = part.packets();
    for (size_t index = 0; index < packets.size(); ++index) {
      if (per_layer && index > 0 && packets[index].id.layer != packets[index - 1].id.layer) pieces.emplace_back();
      length.clear();
      write_packet_length(length, packet_length(part, packets[index]));
      add_whole(pieces, length);
    }
    return per_layer && pieces.size() > kMostSegments ? plt_pieces(part, false) : pieces;
  }

  static Bytes packed_headers(const PlannedPart& part) {
    Bytes headers;
    for (const PacketToWrite& packet : part.packets()) append(headers, packet.header);
    return headers;
  }

  // Zppt counts through the tile: readers that merge a tile's PPTs by that index need it, and the others accept it.
  static void write_ppt(Bytes& out, const PlannedPart& part, size_t& count) {
    std::vector<Bytes> pieces;
    add_running(pieces, packed_headers(part));
    if (count + pieces.size() > kMostSegments) count = 0;
    if (pieces.size() > kMostSegments) fail(ErrorKind::request, "more than 256 PPT markers would be needed");
    for (Bytes& piece : pieces) {
      piece.insert(piece.begin(), uint8_t(count++));
      write_segment(out, marker::PPT, piece);
    }
  }

  void make_header(PlannedPart& part, size_t part_count, size_t& ppt_count) const {
    Bytes segments;
    if (part.part_index == 0) write_header_segments(segments, part.tile->header, header.siz);
    if (form.packing == StreamForm::Packing::ppt) write_ppt(segments, part, ppt_count);
    if (form.plt != StreamForm::Plt::none) {
      const bool in_layers = TileCoding(header, part.tile->header).cod().progression == Progression::LRCP;
      write_indexed(segments, marker::PLT, plt_pieces(part, in_layers && form.plt == StreamForm::Plt::per_layer));
    }
    part.length += marker::kSotBytes + segments.size() + 2;
    if (part.length > UINT32_MAX)
      fail(ErrorKind::request, "a tile-part would be longer than 4 GiB; use smaller tiles or precincts");
    put(part.header, uint32_t{marker::SOT} << 16 | (marker::kSotBytes - 2), 4);
    put(part.header, part.tile_index, 2);
    put(part.header, part.length, 4);
    put(part.header, part.part_index << 8 | part_count, 2);
    put(part.header, segments);
    put(part.header, marker::SOD, 2);
  }

  void write_tlm(Bytes& out, std::span<const TilePartLength> parts) const {
    if (form.tlm == StreamForm::Tlm::none) return;
    const bool implicit = form.tlm == StreamForm::Tlm::shortest && parts.size() == header.siz.tile_count() &&
                          1 + 4 * parts.size() <= kIndexedBody;
    std::vector<Bytes> pieces;
    for (const TilePartLength& part : parts) {
      if (pieces.empty() || (!implicit && pieces.back().size() + 6 > kIndexedBody))
        pieces.push_back({uint8_t(implicit ? 0x40 : 0x60)});
      put(pieces.back(), part.tile, implicit ? 0 : 2);
      put(pieces.back(), part.length, 4);
    }
    write_indexed(out, marker::TLM, pieces);
  }

  void write_plm(Bytes& out) const {
    std::vector<Bytes> pieces;
    for (const PlannedPart& part : held_parts) {
      Bytes lengths{0};
      for (const PacketToWrite& packet : part.packets()) write_packet_length(lengths, packet_length(part, packet));
      if (lengths.size() > 256) {
        fail(ErrorKind::request,
             "PLM holds 255 bytes of lengths for a tile-part, and tile {} needs {}; use PLT or more tile-parts",
             part.tile_index, lengths.size() - 1);
      }
      lengths[0] = lengths.size() - 1;
      add_whole(pieces, lengths);
    }
    write_indexed(out, marker::PLM, pieces);
  }

  void write_ppm(Bytes& out) const {
    std::vector<Bytes> pieces;
    for (const PlannedPart& part : held_parts) {
      const Bytes headers = packed_headers(part);
      Bytes count;
      put(count, headers.size(), 4);
      add_whole(pieces, count);
      add_running(pieces, headers);
    }
    write_indexed(out, marker::PPM, pieces);
  }

  // TLM's place is kept here and filled in at the end.
  void write_main(size_t part_count) {
    Bytes out;
    write_main_header(out, header);
    tlm_offset = start + out.size();
    write_tlm(out, std::vector<TilePartLength>(part_count));
    if (form.plm) write_plm(out);
    if (form.packing == StreamForm::Packing::ppm) write_ppm(out);
    sink.write(out);
  }

  void write_part(const PlannedPart& part) {
    sink.write(part.header);
    ExtentWriter out(sink);
    for (size_t index = part.first_packet; index < part.end_packet; ++index) {
      if (part.sop) {
        out.flush();
        const uint8_t sop[] = {0xFF, marker::SOP & 0xFF, 0, 4, uint8_t(index >> 8), uint8_t(index)};
        sink.write(sop);
      }
      if (form.packing == StreamForm::Packing::none) out.add(part.tile->packets[index].header);
      out.add(part.tile->packets[index].body);
    }
    out.flush();
    written.push_back({part.tile_index, uint32_t(part.length)});
  }

  // The main header can go first only if the number of tile-parts is known and it needs nothing else from the tiles.
  bool can_stream() const {
    if (form.plm || form.packing == StreamForm::Packing::ppm) return false;
    if (form.division != StreamForm::Division::none) return !form.across_tiles && form.tlm == StreamForm::Tlm::none;
    double bits = 0;
    for (const Component& component : header.siz.components) bits += component.bits + 8;
    const double area =
        double(std::min(header.siz.tile_width, header.siz.x1)) * std::min(header.siz.tile_height, header.siz.y1);
    return area * bits / 8 < double{kLongestPartBody} / 2;
  }
};

CodestreamWriter::CodestreamWriter(const MainHeader& header, const StreamForm& form, Sink& sink)
    : state_(new State{header, form, sink, sink.size()}) {
  state_->streams = state_->can_stream();
  if (state_->streams) state_->write_main(header.siz.tile_count());
}

CodestreamWriter::~CodestreamWriter() = default;

bool CodestreamWriter::streams() const { return state_->streams; }

void CodestreamWriter::add(TileToWrite tile) {
  State& state = *state_;
  const TileToWrite& kept = state.streams ? tile : state.held_tiles.emplace_back(std::move(tile));
  for (PlannedPart& part : state.divide(kept, state.tiles_added++)) {
    if (state.streams) {
      state.write_part(part);
    } else {
      state.held_parts.push_back(std::move(part));
    }
  }
}

uint64_t CodestreamWriter::finish() {
  State& state = *state_;
  if (!state.streams) {
    if (state.form.across_tiles) {
      std::stable_sort(state.held_parts.begin(), state.held_parts.end(),
                       [](const PlannedPart& a, const PlannedPart& b) { return a.part_index < b.part_index; });
    }
    state.write_main(state.held_parts.size());
    for (const PlannedPart& part : state.held_parts) state.write_part(part);
  } else if (state.form.tlm != StreamForm::Tlm::none && state.written.size() != state.header.siz.tile_count()) {
    fail(ErrorKind::request, "a tile is longer than 4 GiB; use smaller tiles");
  }
  Bytes eoc, tlm;
  put(eoc, marker::EOC, 2);
  state.sink.write(eoc);
  state.write_tlm(tlm, state.written);
  if (!tlm.empty()) state.sink.write_at(state.tlm_offset, tlm);
  return state.sink.size() - state.start;
}

}  // namespace j2k
