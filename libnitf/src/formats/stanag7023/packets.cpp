#include "formats/stanag7023/packets.hpp"

#include <algorithm>
#include <array>

#include "formats/stanag7023/bytes.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

namespace nitf::stanag7023 {
namespace {

constexpr std::array<uint8_t, 10> kSync = {0x0D, 0x79, 0xAB, 0x21, 0x6F, 0x34, 0x1A, 0x72, 0xB9, 0x1C};
constexpr size_t kCheckedHeaderBytes = 30;
constexpr uint64_t kChunk = uint64_t{1} << 20, kMostLeadingFiller = 1024;
constexpr size_t kMostWarnings = 10;

/// x^16 + x^15 + x^2 + 1, from 0, with the highest bit first.
uint16_t crc_of(std::span<const uint8_t> bytes, uint16_t crc = 0) {
  static constexpr auto kSteps = [] {
    std::array<uint16_t, 256> steps{};
    for (unsigned byte = 0; byte < steps.size(); ++byte) {
      unsigned rest = byte << 8;
      for (int bit = 0; bit < 8; ++bit) rest = rest << 1 ^ (rest & 0x8000 ? 0x8005 : 0);
      steps[byte] = static_cast<uint16_t>(rest);
    }
    return steps;
  }();
  for (const uint8_t byte : bytes) crc = static_cast<uint16_t>(crc << 8 ^ kSteps[crc >> 8 ^ byte]);
  return crc;
}

j2k::Bytes read_up_to(const j2k::Source& source, uint64_t offset, uint64_t length) {
  j2k::Bytes bytes(std::min(length, source.size() - offset));
  source.read(offset, bytes);
  return bytes;
}

/// The first sync pattern that starts from `offset` on and before `end`.
std::optional<uint64_t> find_sync(const j2k::Source& source, uint64_t offset, uint64_t end) {
  for (uint64_t length = kPacketOverhead; offset < end; offset += length, length = std::min(2 * length, kChunk)) {
    const j2k::Bytes bytes = read_up_to(source, offset, std::min(length, end - offset) + kSync.size() - 1);
    const auto found = std::search(bytes.begin(), bytes.end(), kSync.begin(), kSync.end());
    if (found != bytes.end()) return offset + static_cast<uint64_t>(found - bytes.begin());
  }
  return std::nullopt;
}

Packet parse_header(std::span<const uint8_t> header, uint64_t offset) {
  Packet packet{.edition = header[0],
                .flags = header[1],
                .segment = header[2],
                .table = {header[3], static_cast<uint32_t>(number_at(header, 4, 4))},
                .number = static_cast<uint32_t>(number_at(header, 12, 4)),
                .time_tag = number_at(header, 16, 8),
                .sync = header[24],
                .offset = offset,
                .data = {offset + kPacketOverhead, number_at(header, 8, 4)},
                .has_sound_header = crc_of(header) == 0};
  if (packet.data.length < kCrcBytes) packet.flags &= ~kHasDataCrc;
  if (packet.flags & kHasDataCrc) packet.data.length -= kCrcBytes;
  return packet;
}

template <class Visit>
void for_each_chunk(const j2k::Source& source, j2k::ByteRange range, const Visit& visit) {
  source.prefetch({&range, 1});
  for (uint64_t offset = range.offset; offset < range.end(); offset += kChunk)
    visit(read_up_to(source, offset, std::min(kChunk, range.end() - offset)));
}

}  // namespace

std::optional<uint8_t> Packet::sensor() const {
  const bool is_sensors = table.source >= kSensorIdentity.source && table.source < 0xC0;
  return is_sensors ? std::optional<uint8_t>(table.source & 0x3F) : std::nullopt;
}

TableId Packet::kind() const { return {static_cast<uint8_t>(table.source - sensor().value_or(0)), table.address}; }

bool Packet::is_index() const {
  return (table.source == kEndOfRecord.source && table.address >= 0x100) ||
         (kind().source == kSensorIdentity.source && table.address >> 8 == 2);
}

bool is_record(const j2k::Source& source) {
  const std::optional<uint64_t> first = find_sync(source, 0, std::min(source.size(), kMostLeadingFiller));
  if (!first || *first == 0) return first.has_value();
  // Another format could hold a record, so what comes first must be filler: one byte, repeated.
  const j2k::Bytes filler = read_up_to(source, 0, *first);
  return std::ranges::count(filler, filler[0]) == std::ssize(filler);
}

std::vector<Packet> read_packets(const j2k::Source& source, const j2k::Limits& limits, j2k::Warnings& warnings) {
  std::vector<Packet> packets;
  size_t lost = 0;
  const uint64_t size = source.size();
  for (auto offset = find_sync(source, 0, size); offset;) {
    const j2k::Bytes header = read_up_to(source, *offset + kSync.size(), kPacketOverhead - kSync.size());
    if (header.size() < kPacketOverhead - kSync.size()) {
      support::warn_damage(warnings, "the record ends inside the header of the packet at byte {}", *offset);
      break;
    }
    Packet packet = parse_header(header, *offset);
    const uint64_t end = *offset + packet.length();
    const auto next = find_sync(source, packet.has_sound_header ? end : packet.data.offset, size);
    offset = next;
    // A wrong CRC may be all that is wrong.
    if (!packet.has_sound_header && next.value_or(size) != end) {
      if (++lost <= kMostWarnings)
        support::warn_damage(warnings, "the packet at byte {} has a wrong header CRC and length, and is left out",
                             packet.offset);
      continue;
    }
    if (end > size) {
      support::warn_damage(warnings, "the record ends {} bytes before the packet at byte {} does", end - size,
                           packet.offset);
      packet.is_cut = true;
      packet.data.length = std::min(packet.data.length, size - packet.data.offset);
    }
    support::check_limit(packets.size() + 1, limits.packets, "packets", "the number of packets in the record");
    packets.push_back(packet);
  }
  return packets;
}

bool has_sound_data(const j2k::Source& source, const Packet& packet) {
  if (!(packet.flags & kHasDataCrc) || packet.is_cut) return true;
  uint16_t crc = 0;
  for_each_chunk(source, {packet.data.offset, packet.data.length + kCrcBytes},
                 [&](const j2k::Bytes& bytes) { crc = crc_of(bytes, crc); });
  return crc == 0;
}

void write_packet(const Packet& packet, const j2k::Source& source, j2k::Sink& sink) {
  j2k::Bytes header{packet.edition, packet.flags, packet.segment, packet.table.source};
  put_number(header, packet.table.address, 4);
  put_number(header, packet.length() - kPacketOverhead, 4);
  put_number(header, packet.number, 4);
  put_number(header, packet.time_tag, 8);
  header.push_back(packet.sync);
  header.resize(kCheckedHeaderBytes);
  put_number(header, crc_of(header), kCrcBytes);
  sink.write(kSync);
  sink.write(header);
  if (!(packet.flags & kHasDataCrc)) return sink.copy(source, packet.data);
  uint16_t crc = 0;
  for_each_chunk(source, packet.data, [&](const j2k::Bytes& bytes) {
    crc = crc_of(bytes, crc);
    sink.write(bytes);
  });
  j2k::Bytes last;
  put_number(last, crc, kCrcBytes);
  sink.write(last);
}

std::string name_of(const Packet& packet) {
  constexpr std::pair<TableId, const char*> kNames[] = {{kTimeTag, "Format Time Tag"},
                                                        {kAdministration, "General Administrative Reference"},
                                                        {kSecurity, "Mission Security"},
                                                        {kEndOfRecord, "End of Record Marker"},
                                                        {kEndOfSegment, "End of Segment Marker"},
                                                        {kSensorIdentity, "Sensor Identification"},
                                                        {kSensorDescription, "Passive Sensor Description"},
                                                        {kSensorElements, "Passive Sensor Element"},
                                                        {kCompression, "Sensor Compression"},
                                                        {kJpeg2000Description, "JPEG 2000 Description"},
                                                        {kJpeg2000Index, "JPEG 2000 Index"},
                                                        {kSensorData, "Sensor"}};
  for (const auto& [table, name] : kNames) {
    if (table == packet.kind()) return name;
  }
  if (packet.is_index()) return "Index";
  if (packet.table.source == kUserSource) return "User Defined";
  if (packet.table.source == kPlatformSource) return "Platform";
  return fmt::format("${:02X}/${:X}", packet.table.source, packet.table.address);
}

}  // namespace nitf::stanag7023
