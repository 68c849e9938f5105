#include "syntax/write_segments.hpp"

#include <algorithm>
#include <bit>

#include "support/fail.hpp"
#include "syntax/cursor.hpp"
#include "syntax/markers.hpp"
#include "syntax/part2/extended_segments.hpp"

namespace j2k {
namespace {

// These describe the codestream's capabilities, and stand straight after SIZ.
bool follows_siz(uint16_t code) { return code == marker::CAP || code == marker::PRF || code == marker::CPF; }

Bytes siz_body(const Siz& siz) {
  Bytes body;
  put(body, siz.rsiz, 2);
  for (const uint32_t value :
       {siz.x1, siz.y1, siz.x0, siz.y0, siz.tile_width, siz.tile_height, siz.tile_x0, siz.tile_y0})
    put(body, value, 4);
  put(body, siz.components.size(), 2);
  for (const Component& component : siz.components) {
    put(body, (component.bits - 1) | component.is_signed << 7, 1);
    put(body, component.dx, 1);
    put(body, component.dy, 1);
  }
  return body;
}

void put_style(Bytes& body, const ComponentStyle& style) {
  const uint8_t marker_index = style.dfs ? style.dfs : style.ads;
  put(body, marker_index ? 0x80 | marker_index : style.levels, 1);
  put(body, style.xcb - 2, 1);
  put(body, style.ycb - 2, 1);
  put(body, style.block_style, 1);
  put(body, style.wavelet, 1);
  if (style.overlap) put(body, *style.overlap, 2);
  put(body, style.precincts);
}

Bytes cod_body(const Cod& cod) {
  Bytes body;
  put(body, int{!cod.style.precincts.empty()} | cod.sop << 1 | cod.eph << 2 | cod.other_flags, 1);
  put(body, static_cast<int>(cod.progression), 1);
  put(body, cod.layers, 2);
  put(body, cod.mct, 1);
  put_style(body, cod.style);
  return body;
}

Bytes with_quantization(Bytes body, const Quantization& quantization) {
  if (quantization.trellis || quantization.has_deadzones()) {
    part2::put_extended_quantization(body, quantization);
    return body;
  }
  put(body, static_cast<int>(quantization.style) | quantization.guard_bits << 5, 1);
  for (const StepSize step : quantization.steps) {
    if (quantization.style == QuantizationStyle::none) {
      put(body, step.exponent << 3, 1);
    } else {
      put(body, step.exponent << 11 | step.mantissa, 2);
    }
  }
  return body;
}

Bytes poc_body(std::span<const ProgressionChange> changes, const Siz& siz) {
  Bytes body;
  for (const ProgressionChange& change : changes) {
    put(body, change.first_resolution, 1);
    put(body, change.first_component, siz.component_index_bytes());
    put(body, change.end_layer, 2);
    put(body, change.end_resolution, 1);
    put(body, std::min<size_t>(change.end_component, siz.components.size()), siz.component_index_bytes());
    put(body, static_cast<int>(change.progression), 1);
  }
  return body;
}

}  // namespace

void write_segment(Bytes& out, uint16_t code, std::span<const uint8_t> body) {
  if (body.size() > kLongestSegmentBody) {
    support::fail(ErrorKind::request, "a {} marker would hold {} bytes; the most is {}", marker::name(code),
                  body.size(), kLongestSegmentBody);
  }
  put(out, code, 2);
  put(out, body.size() + 2, 2);
  put(out, body);
}

void write_header_segments(Bytes& out, const HeaderSegments& header, const Siz& siz) {
  const auto starting_with = [&](uint16_t component) {
    Bytes body;
    put(body, component, siz.component_index_bytes());
    return body;
  };
  if (header.cod) write_segment(out, marker::COD, cod_body(*header.cod));
  for (const auto& [component, style] : header.coc) {
    Bytes body = starting_with(component);
    put(body, !style.precincts.empty(), 1);
    put_style(body, style);
    write_segment(out, marker::COC, body);
  }
  if (header.qcd) write_segment(out, marker::QCD, with_quantization({}, *header.qcd));
  for (const auto& [component, quantization] : header.qcc)
    write_segment(out, marker::QCC, with_quantization(starting_with(component), quantization));
  for (const auto& [component, shift] : header.rgn) {
    Bytes body = starting_with(component);
    put(body, shift, 2);  // Srgn is 0
    write_segment(out, marker::RGN, body);
  }
  if (!header.poc.empty()) write_segment(out, marker::POC, poc_body(header.poc, siz));
  for (const MarkerSegment& segment : header.others)
    if (!follows_siz(segment.code)) write_segment(out, segment.code, segment.body);
  for (const Comment& comment : header.comments) {
    Bytes body;
    put(body, comment.registration, 2);
    put(body, comment.bytes);
    write_segment(out, marker::COM, body);
  }
}

void write_main_header(Bytes& out, const MainHeader& header) {
  put(out, marker::SOC, 2);
  write_segment(out, marker::SIZ, siz_body(header.siz));
  for (const MarkerSegment& segment : header.others)
    if (follows_siz(segment.code)) write_segment(out, segment.code, segment.body);
  write_header_segments(out, header, header.siz);
  Bytes crg;
  for (const Registration offset : header.crg) put(crg, uint32_t{offset.x} << 16 | offset.y, 4);
  if (!crg.empty()) write_segment(out, marker::CRG, crg);
}

void write_packet_length(Bytes& out, uint64_t length) {
  for (int shift = (std::bit_width(length | 1) - 1) / 7 * 7; shift >= 0; shift -= 7)
    out.push_back((length >> shift & 0x7F) | (shift ? 0x80 : 0));
}

}  // namespace j2k
