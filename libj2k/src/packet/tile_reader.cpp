#include "packet/tile_reader.hpp"

#include <algorithm>

#include "packet/ht_segments.hpp"
#include "packet/packet_walk.hpp"

namespace j2k {
namespace {

constexpr size_t kPiecesKept = size_t{1} << 20;

void group_by_block(std::span<const Contribution> contributions, std::span<const BlockPiece> pieces,
                    const PacketHeaderReader& reader, CodedPrecinct& precinct) {
  if (contributions.empty()) return;
  precinct.blocks.resize(precinct.layout.block_count());
  for (const Contribution& contribution : contributions) ++precinct.blocks[contribution.block].piece_count;
  uint32_t start = 0;
  for (uint32_t index = 0; index < precinct.blocks.size(); ++index) {
    CodedBlock& block = precinct.blocks[index];
    block.first_piece = start;
    block.missing_planes = reader.block(index).missing_planes;
    block.style = own_style(precinct.layout.block_style, reader.block(index));
    start += std::exchange(block.piece_count, 0);
  }
  precinct.pieces.resize(start);
  for (size_t index = 0; index < contributions.size(); ++index) {
    CodedBlock& block = precinct.blocks[contributions[index].block];
    precinct.pieces[block.first_piece + block.piece_count++] = pieces[index];
  }
}

}  // namespace

BlockToDecode CodedBlock::to_decode(const BandLayout& band, const Area& area, int roi_shift) const {
  const bool high_throughput = style & style::kHighThroughput;
  return {.width = uint16_t(area.width()),
          .height = uint16_t(area.height()),
          .planes = uint16_t(std::max(band.planes + roi_shift - (high_throughput ? 0 : missing_planes), 0)),
          .missing_planes = high_throughput ? missing_planes : uint16_t{0},
          .roi_shift = uint8_t(roi_shift),
          .style = style,
          .orientation = band.orientation};
}

TileReader::TileReader(const Codestream& codestream, TileIndex index, Wanted wanted)
    : codestream_(codestream), wanted_(wanted), first_(std::move(index), wanted), pieces_allowed_(kPiecesKept) {}

uint64_t TileReader::most_bytes_held() const {
  const TileLayout& layout = first_.index.layout;
  uint64_t bytes = first_.index.packets.size() * (sizeof(PacketPlace) + sizeof(uint32_t)), blocks = 0;
  for (const ComponentLayout& component : layout.components) {
    for (const ResolutionLayout& resolution : component.resolutions) {
      bytes += sizeof resolution + resolution.bands.size() * sizeof(BandLayout);
      for (const BandLayout& band : resolution.bands) blocks += band.blocks().size();
    }
  }
  return bytes + std::min<uint64_t>(blocks * layout.layers, kPiecesKept) * sizeof(BlockPiece);
}

void TileReader::add_unread_packets(uint32_t precinct, std::vector<ByteRange>& ranges) const {
  if (const std::lock_guard lock(mutex_); read_.contains(precinct)) return;
  for (const uint32_t packet : first_.packets.of(precinct)) ranges.push_back(first_.index.packets[packet].range());
}

CodedPrecinct TileReader::parse(const SortedIndex& sorted, const PacketId& id, const LoadedRanges& loaded) const {
  const TileIndex& index = sorted.index;
  const Cod& cod = coding().cod();
  CodedPrecinct precinct{index.layout.precinct(id)};
  PacketHeaderReader reader(precinct.layout);
  std::vector<Contribution> contributions;
  std::vector<BlockPiece> pieces;
  for (const uint32_t packet : sorted.packets.of(id.precinct)) {
    const PacketPlace& place = index.packets[packet];
    const uint8_t* held = loaded.find(place.range());
    Cursor cursor = index.packed_headers
                        ? Cursor(std::span(*index.packed_headers).subspan(place.packed_offset, place.header_length))
                    : held ? Cursor({held, place.length}, place.offset)
                           : Cursor(codestream_.source(), place.range());
    try {
      if (cod.sop && !index.packed_headers) skip_sop(cursor);
      const uint64_t length = reader.read(cursor, contributions);
      if (cod.eph && !index.walked) skip_eph(cursor);
      const uint64_t room = index.walked ? index.body(place).length : cursor.remaining();
      if (length != room && !place.cut)
        support::fail(ErrorKind::malformed, "its header gives a body of {} bytes, not {}", length, room);
      uint64_t offset = place.range().end() - room;
      for (const Contribution& contribution : std::span(contributions).subspan(pieces.size())) {
        if (offset + contribution.length > place.range().end()) break;  // the packet is cut here
        pieces.push_back({offset, contribution.length, contribution.passes, place.id.layer});
        offset += contribution.length;
      }
      ++precinct.layers;
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::malformed && error.kind() != ErrorKind::truncated) throw;
      support::warn_damage(precinct.warnings,
                           "tile {}: the packet at byte {} (layer {}, resolution {}, component {}) is lost: {}",
                           index.tile, codestream_.source().origin() + place.offset, place.id.layer, id.resolution,
                           id.component, error.what());
      break;
    }
  }
  group_by_block(std::span(contributions).first(pieces.size()), pieces, reader, precinct);
  return precinct;
}

std::shared_ptr<const CodedPrecinct> TileReader::read_precinct(const PacketId& id, const LoadedRanges& loaded) {
  const std::lock_guard lock(mutex_);
  if (const auto found = read_.find(id.precinct); found != read_.end()) return found->second;

  CodedPrecinct precinct = parse(first_, id, loaded);
  if (!precinct.warnings.empty() && !first_.index.walked) {
    // Either PLT or a header is wrong. If the headers alone account for every byte, it is PLT.
    if (!walked_) walked_.emplace(index_tile(codestream_, first_.index.tile, {}, Indexing::walk), wanted_);
  }
  if (walked_ && walked_->index.accounted_for) {
    precinct = parse(*walked_, id, loaded);
    support::warn(precinct.warnings, "a PLT or PLM marker does not match its packets; packet headers are read instead");
  }

  if (pieces_held_ > pieces_allowed_) {  // forget those that nobody is using
    std::erase_if(read_, [](const auto& entry) { return entry.second.use_count() == 1; });
    pieces_held_ = 0;
    for (const auto& entry : read_) pieces_held_ += entry.second->pieces.size();
    pieces_allowed_ = std::max(kPiecesKept, 2 * pieces_held_);
  }
  pieces_held_ += precinct.pieces.size();
  return read_[id.precinct] = std::make_shared<const CodedPrecinct>(std::move(precinct));
}

TileIndex TileReader::checked_index() {
  std::vector<ByteRange> ranges;
  for (const PacketPlace& packet : first_.index.packets)
    if (wanted_.includes(first_.index.layout, packet.id)) ranges.push_back(packet.range());
  codestream_.source().prefetch(joined_ranges(ranges, 0));
  // Runs of short packets are read whole, which takes fewer calls than reading each header.
  std::erase_if(ranges, [](ByteRange range) { return range.length > 8 * kUsualHeaderBytes; });
  LoadedRanges short_packets;
  short_packets.load(codestream_.source(), std::move(ranges), 0);

  TileIndex checked = first_.index;
  checked.packets.clear();
  for (const PacketPlace& packet : first_.index.packets) {
    if (packet.id.layer > 0 || !wanted_.includes(checked.layout, packet.id)) continue;
    const auto precinct = read_precinct(packet.id, short_packets);
    if (walked_ && walked_->index.accounted_for) checked = walked_->index;
    support::append(checked.warnings, precinct->warnings);
    if (walked_ && walked_->index.accounted_for) break;
    for (const uint32_t sound : first_.packets.of(packet.id.precinct).first(precinct->layers))
      checked.packets.push_back(first_.index.packets[sound]);
  }
  return checked;
}

}  // namespace j2k
