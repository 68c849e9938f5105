#include "packet/tile_index.hpp"

#include <algorithm>
#include <numeric>

#include "layout/packet_order.hpp"
#include "packet/loaded_ranges.hpp"
#include "packet/packet_walk.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

struct DirectoryIsWrong {};

bool has_segment(const TilePartHeader& header, uint16_t code) {
  return std::any_of(header.segments.begin(), header.segments.end(),
                     [code](const auto& segment) { return segment.code == code; });
}

bool has_damage(const Warnings& warnings) {
  return std::any_of(warnings.begin(), warnings.end(), [](const Warning& warning) { return warning.damage; });
}

bool add_up(const std::vector<uint64_t>& lengths, ByteRange body) {
  return std::accumulate(lengths.begin(), lengths.end(), uint64_t{0}) == body.length;
}

// Reads a tile's tile-part headers as they are needed, and indexes its packets.
class Indexer {
 public:
  Indexer(const Codestream& codestream, const TilePartDirectory& directory, uint32_t tile, Wanted wanted)
      : codestream_(codestream),
        directory_(directory),
        places_(directory.of_tile(tile)),
        tile_(tile),
        wanted_(wanted) {}

  TileIndex run(Indexing how) {
    if (places_.empty() && !directory_.walked) throw DirectoryIsWrong();
    read_next_header();
    TileIndex index{tile_, {}, make_layout()};
    if (how == Indexing::walk || !index_from_pointers(index)) walk(index);
    check_complete(index);
    index.header = std::move(header_);
    index.part_count = places_.size();
    for (const TilePartHeader& part : parts_) index.has_plt |= has_segment(part, marker::PLT);
    index.warnings.insert(index.warnings.begin(), warnings_.begin(), warnings_.end());
    index.damaged = has_damage(index.warnings);
    return index;
  }

 private:
  TileCoding coding() const { return {codestream_.main_header(), header_}; }

  // A bad header costs the rest of its tile.
  void lose_rest(const Error& error) {
    if (error.kind() != ErrorKind::malformed && error.kind() != ErrorKind::truncated) throw error;
    support::warn_damage(warnings_, "tile {}: {}", tile_, error.what());
    places_ = places_.first(parts_.size());
  }

  // In one tile of many, a Part 2 marker that Rsiz does not name is a wrong bit in another marker's code.
  void check_belongs() const {
    if (coding().uses_part2() || coding().siz().tile_count() == 1) return;
    for (const MarkerSegment& segment : header_.others)
      if (marker::is_part2(segment.code))
        SegmentReader(segment).reject("it belongs to JPEG 2000 Part 2, which Rsiz does not name");
  }

  TileLayout make_layout() {
    const Area area = tile_area(codestream_.main_header().siz, tile_);
    if (header_ != HeaderSegments{}) {
      try {
        check_belongs();
        return {area, coding(), codestream_.limits()};
      } catch (const Error& error) {
        parts_.clear();
        header_ = {};
        lose_rest(error);
      }
    }
    return {area, coding(), codestream_.limits()};
  }

  bool read_next_header() {
    if (parts_.size() == places_.size()) return false;
    const TilePartPlace& place = directory_.parts[places_[parts_.size()]];
    try {
      TilePartHeader part = read_tile_part_header(codestream_.source(), place);
      if (!directory_.walked && !matches(part.sot, place)) throw DirectoryIsWrong();
      if ((part.sot.part != parts_.size() || (part.sot.part_count && part.sot.part_count < places_.size())) &&
          !std::exchange(misnumbered_, true))
        support::warn(warnings_, "tile-parts have a wrong TPsot or TNsot; they are read in the order of the file");
      HeaderSegments header;
      for (const MarkerSegment& segment : part.segments)
        read_segment(segment, codestream_.main_header(), header, warnings_);
      if (parts_.empty()) {
        header_ = std::move(header);
      } else {  // only a POC or a comment may come later
        header_.poc.insert(header_.poc.end(), header.poc.begin(), header.poc.end());
        header_.comments.insert(header_.comments.end(), header.comments.begin(), header.comments.end());
        later_poc_ |= !header.poc.empty();
      }
      parts_.push_back(std::move(part));
      return true;
    } catch (const Error& error) {
      if (!directory_.walked && error.kind() != ErrorKind::io) throw DirectoryIsWrong();
      lose_rest(error);
      return false;
    }
  }

  bool matches(const Sot& sot, const TilePartPlace& place) const {
    return sot.tile == tile_ && (sot.length == place.range.length || sot.length == 0) && sot.part == parts_.size() &&
           sot.part_count <= places_.size();
  }

  std::vector<uint64_t> packet_lengths(size_t part) const {
    const std::vector<Bytes>& plm = codestream_.main_packet_lengths();
    if (has_segment(parts_[part], marker::PLT))
      return read_packet_lengths(joined_bodies(parts_[part].segments, marker::PLT));
    return plm.size() == directory_.parts.size() ? read_packet_lengths(plm[places_[part]]) : std::vector<uint64_t>();
  }

  bool index_from_pointers(TileIndex& index) {
    if (codestream_.has_main_segment(marker::PPM)) return false;
    PacketOrder order(index.layout, coding().progressions());
    uint64_t missing = wanted_.count(index.layout);
    const bool wants_all = missing == index.layout.packet_count();
    for (size_t part = 0; (missing > 0 || wants_all) && (part < parts_.size() || read_next_header()); ++part) {
      if (later_poc_ || has_segment(parts_[part], marker::PPT)) return false;
      const std::vector<uint64_t> lengths = packet_lengths(part);
      const ByteRange body = parts_[part].body;
      bool sound = add_up(lengths, body);
      uint64_t offset = body.offset;
      for (size_t packet = 0; sound && packet < lengths.size(); offset += lengths[packet++]) {
        const auto id = order.next();
        sound = id && lengths[packet] > 0 && lengths[packet] <= UINT32_MAX;
        if (!sound) break;
        index.packets.push_back({offset, uint32_t(lengths[packet]), *id});
        missing -= wanted_.includes(index.layout, *id);
      }
      if (sound) continue;
      if (has_segment(parts_[part], marker::PLT) && !directory_.parts[places_[part]].cut)
        support::warn(warnings_, "a PLT marker does not match its tile-part; packet headers are read instead");
      return false;
    }
    return true;
  }

  void walk(TileIndex& index) {
    while (read_next_header()) {
    }
    index.packets.clear();
    index.walked = true;
    std::vector<PartBody> bodies;
    const std::vector<Bytes>& ppm = codestream_.main_packet_headers();
    for (size_t part = 0; part < parts_.size(); ++part) {
      const TilePartPlace& place = directory_.parts[places_[part]];
      const bool ends_early = &place == &directory_.parts.back() && parts_[part].sot.length > place.range.length;
      bodies.push_back({.range = parts_[part].body, .cut = place.cut || ends_early});
      index.has_ppt |= has_segment(parts_[part], marker::PPT);
      if (ppm.empty() && !index.has_ppt) continue;
      if (std::vector<uint64_t> lengths = packet_lengths(part); add_up(lengths, parts_[part].body))
        bodies.back().packet_lengths = std::move(lengths);
      if (!index.packed_headers) index.packed_headers.emplace();
      if (places_[part] < ppm.size()) put(*index.packed_headers, ppm[places_[part]]);
      put(*index.packed_headers, joined_bodies(parts_[part].segments, marker::PPT));
    }
    walk_packets(codestream_.source(), bodies, coding(), wanted_, index);
    if (has_damage(index.warnings) && !bodies.empty() && !bodies[0].packet_lengths.empty())
      distrust_lengths(std::move(bodies), index);
  }

  // Either PLT or a packed header is wrong. If the headers alone account for every byte, it is PLT.
  void distrust_lengths(std::vector<PartBody> bodies, TileIndex& index) const {
    TileIndex plain = index;
    plain.packets.clear();
    plain.warnings.clear();
    for (PartBody& body : bodies) body.packet_lengths.clear();
    walk_packets(codestream_.source(), bodies, coding(), {}, plain);
    if (!plain.accounted_for) return;
    support::warn(plain.warnings, "a PLT or PLM marker does not match its packets; packet headers are read instead");
    index = std::move(plain);
  }

  // A tile may lawfully hold only some of its packets, or none. That is a loss only if something says there were more.
  void check_complete(TileIndex& index) const {
    if (has_damage(index.warnings) || has_damage(warnings_)) return;
    const uint64_t found = std::count_if(index.packets.begin(), index.packets.end(), [&](const PacketPlace& packet) {
      return wanted_.includes(index.layout, packet.id);
    });
    const uint64_t wanted = wanted_.count(index.layout);
    if (found == wanted) return;
    uint32_t promised = 0;
    for (const TilePartHeader& part : parts_) promised = std::max(promised, part.sot.part_count);
    // TLM may list the rest under another tile.
    if (!directory_.walked && promised != places_.size()) throw DirectoryIsWrong();
    const bool cut = !parts_.empty() && directory_.parts[places_.back()].cut;
    if (cut || promised > parts_.size() || (!directory_.has_eoc && promised == 0))
      support::warn_damage(index.warnings, "tile {} is cut short: it has {} of {} packets", tile_, found, wanted);
  }

  const Codestream& codestream_;
  const TilePartDirectory& directory_;
  std::span<const uint32_t> places_;
  uint32_t tile_;
  Wanted wanted_;
  std::vector<TilePartHeader> parts_;
  HeaderSegments header_;
  Warnings warnings_;
  bool later_poc_ = false, misnumbered_ = false;
};

std::string as_ranges(std::vector<uint32_t> numbers) {
  std::sort(numbers.begin(), numbers.end());
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  std::string text;
  for (size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    text += fmt::format("{}{}", first ? ", " : "", numbers[first]);
    if (last > first) text += fmt::format("-{}", numbers[last]);
  }
  return text;
}

}  // namespace

uint64_t Wanted::count(const TileLayout& layout) const {
  uint64_t precincts = 0;
  for (const ComponentLayout& component : layout.components)
    for (size_t resolution = 0; resolution + reduce < component.resolutions.size(); ++resolution)
      precincts += component.resolutions[resolution].precincts.size();
  return precincts * std::min<uint32_t>(layers, layout.layers);
}

PacketsByPrecinct::PacketsByPrecinct(const TileIndex& index, Wanted wanted) {
  for (uint32_t packet = 0; packet < index.packets.size(); ++packet)
    if (wanted.includes(index.layout, index.packets[packet].id)) packets_.push_back(packet);
  std::stable_sort(packets_.begin(), packets_.end(),
                   [&](uint32_t a, uint32_t b) { return index.packets[a].id.precinct < index.packets[b].id.precinct; });
  for (const uint32_t packet : packets_) precincts_.push_back(index.packets[packet].id.precinct);
}

std::span<const uint32_t> PacketsByPrecinct::of(uint32_t precinct) const {
  const auto [first, end] = std::equal_range(precincts_.begin(), precincts_.end(), precinct);
  return std::span(packets_).subspan(first - precincts_.begin(), end - first);
}

TileIndex index_tile(const Codestream& codestream, uint32_t tile, Wanted wanted, Indexing how) {
  const auto with = [&](const TilePartDirectory& directory) {
    TileIndex index = Indexer(codestream, directory, tile, wanted).run(how);
    index.warnings.insert(index.warnings.begin(), directory.warnings.begin(), directory.warnings.end());
    return index;
  };
  try {
    return with(codestream.tile_parts());
  } catch (const DirectoryIsWrong&) {
    return with(codestream.walked_tile_parts());
  }
}

void prefetch_tiles(const Codestream& codestream, std::span<const uint32_t> tiles, Wanted wanted) {
  const Cod& cod = *codestream.main_header().cod;
  const size_t resolutions = cod.style.levels + 1;
  const bool by_resolution = cod.progression == Progression::RLCP || cod.progression == Progression::RPCL;
  const TilePartDirectory& directory = codestream.tile_parts();
  std::vector<ByteRange> ranges;
  for (const uint32_t tile : tiles) {
    const auto parts = directory.of_tile(tile);
    const size_t dropped =
        by_resolution && parts.size() == resolutions ? std::min<size_t>(wanted.reduce, parts.size()) : 0;
    for (const uint32_t part : parts.first(parts.size() - dropped)) {
      const ByteRange range = directory.parts[part].range;
      // Short parts lie close together, and are cheaper to fetch whole than header by header.
      ranges.push_back({range.offset, range.length <= 16 * kUsualHeaderBytes ? range.length : kUsualHeaderBytes});
    }
  }
  std::sort(ranges.begin(), ranges.end(), [](ByteRange a, ByteRange b) { return a.offset < b.offset; });
  codestream.source().prefetch(ranges);
}

void prefetch_whole_tiles(const Codestream& codestream, std::span<const uint32_t> tiles) {
  // Without TLM, finding the tiles takes a request each. Only of a very large file is that better than keeping it all.
  constexpr uint64_t kMostKept = uint64_t{2} << 30;
  const ByteRange all{0, codestream.source().size()};
  if (tiles.size() == codestream.main_header().siz.tile_count() && all.length <= kMostKept)
    return codestream.source().prefetch({&all, 1});
  const TilePartDirectory& directory = codestream.tile_parts();
  std::vector<ByteRange> ranges;
  for (const uint32_t tile : tiles)
    for (const uint32_t part : directory.of_tile(tile)) ranges.push_back(directory.parts[part].range);
  codestream.source().prefetch(joined_ranges(std::move(ranges), 0));
}

void TileWarnings::add(uint32_t tile, const Warnings& warnings) {
  constexpr size_t kMostKept = 8;
  for (const Warning& warning : warnings) {
    if (warning.damage && warning.message.starts_with("tile ")) damaged_.push_back(tile);
    const auto same = [&](const Warning& kept) { return kept.message == warning.message; };
    const auto alike = [&](const Warning& kept) { return kept.damage == warning.damage; };
    if (std::none_of(warnings_.begin(), warnings_.end(), same) &&
        size_t(std::count_if(warnings_.begin(), warnings_.end(), alike)) < kMostKept)
      warnings_.push_back(warning);
  }
}

void TileWarnings::add(const Warnings& finished) {
  for (const Warning& warning : finished)
    if (std::none_of(warnings_.begin(), warnings_.end(),
                     [&](const Warning& kept) { return kept.message == warning.message; }))
      warnings_.push_back(warning);
}

Warnings TileWarnings::finish() {
  if (!damaged_.empty())
    support::warn_damage(warnings_, "the codestream is truncated or damaged; tiles affected, counted from 0: {}",
                         as_ranges(damaged_));
  return std::move(warnings_);
}

}  // namespace j2k
