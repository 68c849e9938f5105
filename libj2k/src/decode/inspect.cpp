#include "j2k/inspect.hpp"

#include "packet/tile_index.hpp"
#include "syntax/describe_segment.hpp"
#include "syntax/markers.hpp"

namespace j2k {
namespace {

std::vector<MarkerReport> describe_all(std::span<const MarkerSegment> segments, const Siz& siz) {
  std::vector<MarkerReport> reports;
  for (const MarkerSegment& segment : segments) reports.push_back(describe_segment(segment, siz));
  return reports;
}

void add_at(std::vector<uint64_t>& sums, size_t index, uint64_t value) {
  if (sums.size() <= index) sums.resize(index + 1);
  sums[index] += value;
}

}  // namespace

CodestreamReport inspect(const Image& image) {
  const Codestream& codestream = image.codestream();
  const Source& source = codestream.source();
  const Siz& siz = codestream.main_header().siz;
  CodestreamReport report{describe_all(codestream.main_segments(), siz)};
  report.main_header.insert(report.main_header.begin(), {"SOC", source.origin(), 2});

  const TilePartDirectory& directory = codestream.walked_tile_parts();
  for (const TilePartPlace& place : directory.parts) {
    TilePartReport part{
        .tile = place.tile, .offset = source.origin() + place.range.offset, .length = place.range.length};
    try {
      TilePartHeader header = read_tile_part_header(source, place);
      part.part = header.sot.part;
      header.segments.insert(header.segments.begin(),
                             {marker::SOT, Cursor(source, {place.range.offset + 4, 8}).bytes(8), part.offset});
      part.markers = describe_all(header.segments, siz);
    } catch (const Error& error) {  // indexing the tile reports it
      if (error.kind() == ErrorKind::io) throw;
    }
    report.tile_parts.push_back(std::move(part));
  }

  TileWarnings warnings;
  warnings.add(0, directory.warnings);
  try {
    check_supported(TileCoding(codestream.main_header()));
    for (uint32_t tile = 0; tile < siz.tile_count(); ++tile) {
      if (directory.of_tile(tile).empty()) continue;
      const TileIndex index = index_tile(codestream, tile);
      warnings.add(index);
      for (const PacketPlace& packet : index.packets) {
        add_at(report.bytes_by_layer, packet.id.layer, packet.length);
        add_at(report.bytes_by_resolution, packet.id.resolution, packet.length);
      }
    }
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::unsupported) throw;
    warnings.add(0, {{fmt::format("packets are not counted: {}", error.what())}});
  }
  report.warnings = warnings.finish();
  return report;
}

std::vector<std::string> comments(const Image& image) {
  constexpr size_t kRegistrationBytes = 2;  // Rcom: 0 for binary data, 1 for text.
  std::vector<std::string> texts;
  for (const MarkerSegment& segment : image.codestream().main_segments()) {
    const Bytes& data = segment.body;
    if (segment.code == marker::COM && data.size() > kRegistrationBytes && data[1] != 0)
      texts.emplace_back(data.begin() + kRegistrationBytes, data.end());
  }
  return texts;
}

Warnings check_end(const Image& image) {
  const Codestream& codestream = image.codestream();
  const Source& source = codestream.source();
  if (Cursor(source, {source.size() - 2, 2}).peek(2) == marker::EOC || codestream.tile_parts().has_eoc) return {};
  // In any order of tile-parts, a cut costs the tile that it falls in or the last tile.
  const std::vector<TilePartPlace>& parts = codestream.tile_parts().parts;
  const uint32_t last = codestream.main_header().siz.tile_count() - 1;
  Warnings warnings;
  if (parts.empty() || parts.back().cut || index_tile(codestream, std::min(parts.back().tile, last)).damaged ||
      index_tile(codestream, last).damaged) {
    support::warn_damage(warnings, "the codestream is truncated at byte {}; fetch the file again",
                         source.origin() + source.size());
  }
  return warnings;
}

}  // namespace j2k
