#include "j2k/join.hpp"

#include <algorithm>
#include <bit>

#include "packet/codestream.hpp"
#include "support/fail.hpp"
#include "syntax/markers.hpp"
#include "syntax/write_segments.hpp"

namespace j2k {
namespace {

// Bytes held here, then a range of a source.
struct Run {
  Bytes head;
  const Source* source = nullptr;
  ByteRange tail;
  uint64_t start = 0;
  uint64_t length() const { return head.size() + tail.length; }
};

class Patchwork final : public Source {
 public:
  Patchwork(std::vector<Run> runs, std::span<const Image> parts)
      : owners_(parts.begin(), parts.end()), runs_(std::move(runs)) {
    for (Run& run : runs_) {
      run.start = size_;
      size_ += run.length();
    }
  }
  uint64_t size() const override { return size_; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    if (offset > size_ || out.size() > size_ - offset) {
      support::fail(ErrorKind::truncated, "the joined codestream ends at byte {}", size_);
    }
    auto run = std::partition_point(runs_.begin(), runs_.end(),
                                    [&](const Run& one) { return one.start + one.length() <= offset; });
    while (!out.empty()) {
      const uint64_t at = offset - run->start, head = run->head.size();
      const size_t count = std::min<uint64_t>(out.size(), (at < head ? head : run->length()) - at);
      if (at < head) {
        std::copy_n(run->head.data() + at, count, out.data());
      } else {
        run->source->read(run->tail.offset + at - head, out.first(count));
      }
      out = out.subspan(count);
      offset += count;
      if (at + count == run->length()) ++run;
    }
  }

 private:
  std::vector<Image> owners_;
  std::vector<Run> runs_;
  uint64_t size_ = 0;
};

struct TilePart {
  uint32_t tile = 0;
  uint8_t index = 0, count = 0;
  const Source* source = nullptr;
  ByteRange body;  ///< All after the SOT segment.
  uint64_t length() const { return marker::kSotBytes + body.length; }
};

// False unless the chain of SOT markers leads to EOC with nothing odd on the way.
bool list_tile_parts(const Codestream& codestream, uint32_t first_tile, std::vector<TilePart>& parts) {
  const TilePartDirectory directory = TilePartDirectory::by_walking(
      codestream.source(), codestream.main_header_length(), codestream.main_header().siz.tile_count());
  if (!directory.warnings.empty()) return false;
  for (const TilePartPlace& place : directory.parts) {
    Cursor cursor(codestream.source(), {place.range.offset, marker::kSotBytes});
    const std::optional<Sot> sot = read_sot(cursor);
    if (!sot || place.range.length > UINT32_MAX) return false;
    parts.push_back({.tile = first_tile + place.tile,
                     .index = static_cast<uint8_t>(sot->part),
                     .count = static_cast<uint8_t>(sot->part_count),
                     .source = &codestream.source(),
                     .body = {place.range.offset + marker::kSotBytes, place.range.length - marker::kSotBytes}});
  }
  return true;
}

// A tile moved by whole tile heights keeps its code-blocks, precincts and wavelet parity if those are powers of two.
bool tiles_can_move(const MainHeader& header) {
  const Siz& siz = header.siz;
  int levels = header.cod ? header.cod->style.levels : 0;
  for (const auto& entry : header.coc) levels = std::max<int>(levels, entry.second.levels);
  return siz.y0 == 0 && siz.tile_y0 == 0 && std::has_single_bit(siz.tile_height) &&
         std::all_of(siz.components.begin(), siz.components.end(), [&](const Component& component) {
           return siz.tile_height % (uint64_t{component.dy} << levels) == 0;
         });
}

// Whether the parts differ only in their height and comments.
bool continues(MainHeader lower, const MainHeader& upper) {
  if (upper.siz.y1 % upper.siz.tile_height != 0 || lower.siz.y1 > UINT32_MAX - upper.siz.y1) return false;
  lower.siz.y1 = upper.siz.y1;
  lower.comments = upper.comments;
  return lower == upper;
}

bool write_tlm(Bytes& out, std::span<const TilePart> parts) {
  bool in_order = true;
  for (size_t i = 0; i < parts.size(); ++i) in_order = in_order && parts[i].tile == i;
  const size_t most = (kLongestSegmentBody - 2) / (in_order ? 4 : 6);
  if (parts.size() > 256 * most) return false;
  for (size_t first = 0; first < parts.size(); first += most) {
    Bytes body{static_cast<uint8_t>(first / most), static_cast<uint8_t>(in_order ? 0x40 : 0x60)};
    for (const TilePart& part : parts.subspan(first, std::min(most, parts.size() - first))) {
      if (!in_order) put(body, part.tile, 2);
      put(body, part.length(), 4);
    }
    write_segment(out, marker::TLM, body);
  }
  return true;
}

Run renumbered(const TilePart& part) {
  Bytes body;
  put(body, part.tile, 2);
  put(body, part.length(), 4);
  body.insert(body.end(), {part.index, part.count});
  Run run{{}, part.source, part.body};
  write_segment(run.head, marker::SOT, body);
  return run;
}

}  // namespace

SourcePtr join(std::span<const Image> parts) {
  std::optional<MainHeader> whole;
  std::vector<TilePart> tile_parts;
  bool has_tlm = false, interleaved = false;
  for (const Image& part : parts) {
    const Codestream& codestream = part.codestream();
    const MainHeader& header = codestream.main_header();
    if (codestream.has_main_segment(marker::PPM) || !tiles_can_move(header)) return nullptr;
    if (whole && !continues(header, *whole)) return nullptr;
    const uint64_t first_tile = whole ? whole->siz.tile_count() : 0;
    if (first_tile + header.siz.tile_count() > kMaxTiles) return nullptr;
    if (!list_tile_parts(codestream, first_tile, tile_parts)) return nullptr;
    has_tlm = has_tlm || codestream.has_main_segment(marker::TLM);
    if (whole) {
      whole->siz.y1 += header.siz.y1;
    } else {
      whole = header;
    }
  }
  if (!whole) return nullptr;
  for (size_t i = 1; i < tile_parts.size(); ++i)
    interleaved = interleaved || tile_parts[i].tile < tile_parts[i - 1].tile;
  if (interleaved) {  // As in EPJE, where each resolution of all tiles comes before the next.
    std::stable_sort(tile_parts.begin(), tile_parts.end(),
                     [](const auto& a, const auto& b) { return a.index < b.index; });
  }
  std::vector<Run> runs(1);
  write_main_header(runs[0].head, *whole);
  if (has_tlm && !write_tlm(runs[0].head, tile_parts)) return nullptr;
  for (const TilePart& part : tile_parts) runs.push_back(renumbered(part));
  put(runs.emplace_back().head, marker::EOC, 2);
  return std::make_shared<Patchwork>(std::move(runs), parts);
}

}  // namespace j2k
