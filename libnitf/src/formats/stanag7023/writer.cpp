#include "formats/stanag7023/writer.hpp"

#include <algorithm>
#include <map>

#include "formats/capacity.hpp"
#include "formats/item_xml.hpp"
#include "formats/side_files/aux_writer.hpp"
#include "formats/stanag7023/bytes.hpp"
#include "formats/stanag7023/tables.hpp"
#include "j2k/profile.hpp"
#include "j2k/stanag7023.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

namespace nitf::stanag7023 {
namespace {

constexpr uint64_t kLongestPart = uint64_t{1} << 30;

/// Numbers new packets, and fills in the lengths that the end markers give.
class PacketWriter {
 public:
  explicit PacketWriter(j2k::Sink& sink) : sink_(sink) {}

  void add(Packet packet, const j2k::Bytes& table) {
    packet.data = {0, table.size()};
    add(packet, *j2k::open_view(table));
  }

  void add(Packet packet, const j2k::Source& source) {
    packet.number = next_numbers_[packet.table.source];
    copy(packet, source);
  }

  void copy(const Packet& packet, const j2k::Source& source) {
    write_packet(packet, source, sink_);
    next_numbers_[packet.table.source] = packet.number + 1;
    segment_bytes_ += packet.length();
    record_bytes_ += packet.length();
  }

  void end(Packet marker) {
    marker.data = {0, 8};
    j2k::Bytes length;
    put_number(length, (marker.table == kEndOfRecord ? record_bytes_ : segment_bytes_) + marker.length(), 8);
    copy(marker, *j2k::open_view(length));
    segment_bytes_ = 0;
  }

  uint32_t next_number(TableId table) { return next_numbers_[table.source]; }

 private:
  j2k::Sink& sink_;
  std::map<uint8_t, uint32_t> next_numbers_;
  uint64_t segment_bytes_ = 0, record_bytes_ = 0;
};

std::string_view irep_of(const Description& image) {
  if (formats::starts_with(image, formats::kRgb) && image.bands.size() == 3) return "RGB";
  if (formats::starts_with(image, formats::kYcbcr) && image.bands.size() == 3) return "YCbCr601";
  return image.bands.size() == 1 ? "MONO" : "MULTI";
}

class RecordWriter {
 public:
  RecordWriter(const j2k::Image& codestream, const Description& image, j2k::Sink& sink, j2k::Warnings& warnings,
               std::vector<std::string>& notes)
      : bytes_(j2k::open_range(codestream.source(), codestream.info().codestream)),
        image_(image),
        tables_(j2k::stanag7023_tables(codestream, irep_of(image))),
        out_(sink),
        warnings_(warnings),
        notes_(notes) {}

  void write_new() {
    const auto preamble = [&](TableId table, const j2k::Bytes& bytes) {
      out_.add({.flags = kInAmble | kHasDataCrc, .table = table}, bytes);
    };
    preamble(kTimeTag, time_tag_table());
    preamble(kAdministration, administration_table(image_));
    preamble(kSecurity, security_table(image_));
    preamble(kSensorIdentity, sensor_identity_table());
    preamble(kSensorDescription, sensor_description_table(image_.raster, part_count(), {}));
    preamble(kSensorElements, sensor_elements_table(image_));
    preamble(kCompression, tables_.sensor_compression);
    preamble(kJpeg2000Description, tables_.description);
    out_.end({.flags = kInAmble, .table = kEndOfSegment, .number = out_.next_number(kEndOfSegment)});
    write_frame({.segment = 1, .table = kSensorData});
    out_.end({.segment = 1, .table = kEndOfSegment, .number = out_.next_number(kEndOfSegment)});
    out_.end({.segment = 2, .table = kEndOfRecord, .number = out_.next_number(kEndOfRecord)});
  }

  /// A sensor's tables describe all its frames, so the new one is the only one that it keeps.
  void write_into(const Record& record, const Frame& frame) {
    const Packet& first = record.packets()[frame.parts[0]];
    const std::vector<bool> is_stale = packets_of_sensor(record, first.sensor());
    const bool is_raised = record.marking().merged(image_.whole_marking()).to_string() != record.marking().to_string();
    bool drops_index = false;
    for (size_t index = 0; index < record.packets().size(); ++index) {
      const Packet& packet = record.packets()[index];
      const TableId own = packet.sensor() == first.sensor() ? packet.kind() : TableId{};
      drops_index |= packet.is_index();
      if (index == frame.parts[0]) {
        if (is_raised) out_.add(beside(first, kSecurity), security_table(image_));
        if (!frame.compression) out_.add(beside(first, kCompression), tables_.sensor_compression);
        if (!frame.description) out_.add(beside(first, kJpeg2000Description), tables_.description);
        write_frame(first);
      } else if (own == kSensorDescription) {
        replace(packet, sensor_description_table(image_.raster, part_count(), record.table(index)));
      } else if (own == kJpeg2000Description) {
        replace(packet, tables_.description);
      } else if (own == kSensorElements && packet.data.length != sensor_elements_table(image_).size()) {
        replace(packet, sensor_elements_table(image_));
      } else if (packet.table == kEndOfSegment || packet.table == kEndOfRecord) {
        out_.end(packet);
      } else if (!is_stale[index] && !packet.is_index() && own != kJpeg2000Index) {
        copy(record, packet);
      }
    }
    if (drops_index) support::warn(warnings_, "the record's index tables are left out, as its packets have moved");
  }

 private:
  size_t part_count() const { return support::ceil_div(bytes_->size(), kLongestPart); }

  /// A packet for another table, at the place and time of a frame.
  static Packet beside(const Packet& frame, TableId table) {
    if (table.source == kSensorIdentity.source) table.source += frame.sensor().value_or(0);
    return {.flags = kHasDataCrc, .segment = frame.segment, .table = table, .time_tag = frame.time_tag};
  }

  std::vector<bool> packets_of_sensor(const Record& record, std::optional<uint8_t> sensor) {
    std::vector<bool> found(record.packets().size());
    size_t frames = 0;
    for (const Frame& frame : record.frames()) {
      if (record.packets()[frame.parts[0]].sensor() != sensor) continue;
      ++frames;
      for (const size_t part : frame.parts) found[part] = true;
      for (const std::optional<size_t>& own : {frame.own_items, frame.own_location})
        if (own) found[*own] = true;
    }
    if (frames > 1)
      support::warn(warnings_, "the sensor's other {} frame(s) are left out; --image chooses another", frames - 1);
    return found;
  }

  void replace(Packet packet, const j2k::Bytes& table) {
    packet.data = {0, table.size()};
    out_.copy(packet, *j2k::open_view(table));
  }

  /// It gets new CRCs, which must not hide that the old ones were wrong.
  void copy(const Record& record, const Packet& packet) {
    if (!has_sound_data(record.source(), packet))
      support::warn_damage(warnings_, "the packet at byte {} has a wrong data CRC; it is copied", packet.offset);
    out_.copy(packet, record.source());
  }

  void write_frame(Packet packet) {
    const auto add_text = [&](TableId table, const std::string& text) {
      out_.add(beside(packet, table), j2k::Bytes(text.begin(), text.end()));
    };
    formats::Items items = formats::items_of(image_, {});
    formats::add_no_data_item(image_, items);
    add_text(kOwnItems, formats::to_jp2_xml(items));
    if (image_.location)
      add_text(kOwnLocation, location_as_aux_xml(formats::georeference_of(*image_.location, warnings_, notes_)));
    if (!tables_.index.empty()) out_.add(beside(packet, kJpeg2000Index), tables_.index);
    packet.edition = Packet{}.edition;
    packet.flags = kCompressed | kHasDataCrc;
    packet.sync = kFrameSync;
    for (uint64_t offset = 0; offset < bytes_->size(); offset += kLongestPart, packet.sync = 0) {
      packet.data = {offset, std::min(kLongestPart, bytes_->size() - offset)};
      out_.add(packet, *bytes_);
    }
  }

  j2k::SourcePtr bytes_;
  const Description& image_;
  j2k::Stanag7023Tables tables_;
  PacketWriter out_;
  j2k::Warnings& warnings_;
  std::vector<std::string>& notes_;
};

formats::Capacity capacity_for(const Description& image) {
  using formats::Held;
  return {.format = "a STANAG 7023 record",
          .marking = Held::yes,
          .location = Held::aside,
          .colours = formats::held_if(irep_of(image) != "MULTI", Held::aside),
          .alpha = Held::aside,
          .complex_parts = Held::aside,
          .no_data = Held::aside,
          .depth = Held::yes,
          .scale = Held::aside,
          .band_names = Held::aside,
          .wavelengths = Held::yes,
          .time = Held::yes,
          .metadata = Held::yes};
}

}  // namespace

void write_record(const j2k::Image& codestream, const Description& image, const Replaced* replaced, j2k::Sink& sink,
                  j2k::Warnings& warnings, std::vector<std::string>& notes) {
  RecordWriter writer(codestream, image, sink, warnings, notes);
  if (std::ranges::count(j2k::profiles_met(codestream), j2k::Profile::spje) == 0)
    support::fail(j2k::ErrorKind::request,
                  "a STANAG 7023 record takes only SPJE; nitf-validate --profile spje says why this image is not");
  replaced ? writer.write_into(replaced->record, replaced->frame) : writer.write_new();
  formats::report_losses(image, capacity_for(image), warnings, notes);
}

}  // namespace nitf::stanag7023
