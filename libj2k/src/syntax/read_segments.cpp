#include "syntax/read_segments.hpp"

#include <algorithm>

#include "support/fail.hpp"
#include "syntax/markers.hpp"
#include "syntax/part2/extended_segments.hpp"

namespace j2k {
namespace {

using support::fail;

uint16_t read_component(SegmentReader& reader, std::string_view field, const Siz& siz) {
  return reader.read(field, siz.component_index_bytes());
}

// `inherited` is what the main header gives a tile, or null in the main header.
ComponentStyle read_style(SegmentReader& reader, bool has_precincts, const Siz& siz, const ComponentStyle* inherited) {
  ComponentStyle style;
  if (siz.rsiz & kRsizPart2) {
    part2::read_levels(reader, inherited, style);
  } else {
    style.levels = reader.read("the number of decomposition levels", 1, 0, kMaxLevels);
  }
  style.xcb = 2 + reader.read("the code-block width exponent", 1, 0, 8);
  style.ycb = 2 + reader.read("the code-block height exponent", 1, 0, 10 - style.xcb);
  style.block_style = reader.read("the code-block style", 1);
  style.wavelet = reader.read("the wavelet transformation", 1);
  if (part2::has_overlap(siz)) {
    if (reader.remaining() < 2 + (has_precincts ? style.levels + 1U : 0))
      reader.reject("Rsiz names Part 2 single-sample overlap, but this is too short to hold its field");
    style.overlap = reader.read("the overlap", 2);
  }
  // Under DFS the levels are not known until COD has been read.
  const int levels = style.dfs ? std::clamp(int(reader.remaining()) - 1, 0, kMaxLevels) : style.levels;
  for (int resolution = 0; has_precincts && resolution <= levels; ++resolution) {
    style.precincts.push_back(reader.read("the precinct size", 1));
    if (resolution > 0 && !part2::has_splits(siz) && (style.ppx(resolution) == 0 || style.ppy(resolution) == 0))
      reader.reject(fmt::format("resolution {} has a precinct exponent of 0, which only the lowest may", resolution));
  }
  return style;
}

// Part 2 adds PRCL (T.801 Table A.7bis).
Progression read_progression(SegmentReader& reader, const char* field, const Siz& siz) {
  const Progression last = siz.rsiz & kRsizPart2 ? Progression::PRCL : Progression::CPRL;
  return static_cast<Progression>(reader.read(field, 1, 0, static_cast<uint32_t>(last)));
}

Cod read_cod(SegmentReader& reader, const MainHeader& main, bool in_tile) {
  Cod cod;
  const uint8_t flags = reader.read("Scod", 1);
  cod.sop = flags & 2;
  cod.eph = flags & 4;
  cod.other_flags = flags & ~7;
  cod.progression = read_progression(reader, "the progression order", main.siz);
  cod.layers = reader.read("the number of layers", 2, 1, 65535);
  cod.mct = reader.read("the multiple component transformation", 1);
  cod.style = read_style(reader, flags & 1, main.siz, in_tile ? &main.cod->style : nullptr);
  return cod;
}

Quantization read_quantization(SegmentReader& reader) {
  Quantization quantization;
  const uint8_t flags = reader.read("the quantization style", 1);
  if ((flags & 31) > 2) reader.reject(fmt::format("the quantization style is {}; Part 1 has 0 to 2", flags & 31));
  quantization.style = static_cast<QuantizationStyle>(flags & 31);
  quantization.guard_bits = flags >> 5;
  const int bytes = quantization.style == QuantizationStyle::none ? 1 : 2;
  do {
    const uint32_t value = reader.read("a step size", bytes);
    quantization.steps.push_back(bytes == 1 ? StepSize{uint8_t(value >> 3), 0}
                                            : StepSize{uint8_t(value >> 11), uint16_t(value & 0x7FF)});
  } while (reader.remaining() >= uint64_t(bytes) && quantization.style != QuantizationStyle::derived);
  return quantization;
}

void read_poc(SegmentReader& reader, const Siz& siz, std::vector<ProgressionChange>& changes) {
  do {
    ProgressionChange& change = changes.emplace_back();
    change.first_resolution = reader.read("RSpoc", 1);
    change.first_component = read_component(reader, "CSpoc", siz);
    change.end_layer = reader.read("LYEpoc", 2);
    change.end_resolution = reader.read("REpoc", 1);
    change.end_component = read_component(reader, "CEpoc", siz);
    if (change.end_component == 0) change.end_component = siz.component_index_bytes() == 1 ? 256 : kMaxComponents;
    change.progression = read_progression(reader, "Ppoc", siz);
  } while (reader.remaining() > 0);
}

// COC, QCC and RGN.
void read_override(const MarkerSegment& segment, const MainHeader& main, HeaderSegments& header, Warnings& warnings) {
  const Siz& siz = main.siz;
  SegmentReader reader(segment);
  const uint16_t component = read_component(reader, "the component index", siz);
  if (component >= siz.components.size()) {
    support::warn(warnings, "{} at byte {} is for component {}, but there are {}; it is ignored",
                  marker::name(segment.code), segment.offset, component, siz.components.size());
  } else if (segment.code == marker::COC) {
    const bool has_precincts = reader.read("Scoc", 1) & 1;
    header.coc[component] =
        read_style(reader, has_precincts, siz, &header == &main ? nullptr : &TileCoding(main).style(component));
  } else if (segment.code == marker::QCC) {
    header.qcc[component] = read_quantization(reader);
  } else {
    reader.read("Srgn", 1, 0, 0);
    header.rgn[component] = reader.read("SPrgn", 1);
  }
}

std::vector<Registration> read_crg(const MarkerSegment& segment, const Siz& siz) {
  SegmentReader reader(segment);
  std::vector<Registration> offsets;
  while (reader.remaining() >= 4)
    offsets.push_back({uint16_t(reader.read("Xcrg", 2)), uint16_t(reader.read("Ycrg", 2))});
  offsets.resize(siz.components.size());
  return offsets;
}

}  // namespace

uint32_t SegmentReader::read(std::string_view field, int bytes) {
  if (remaining() < uint64_t(bytes))
    reject(fmt::format("its length of {} ends before {}", segment_.body.size() + 2, field));
  return cursor_.number(bytes);
}

uint32_t SegmentReader::read(std::string_view field, int bytes, uint64_t least, uint64_t most) {
  const uint32_t value = read(field, bytes);
  if (value < least || value > most) reject(fmt::format("{} is {}; it must be {} to {}", field, value, least, most));
  return value;
}

void SegmentReader::reject(std::string_view why) const {
  fail(ErrorKind::malformed, "{} marker at byte {}: {}", marker::name(segment_.code), segment_.offset, why);
}

std::vector<MarkerSegment> scan_segments(Cursor& cursor, uint16_t stop, uint64_t origin) {
  std::vector<MarkerSegment> segments;
  for (auto code = cursor.peek(2); code && code != stop && code != marker::EOC; code = cursor.peek(2)) {
    if (stop == marker::SOT && marker::is_nearly_sot(cursor.peek(4).value_or(0))) break;
    MarkerSegment segment{.code = uint16_t(*code), .offset = origin + cursor.position()};
    if (segment.code < 0xFF01 || segment.code == marker::SOT || segment.code == marker::SOD) {
      fail(ErrorKind::malformed, "byte {} holds {}, where the header needs a marker segment or {}", segment.offset,
           marker::name(segment.code), marker::name(stop));
    }
    cursor.u16();
    if (marker::has_segment(segment.code)) {
      const auto length = cursor.peek(2);
      if (!length || *length > cursor.remaining())
        fail(ErrorKind::truncated, "the data ends inside the {} marker at byte {}", marker::name(segment.code),
             segment.offset);
      if (cursor.u16() < 2) SegmentReader(segment).reject(fmt::format("its length is {}; the least is 2", *length));
      segment.body = cursor.bytes(*length - 2);
    }
    segments.push_back(std::move(segment));
  }
  return segments;
}

Siz read_siz(const MarkerSegment& segment) {
  SegmentReader reader(segment);
  Siz siz;
  siz.rsiz = reader.read("Rsiz", 2);
  siz.x1 = reader.read("Xsiz", 4, 1, UINT32_MAX);
  siz.y1 = reader.read("Ysiz", 4, 1, UINT32_MAX);
  siz.x0 = reader.read("XOsiz", 4, 0, siz.x1 - 1);
  siz.y0 = reader.read("YOsiz", 4, 0, siz.y1 - 1);
  siz.tile_width = reader.read("XTsiz", 4, 1, UINT32_MAX);
  siz.tile_height = reader.read("YTsiz", 4, 1, UINT32_MAX);
  siz.tile_x0 = reader.read("XTOsiz", 4, siz.x0 - std::min(siz.x0, siz.tile_width - 1), siz.x0);
  siz.tile_y0 = reader.read("YTOsiz", 4, siz.y0 - std::min(siz.y0, siz.tile_height - 1), siz.y0);
  siz.components.resize(reader.read("Csiz", 2, 1, kMaxComponents));
  for (Component& component : siz.components) {
    const uint8_t depth = reader.read("Ssiz", 1);
    component.is_signed = depth & 0x80;
    component.bits = (depth & 0x7F) + 1;
    if (component.bits > kMaxBits)
      reader.reject(fmt::format("Ssiz gives {} bits; the most is {}", component.bits, kMaxBits));
    component.dx = reader.read("XRsiz", 1, 1, 255);
    component.dy = reader.read("YRsiz", 1, 1, 255);
  }
  return siz;
}

void read_segment(const MarkerSegment& segment, const MainHeader& main, HeaderSegments& header, Warnings& warnings) {
  const Siz& siz = main.siz;
  if ((siz.rsiz & kRsizPart2) && part2::read_extended_segment(segment, siz, header, &header != &main)) return;
  SegmentReader reader(segment);
  switch (segment.code) {
    case marker::COD:
      header.cod = read_cod(reader, main, &header != &main);
      return;
    case marker::QCD:
      header.qcd = read_quantization(reader);
      return;
    case marker::COC:
    case marker::QCC:
    case marker::RGN:
      return read_override(segment, main, header, warnings);
    case marker::POC:
      return read_poc(reader, siz, header.poc);
    case marker::COM:
      if (reader.remaining() >= 2) header.comments.push_back({uint16_t(reader.read("Rcom", 2)), reader.rest()});
      return;
    case marker::SIZ:
    case marker::CRG:
    case marker::TLM:
    case marker::PLM:
    case marker::PLT:
    case marker::PPM:
    case marker::PPT:
      return;
    default:
      if (!marker::has_segment(segment.code)) return;
      if (!marker::is_known(segment.code))
        support::warn(warnings, "marker {} at byte {} is not known; it is skipped", marker::name(segment.code),
                      segment.offset);
      header.others.push_back(segment);
  }
}

MainHeader read_main_header(std::span<const MarkerSegment> segments, Warnings& warnings) {
  if (segments.empty() || segments[0].code != marker::SIZ)
    fail(ErrorKind::malformed, "no SIZ marker follows the codestream's SOC");
  MainHeader header;
  header.siz = read_siz(segments[0]);
  for (const MarkerSegment& segment : segments) {
    read_segment(segment, header, header, warnings);
    if (segment.code == marker::CRG) header.crg = read_crg(segment, header.siz);
  }
  if (!header.cod || !header.qcd)
    fail(ErrorKind::malformed, "the main header at byte {} has no {} marker", segments[0].offset - 2,
         header.cod ? "QCD" : "COD");
  part2::settle_levels(header);
  return header;
}

std::vector<std::span<const uint8_t>> indexed_bodies(std::span<const MarkerSegment> segments, uint16_t code) {
  std::vector<std::span<const uint8_t>> bodies;
  for (const MarkerSegment& segment : segments)
    if (segment.code == code && !segment.body.empty()) bodies.emplace_back(segment.body);
  // Some writers let the index wrap round; then only the order in the file can be right.
  if (bodies.size() <= 256) std::stable_sort(bodies.begin(), bodies.end(), [](auto a, auto b) { return a[0] < b[0]; });
  for (auto& body : bodies) body = body.subspan(1);
  return bodies;
}

Bytes joined_bodies(std::span<const MarkerSegment> segments, uint16_t code) {
  Bytes joined;
  for (const auto body : indexed_bodies(segments, code)) put(joined, body);
  return joined;
}

std::vector<TilePartLength> read_tlm(std::span<const MarkerSegment> segments) {
  std::vector<TilePartLength> parts;
  for (const auto body : indexed_bodies(segments, marker::TLM)) {
    if (body.empty()) return {};
    const int tile_bytes = body[0] >> 4 & 3, length_bytes = body[0] & 0x40 ? 4 : 2;
    Cursor cursor(body.subspan(1));
    if (tile_bytes == 3 || cursor.remaining() % (tile_bytes + length_bytes)) return {};
    while (cursor.remaining()) {
      const uint32_t tile = tile_bytes ? cursor.number(tile_bytes) : parts.size();
      parts.push_back({tile, uint32_t(cursor.number(length_bytes))});
    }
  }
  return parts;
}

std::vector<Bytes> read_plm(std::span<const MarkerSegment> segments) {
  const Bytes joined = joined_bodies(segments, marker::PLM);
  std::vector<Bytes> parts;
  for (Cursor cursor(joined); cursor.remaining();) {
    const uint8_t count = cursor.u8();
    if (count > cursor.remaining()) return {};
    parts.push_back(cursor.bytes(count));
  }
  return parts;
}

std::vector<Bytes> read_ppm(std::span<const MarkerSegment> segments) {
  const Bytes joined = joined_bodies(segments, marker::PPM);
  std::vector<Bytes> parts;
  for (Cursor cursor(joined); cursor.remaining() >= 4;) {
    const uint64_t count = cursor.u32();
    parts.push_back(cursor.bytes(std::min(count, cursor.remaining())));
  }
  return parts;
}

std::vector<uint64_t> read_packet_lengths(std::span<const uint8_t> bytes) {
  if (!bytes.empty() && (bytes.back() & 0x80)) return {};
  std::vector<uint64_t> lengths;
  uint64_t length = 0;
  for (const uint8_t byte : bytes) {
    if (length >> 35) return {};
    length = length << 7 | (byte & 0x7F);
    if (byte & 0x80) continue;
    lengths.push_back(length);
    length = 0;
  }
  return lengths;
}

}  // namespace j2k
