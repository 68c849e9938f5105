// The JPEG 2000 frames of a STANAG 7023 record, and what its other tables say of them.
#pragma once

#include "formats/georeference.hpp"
#include "formats/stanag7023/packets.hpp"
#include "nitf/dataset.hpp"

namespace nitf::stanag7023 {

/// User-defined tables that carry what a record has no place for: a frame's metadata items and its location, in GDAL's
/// XML. They come before the frame.
constexpr TableId kOwnItems{kUserSource, 0x4E00}, kOwnLocation{kUserSource, 0x4E01};

/// One codestream. Its members are indexes of packets.
struct Frame {
  std::vector<size_t> parts;
  /// The tables that were in force when it came.
  std::optional<size_t> compression, sensor_description, description, index, own_items, own_location;
};

class Record {
 public:
  Record(j2k::SourcePtr source, const j2k::Limits& limits);

  const j2k::Source& source() const { return *source_; }
  const std::vector<Packet>& packets() const { return packets_; }
  const std::vector<Frame>& frames() const { return frames_; }
  /// Throws `request` or `unsupported`, saying what the record holds instead.
  const Frame& frame(size_t index) const;
  const j2k::Warnings& warnings() const { return warnings_; }

  j2k::Bytes table(size_t packet) const;
  j2k::SourcePtr codestream(const Frame& frame) const;
  /// Of all its Mission Security tables.
  const Marking& marking() const { return marking_; }

  /// Fills in `image` for a frame whose codestream is open as `pixels`, and gives its location.
  formats::Georeference describe(const Frame& frame, const Image& pixels, Description& image,
                                 j2k::Warnings& warnings) const;
  /// Reads all of the frame.
  void check_crcs(const Frame& frame, j2k::Warnings& warnings) const;

 private:
  void find_frames();
  void read_security(size_t packet);
  std::string time_of(const Frame& frame) const;
  void list_extras(const Frame& frame, Description& image) const;

  j2k::SourcePtr source_;
  j2k::Limits limits_;
  j2k::Warnings warnings_;
  std::vector<Packet> packets_;
  std::vector<Frame> frames_;
  Marking marking_;
};

}  // namespace nitf::stanag7023
