#include "j2k/validate.hpp"

#include "j2k/jpx.hpp"
#include "layout/selection.hpp"
#include "packet/codestream.hpp"
#include "support/parallel.hpp"
#include "syntax/markers.hpp"
#include "validate/boxes.hpp"
#include "validate/stream.hpp"

namespace j2k {
namespace validation {
namespace {

constexpr size_t kTilesAtOnce = 256;
constexpr uint64_t kWorthThreads = 8 << 20;

void read_main_values(Stream& stream, Report& report) {
  try {
    Warnings reported_already;
    stream.main = read_main_header(stream.segments, reported_already);
    stream.packets_readable = check_coding(TileCoding(*stream.main), stream.segments, report);
    check_supported(TileCoding(*stream.main));
  } catch (const Error& error) {
    stream.packets_readable = false;
    if (!report.has_errors()) report.add({"unreadable", "A.6"}, error, stream.source.origin());
  }
}

// Returns where the first tile-part is, or nothing if there is no going on.
std::optional<uint64_t> check_main_header(Stream& stream, Report& report) {
  const uint64_t origin = stream.source.origin();
  Cursor cursor(stream.source, {0, stream.source.size()});
  if (const auto code = cursor.peek(2); code != marker::SOC) {
    report.add({"marker-missing", "A.4.1"}, {"SOC", origin, "the start of the codestream"},
               code ? in_hex(*code, 2) : "absent", "SOC, 0xFF4F");
    if (cursor.peek(4).value_or(0) % 0x10000 != marker::SIZ) return std::nullopt;
  }
  cursor.u16();
  const bool ended = scan_header(cursor, marker::SOT, origin, stream.segments, report);
  check_placement(stream.segments, HeaderPlace::main, report);
  for (const uint16_t code : {marker::SIZ, marker::COD, marker::QCD})
    if (ended && !find_segment(stream.segments, code))
      report.add({"marker-missing", clause_of(code)},
                 {marker::name(code), origin, marker::name(code) + " in the main header"}, "absent", "present");
  const auto place = std::ranges::find(stream.segments, marker::SIZ, &MarkerSegment::code);
  if (place == stream.segments.end()) return std::nullopt;
  if (place != stream.segments.begin()) {
    report.add({"marker-place", "A.5.1"}, {"SIZ", place->offset}, "after " + marker::name((place - 1)->code),
               "right after SOC");
    std::rotate(stream.segments.begin(), place, place + 1);
  }
  const auto siz = check_siz(stream.segments[0], report);
  if (!siz) return std::nullopt;
  stream.siz = *siz;
  for (const MarkerSegment& segment : stream.segments) check_fields(segment, *siz, report);
  if ((siz->rsiz & kRsizPart15) && !find_segment(stream.segments, marker::CAP))
    report.add({"marker-missing", "A.3", Severity::error, "ISO/IEC 15444-15"},
               {"CAP", origin, "CAP in the main header"}, "absent", "present, as Rsiz says");
  read_main_values(stream, report);
  return ended ? std::optional(cursor.position()) : std::nullopt;
}

// For each tile that is there, in order, the indexes of its parts.
std::vector<std::vector<uint32_t>> parts_by_tile(const Stream& stream, Report& report) {
  std::vector<std::vector<uint32_t>> tiles(stream.siz.tile_count());
  for (uint32_t index = 0; index < stream.parts.size(); ++index)
    if (const uint32_t tile = stream.parts[index].sot.tile; tile < tiles.size()) tiles[tile].push_back(index);
  const auto is_missing = [](const std::vector<uint32_t>& parts) { return parts.empty(); };
  const size_t first = std::ranges::find_if(tiles, is_missing) - tiles.begin();
  if (const size_t missing = std::erase_if(tiles, is_missing); missing > 0 && !stream.parts.empty()) {
    report.add({"tile-missing", "A.4.2", Severity::warning},
               {"SOT", stream.offset_of(stream.parts[0]), "the number of tiles"},
               fmt::format("{}, lacking tile {}{}", tiles.size(), first, missing > 1 ? " and others" : ""),
               stream.siz.tile_count());
  }
  return tiles;
}

std::vector<TileFacts> check_tiles(const Stream& stream, const Execution& execution, CodestreamValidation& result,
                                   Report& report) {
  const auto tiles = parts_by_tile(stream, report);
  std::vector<TileFacts> facts(tiles.size());
  result.tile_has_data.resize(stream.siz.tile_count());
  for (size_t first = 0; first < tiles.size(); first += kTilesAtOnce) {
    std::vector<Findings> found(std::min(kTilesAtOnce, tiles.size() - first));
    support::parallel_for(found.size(), stream.source.size() < kWorthThreads ? 1 : execution.threads,
                          [&](size_t index) {
                            const std::vector<uint32_t>& parts = tiles[first + index];
                            Report own(stream.parts[parts[0]].sot.tile);
                            facts[first + index] = check_tile(stream, parts, own);
                            found[index] = own.finish();
                          });
    for (size_t index = 0; index < found.size(); ++index) {
      report.add(std::move(found[index]));
      TileFacts& tile = facts[first + index];
      result.tile_has_data[tile.tile] = tile.has_data;
      result.losses.irreversible |= tile.losses.irreversible;
      result.losses.packets |= tile.losses.packets;
      result.losses.bit_planes |= tile.losses.bit_planes;
      const std::vector<uint64_t> bytes = std::move(tile.coded_bytes_by_layer);
      std::vector<uint64_t>& sums = result.coded_bytes_by_layer;
      sums.resize(std::max(sums.size(), bytes.size()));
      for (size_t layer = 0; layer < bytes.size(); ++layer) sums[layer] += bytes[layer];
    }
    if (execution.progress) execution.progress(double(first + found.size()) / tiles.size());
  }
  return facts;
}

Bytes coding_parameters(const Segments& segments) {
  Bytes bytes;
  for (const uint16_t code : {marker::COD, marker::COC, marker::QCD, marker::QCC})
    for (const MarkerSegment& segment : segments)
      if (segment.code == code) put(bytes, segment.body);
  return bytes;
}

void check_codestream(const SourcePtr& whole, ByteRange range, const ValidateOptions& options,
                      const Execution& execution, CodestreamValidation& result, Report& report) {
  const SourcePtr source = open_range(whole, range);
  Stream stream{*source, options.limits};
  const auto start = check_main_header(stream, report);
  if (stream.main) {
    result.info = describe_header(*stream.main);
    result.info->codestream = range;
    result.coding_parameters = coding_parameters(stream.segments);
  }
  result.extended = is_extended(stream.siz);
  std::vector<TileFacts> tiles;
  if (start) {
    // Packet headers lie all through the codestream.
    const ByteRange all{0, source->size()};
    source->prefetch({&all, 1});
    check_tile_parts(stream, *start, report);
    tiles = check_tiles(stream, execution, result, report);
  }
  result.profiles = check_encodings(stream, tiles, options, report);
}

}  // namespace
}  // namespace validation

CodestreamValidation validate(const SourcePtr& source, const ValidateOptions& options, const Execution& execution) {
  CodestreamValidation result;
  validation::Report report;
  try {
    const std::optional<Jp2> file = read_jp2(*source, options.limits);
    std::vector<Jpx::Codestream> all;
    if (file) all = read_jpx(*source, *file).codestreams;
    if (!file) all.emplace_back().fragments.push_back({0, source->size()});
    const auto check = [&](const Jpx::Codestream& codestream, CodestreamValidation& found, validation::Report& to) {
      if (codestream.fragments.size() == 1 && codestream.elsewhere.empty())
        return validation::check_codestream(source, codestream.fragments[0], options, execution, found, to);
      const SourcePtr joined = open_codestream(source, codestream);
      validation::check_codestream(joined, {0, joined->size()}, options, execution, found, to);
    };
    if (!all.empty()) check(all[0], result, report);
    for (size_t index = 1; index < all.size(); ++index) {
      CodestreamValidation unused;
      validation::Report own;
      check(all[index], unused, own);
      report.add(own.finish());
    }
    if (file) check_boxes(*source, *file, result.info, report);
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::request) throw;
    report.add({"unreadable", "Annex A"}, error, source->origin());
  }
  result.findings = report.finish();
  return result;
}

}  // namespace j2k
