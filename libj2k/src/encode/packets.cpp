#include "encode/packets.hpp"

#include <algorithm>
#include <deque>
#include <optional>

#include "layout/packet_order.hpp"
#include "packet/packet_header.hpp"
#include "syntax/cursor.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

/// A tile's packets, one after another, as a list of where each piece of them is kept.
class PacketBytes final : public Source {
 public:
  PacketBytes(std::shared_ptr<KeptTile> tile, const ByteStore& store) : tile_(std::move(tile)), store_(store) {}

  void append(Place place, uint64_t length) {
    if (length == 0) return;
    if (pieces_.empty() || pieces_.back().place + (size_ - pieces_.back().start) != place)
      pieces_.push_back({size_, place});
    size_ += length;
  }

  void append_copy(std::span<const uint8_t> bytes) {
    constexpr size_t kFirstChunk = 256;
    if (copies_.empty() || copies_.back().size() + bytes.size() > copies_.back().capacity()) {
      const size_t capacity = copies_.empty() ? kFirstChunk : 2 * copies_.back().capacity();
      copies_.emplace_back().reserve(std::max(capacity, bytes.size()));
    }
    append({copies_.back().data(), copies_.back().size()}, bytes.size());
    put(copies_.back(), bytes);
  }

  uint64_t size() const override { return size_; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    std::vector<Spilled> spilled;
    auto next =
        std::partition_point(pieces_.begin(), pieces_.end(), [&](const Piece& piece) { return piece.start <= offset; });
    while (!out.empty()) {
      const Place from = next[-1].place + (offset - next[-1].start);
      const size_t count = std::min<uint64_t>(out.size(), (next == pieces_.end() ? size_ : next->start) - offset);
      if (from.memory) {
        std::copy_n(from.memory + from.offset, count, out.data());
      } else {
        spilled.push_back({from.offset, out.first(count)});
      }
      out = out.subspan(count);
      offset += count;
      if (next != pieces_.end()) ++next;
    }
    read_spilled(spilled);
  }

 private:
  struct Piece {
    uint64_t start;
    Place place;
  };
  struct Spilled {
    uint64_t offset;
    std::span<uint8_t> out;
    uint64_t end() const { return offset + out.size(); }
  };

  // Pieces that lie close together in the file are read at once.
  void read_spilled(std::vector<Spilled>& pieces) const {
    constexpr uint64_t kLongestGap = 4096, kLongestRead = 128 << 10;
    std::sort(pieces.begin(), pieces.end(), [](const Spilled& a, const Spilled& b) { return a.offset < b.offset; });
    Bytes run;
    for (auto first = pieces.begin(); first != pieces.end();) {
      auto end = first + 1;
      while (end != pieces.end() && end->offset - end[-1].end() <= kLongestGap &&
             end->end() - first->offset <= kLongestRead)
        ++end;
      const uint64_t start = first->offset, length = end[-1].end() - start;
      if (run.size() < length) run.resize(length);
      store_.read(start, std::span(run).first(length));
      for (; first != end; ++first) std::copy_n(&run[first->offset - start], first->out.size(), first->out.data());
    }
  }

  std::shared_ptr<KeptTile> tile_;
  const ByteStore& store_;
  std::deque<Piece> pieces_;
  std::vector<Bytes> copies_;  ///< None ever outgrows its capacity, so that pieces can point into them.
  uint64_t size_ = 0;
};

class PrecinctPackets {
 public:
  PrecinctPackets(KeptTile& tile, const PacketId& id, PrecinctLayout layout)
      : block_style_(layout.block_style),
        blocks_(list_blocks(tile.blocks_of(id, layout), block_style_)),
        writer_(std::move(layout), missing_planes()) {}

  /// Appends the next layer's header to `header`, and lists its body.
  void write(uint16_t layer, std::vector<Contribution>& contributions, Bytes& header) {
    const bool segmented = block_style_ & (style::kBypass | style::kTerminateAll | style::kHighThroughput);
    for (uint32_t index = 0; index < blocks_.size(); ++index) {
      const KeptBlock& block = *blocks_[index];
      const auto in_layer = [&](int pass) { return pass < block.passes && block.points[pass].layer == layer; };
      for (int first = block.passes_sent, pass = first; in_layer(pass); ++pass) {
        if (in_layer(pass + 1) &&
            !(segmented && (encodes_high_throughput(block_style_) ? pass == 0 : ends_segment(block_style_, pass))))
          continue;
        contributions.push_back(
            {index, block.points[pass].length - length_before(block, first), uint16_t(pass + 1 - first)});
        first = pass + 1;
      }
    }
    writer_.write(contributions, header);
  }

  Place take(const Contribution& contribution) {
    KeptBlock& block = *blocks_[contribution.block];
    const Place place = block.bytes + length_before(block, block.passes_sent);
    block.passes_sent += contribution.passes;
    return place;
  }

 private:
  static uint32_t length_before(const KeptBlock& block, int pass) { return pass ? block.points[pass - 1].length : 0; }

  static std::vector<KeptBlock*> list_blocks(const std::vector<KeptBlockGrid>& grids, uint8_t block_style) {
    std::vector<KeptBlock*> blocks;
    for (const KeptBlockGrid& grid : grids)
      for (uint32_t y = 0; y < grid.down; ++y)
        for (uint32_t x = 0; x < grid.across; ++x) blocks.push_back(&grid.at(x, y));
    if (encodes_high_throughput(block_style))
      for (KeptBlock* block : blocks) keep_last_set(*block);
    return blocks;
  }

  std::vector<uint16_t> missing_planes() const {
    std::vector<uint16_t> planes;
    planes.reserve(blocks_.size());
    for (const KeptBlock* block : blocks_) planes.push_back(block->missing_planes);
    return planes;
  }

  uint8_t block_style_;
  std::vector<KeptBlock*> blocks_;
  PacketHeaderWriter writer_;
};

}  // namespace

void keep_last_set(KeptBlock& block) {
  int chosen = 0;
  while (chosen < block.passes && block.points[chosen].layer != TruncationPoint::kNoLayer) ++chosen;
  for (; chosen > 3; chosen -= 3) {
    block.bytes = block.bytes + block.points[2].length;
    block.points += 3;
    ++block.missing_planes;
  }
  while (chosen > 1 && block.points[chosen - 1].length == block.points[chosen - 2].length) --chosen;  // not coded
  block.passes = uint16_t(chosen);
}

TileToWrite make_packets(const std::shared_ptr<KeptTile>& tile, const ByteStore& store) {
  TileToWrite result;
  if (tile->empty) return result;
  if (&tile->coding.tile() != &tile->coding.main()) result.header = tile->coding.tile();
  const auto bytes = std::make_shared<PacketBytes>(tile, store);
  result.owner = bytes;
  result.packets.reserve(tile->layout.packet_count());
  std::vector<std::unique_ptr<PrecinctPackets>> precincts(tile->layout.precinct_count);
  std::vector<Contribution> contributions;
  Bytes header;
  PacketOrder order(tile->layout, tile->coding.progressions());
  while (const std::optional<PacketId> id = order.next()) {
    std::unique_ptr<PrecinctPackets>& precinct = precincts[id->precinct];
    if (!precinct) precinct = std::make_unique<PrecinctPackets>(*tile, *id, tile->layout.precinct(*id));
    contributions.clear();
    header.clear();
    precinct->write(id->layer, contributions, header);
    if (tile->coding.cod().eph) put(header, marker::EPH, 2);

    const ByteRange header_range = {bytes->size(), header.size()};
    bytes->append_copy(header);
    for (const Contribution& contribution : contributions)
      bytes->append(precinct->take(contribution), contribution.length);
    const ByteRange body_range = {header_range.end(), bytes->size() - header_range.end()};
    result.packets.push_back({*id, {nullptr, bytes.get(), header_range}, {nullptr, bytes.get(), body_range}});
    if (id->layer + 1 == tile->layout.layers) precinct.reset();
  }
  return result;
}

Bytes copy_packets(const TileToWrite& tile) {
  if (tile.packets.empty()) return {};
  const Source& source = *tile.packets[0].body.source;
  Bytes bytes(source.size());
  source.read(0, bytes);
  return bytes;
}

void move_packets(TileToWrite& tile, const Extent& copy, std::shared_ptr<const void> owner) {
  for (PacketToWrite& packet : tile.packets) {
    for (Extent* extent : {&packet.header, &packet.body})
      *extent = {copy.data, copy.source, {copy.range.offset + extent->range.offset, extent->range.length}};
  }
  tile.owner = std::move(owner);
}

}  // namespace j2k
