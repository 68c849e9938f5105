// A STANAG 7023 record is a run of packets: a sync pattern, a header of 32 bytes, and one table.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "j2k/error.hpp"
#include "j2k/io.hpp"
#include "j2k/limits.hpp"

namespace nitf::stanag7023 {

/// A table is known by its source address and its data file address.
struct TableId {
  uint8_t source = 0;
  uint32_t address = 0;
  bool operator==(const TableId&) const = default;
};

constexpr TableId kTimeTag{0x00, 0x1}, kAdministration{0x10, 0x0}, kSecurity{0x10, 0x10};
constexpr TableId kEndOfRecord{0x30, 0x0}, kEndOfSegment{0x30, 0x1};
constexpr uint8_t kPlatformSource = 0x20, kUserSource = 0x3F;
// These are the first sensor's. A source address counts up to 64 of them in its low bits.
constexpr TableId kSensorIdentity{0x40, 0x0}, kSensorDescription{0x40, 0x1}, kSensorElements{0x40, 0x1000};
constexpr TableId kCompression{0x40, 0x100}, kJpeg2000Description{0x40, 0x103}, kJpeg2000Index{0x40, 0x104};
constexpr TableId kSensorData{0x80, 0x0};

constexpr uint8_t kCompressed = 2, kHasDataCrc = 4, kInAmble = 8;
constexpr uint8_t kFrameSync = 2, kSwathSync = 8, kTileSync = 12;
constexpr uint64_t kPacketOverhead = 42, kCrcBytes = 2;

struct Packet {
  uint8_t edition = 4, flags = 0, segment = 0;
  TableId table;
  uint32_t number = 0;  ///< The data file number.
  uint64_t time_tag = 0;
  uint8_t sync = 0;

  uint64_t offset = 0;  ///< Of its sync pattern.
  j2k::ByteRange data;  ///< Without its CRC.
  bool has_sound_header = true, is_cut = false;

  /// Nothing if it belongs to no sensor.
  std::optional<uint8_t> sensor() const;
  /// As the first sensor would have it.
  TableId kind() const;
  uint64_t length() const { return kPacketOverhead + data.length + (flags & kHasDataCrc ? kCrcBytes : 0); }
  /// Whether it lists the byte offsets of other packets.
  bool is_index() const;
};

/// By its first bytes, which may be filler.
bool is_record(const j2k::Source& source);

/// Reads headers only. Filler between packets is skipped, and so is a packet that cannot be trusted, with a warning.
std::vector<Packet> read_packets(const j2k::Source& source, const j2k::Limits& limits, j2k::Warnings& warnings);

/// True too if the packet has no CRC.
bool has_sound_data(const j2k::Source& source, const Packet& packet);

/// Appends `packet`, whose `data` lies in `source`.
void write_packet(const Packet& packet, const j2k::Source& source, j2k::Sink& sink);

/// "Mission Security" and so on; for a table that is not used here, its addresses.
std::string name_of(const Packet& packet);

}  // namespace nitf::stanag7023
