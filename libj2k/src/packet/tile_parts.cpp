#include "packet/tile_parts.hpp"

#include <algorithm>
#include <numeric>

#include "packet/stray_part.hpp"
#include "support/fail.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

constexpr size_t kMostWarnings = 20;

std::optional<uint64_t> number_at(const Source& source, uint64_t offset, int bytes) {
  return Cursor(source, {offset, uint64_t(bytes)}).peek(bytes);
}

std::optional<Sot> sot_at(const Source& source, uint64_t offset) {
  Cursor cursor(source, {offset, marker::kSotBytes});
  return read_sot(cursor);
}

// Whether a tile-part can end here: before another, before EOC, or where the data was cut inside the next SOT.
bool is_boundary(const Source& source, uint64_t offset) {
  if (offset > source.size()) return false;
  return source.size() - offset < marker::kSotBytes || sot_at(source, offset) ||
         number_at(source, offset, 2) == marker::EOC;
}

// Coded data cannot imitate SOT, so a search is safe.
std::optional<uint64_t> find_sot(const Source& source, uint64_t from, uint32_t tiles) {
  Cursor cursor(source, {from, source.size() - std::min(from, source.size())});
  for (; cursor.find_marker(marker::SOT); cursor.u8()) {
    const auto start = cursor.peek(6);
    if (start && *start >> 16 == marker::kSotStart && (*start & 0xFFFF) < tiles) return cursor.position();
  }
  return std::nullopt;
}

}  // namespace

std::optional<Sot> read_sot(Cursor& cursor) {
  if (cursor.remaining() < marker::kSotBytes || !marker::is_nearly_sot(cursor.u32())) return std::nullopt;
  return Sot{cursor.u16(), cursor.u32(), cursor.u8(), cursor.u8()};
}

std::optional<uint64_t> find_final_eoc(const Source& source, uint64_t start) {
  constexpr uint64_t kMostPadding = 4096;
  const uint64_t size = source.size();
  if (size < start + 2) return std::nullopt;
  if (number_at(source, size - 2, 2) == marker::EOC) return size - 2;
  Bytes tail(std::min(size - start, kMostPadding + 2));
  const uint64_t tail_start = size - tail.size();
  source.read(tail_start, tail);
  while (!tail.empty() && tail.back() == 0) tail.pop_back();
  if (tail.size() < 2 || (tail[tail.size() - 2] << 8 | tail.back()) != marker::EOC) return std::nullopt;
  return tail_start + tail.size() - 2;
}

std::optional<TilePartDirectory> TilePartDirectory::from_pointers(const Source& source, uint64_t start, uint32_t tiles,
                                                                  std::span<const TilePartLength> tlm) {
  TilePartDirectory directory;
  directory.parts.reserve(tlm.size());
  for (const TilePartLength& part : tlm) {
    if (part.tile >= tiles || part.length < marker::kSotBytes) return std::nullopt;
    directory.parts.push_back({part.tile, {start, part.length}});
    start += part.length;
  }
  if (tlm.empty() || start > source.size()) return std::nullopt;
  if (start + 2 != source.size() && number_at(source, start, 2) != marker::EOC) return std::nullopt;
  directory.sort_by_tile(tiles);
  return directory;
}

TilePartDirectory TilePartDirectory::by_walking(const Source& source, uint64_t start, uint32_t tiles) {
  TilePartDirectory directory;
  directory.walked = true;
  Warnings& warnings = directory.warnings;
  const std::optional<uint64_t> final_eoc = find_final_eoc(source, start);
  const uint64_t data_end = final_eoc.value_or(source.size());

  uint64_t offset = start;
  std::vector<Sot> sots;
  while (const auto sot = sot_at(source, offset)) {
    TilePartPlace place{sot->tile, {offset, sot->length}};
    if (sot->length < marker::kSotBytes || !is_boundary(source, place.range.end())) {
      const auto next = find_sot(source, offset + marker::kSotBytes, tiles);
      place.cut = !next && !final_eoc && (sot->length == 0 || place.range.end() > data_end);
      place.range.length = std::max(next.value_or(data_end), offset + marker::kSotBytes) - offset;
      if (!place.cut && (sot->length != 0 || next) && warnings.size() < kMostWarnings) {
        support::warn(warnings, "SOT at byte {} gives Psot as {}, but the next marker is {} bytes on",
                      source.origin() + offset, sot->length, place.range.length);
      }
    }
    directory.parts.push_back(place);
    sots.push_back(*sot);
    offset = place.range.end();
  }
  directory.has_eoc = number_at(source, offset, 2) == marker::EOC;
  if (!directory.has_eoc)
    support::warn(warnings, "the codestream has no EOC marker at byte {}", source.origin() + offset);

  if (const std::optional<StrayPart> stray = find_stray_part(sots, tiles)) {
    support::warn(warnings, "tile-part {} gives Isot as {}; it is read as tile {}", stray->part, sots[stray->part].tile,
                  stray->tile);
    directory.parts[stray->part].tile = stray->tile;
  }
  for (const TilePartPlace& place : directory.parts) {
    if (place.tile >= tiles && warnings.size() < kMostWarnings) {
      support::warn_damage(warnings, "SOT at byte {} is for tile {}, but there are {}; it is skipped",
                           source.origin() + place.range.offset, place.tile, tiles);
    }
  }
  directory.sort_by_tile(tiles);
  return directory;
}

void TilePartDirectory::sort_by_tile(uint32_t tiles) {
  first_.assign(tiles + 2, 0);
  for (const TilePartPlace& part : parts)
    if (part.tile < tiles) ++first_[part.tile + 2];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  by_tile_.resize(first_.back());
  for (uint32_t index = 0; index < parts.size(); ++index)
    if (parts[index].tile < tiles) by_tile_[first_[parts[index].tile + 1]++] = index;
}

TilePartHeader read_tile_part_header(const Source& source, const TilePartPlace& place) {
  Cursor cursor(source, place.range);
  const auto sot = read_sot(cursor);
  if (!sot)
    support::fail(ErrorKind::malformed, "there is no SOT marker at byte {}", source.origin() + place.range.offset);
  TilePartHeader header{*sot, scan_segments(cursor, marker::SOD, source.origin())};
  if (cursor.peek(2) == marker::SOD) {
    cursor.u16();
  } else if (!header.segments.empty() || cursor.remaining() > 0 ||
             place.cut) {  // a bare SOT is some writers' empty tile
    support::fail(ErrorKind::truncated, "the tile-part at byte {} ends before its SOD marker",
                  source.origin() + place.range.offset);
  }
  header.body = {cursor.position(), cursor.remaining()};
  return header;
}

}  // namespace j2k
