#include "formats/stanag7023/record.hpp"

#include <algorithm>
#include <array>

#include "formats/item_xml.hpp"
#include "formats/jp2/description.hpp"
#include "formats/side_files/parsers.hpp"
#include "formats/stanag7023/bytes.hpp"
#include "formats/times.hpp"
#include "header/field_value.hpp"
#include "j2k/jpx.hpp"
#include "security/remarks.hpp"
#include "support/ascii.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

namespace nitf::stanag7023 {
namespace {

using j2k::ErrorKind;

std::string words_at(const j2k::Bytes& table, size_t offset, size_t size) {
  return std::string(support::trim(to_utf8(text_at(table, offset, size))));
}

void apply_irep(uint64_t code, Description& image) {
  constexpr uint64_t kRgb = 2, kMulti = 4, kYcbcr = 10;
  if (image.bands.size() >= 3 && (code == kRgb || code == kYcbcr))
    formats::set_roles(image, code == kRgb ? formats::kRgb : formats::kYcbcr);
  if (code != kMulti) return;
  for (Band& band : image.bands) band.role = Band::Role::none;
  image.colours_guessed = false;
}

}  // namespace

Record::Record(j2k::SourcePtr source, const j2k::Limits& limits)
    : source_(std::move(source)), limits_(limits), packets_(read_packets(*source_, limits, warnings_)) {
  find_frames();
  for (size_t index = 0; index < packets_.size(); ++index) {
    if (packets_[index].table == kSecurity) read_security(index);
  }
  const auto unsound = std::ranges::count(packets_, false, &Packet::has_sound_header);
  if (unsound > 0) support::warn(warnings_, "{} packet header(s) have a wrong CRC, and are read as they are", unsound);
}

void Record::find_frames() {
  struct Sensor {
    Frame next;
    std::optional<size_t> open;  // The frame that its next packet would continue.
  };
  std::array<Sensor, 64> sensors;
  std::optional<size_t> own_items, own_location;
  for (size_t index = 0; index < packets_.size(); ++index) {
    const Packet& packet = packets_[index];
    if (packet.table == kOwnItems) own_items = index;
    if (packet.table == kOwnLocation) own_location = index;
    const std::optional<uint8_t> number = packet.sensor();
    if (!number) continue;
    Sensor& sensor = sensors[*number];
    if (packet.kind() == kCompression) sensor.next.compression = index;
    if (packet.kind() == kSensorDescription) sensor.next.sensor_description = index;
    if (packet.kind() == kJpeg2000Description) sensor.next.description = index;
    if (packet.kind() == kJpeg2000Index) sensor.next.index = index;
    if (packet.kind() != kSensorData) continue;
    if (read_text(*source_, packet.data.offset, std::min<uint64_t>(packet.data.length, 4)) == "\xFF\x4F\xFF\x51") {
      sensor.open = frames_.size();
      Frame& frame = frames_.emplace_back(sensor.next);
      frame.own_items = std::exchange(own_items, {});
      frame.own_location = std::exchange(own_location, {});
      sensor.next.index.reset();
    } else if (packet.sync == kFrameSync) {
      sensor.open.reset();
    }
    if (sensor.open) frames_[*sensor.open].parts.push_back(index);
  }
}

void Record::read_security(size_t packet) {
  const j2k::Bytes bytes = table(packet);
  const std::string level = words_at(bytes, 0, 64), authority = words_at(bytes, 72, 60),
                    downgrading = words_at(bytes, 132, 1024);
  if (level.empty()) return;
  // Words that are not known here may name any level, so they must be restated before a NITF is made.
  Marking stated = Marking::parse(level).value_or(Marking::from_fields({{"CLAS", level}}, HeaderKind::file, false));
  Marking whole;
  if (downgrading.starts_with("Image: ")) security::read_remark(downgrading, whole, whole);
  if (stated.restricts() && whole.empty()) {
    std::map<std::string, std::string> fields = stated.fields();
    if (!authority.empty()) fields["CAUT"] = authority;
    if (!downgrading.empty()) fields["CLTX"] = downgrading;
    if (fields != stated.fields()) whole = Marking::from_fields(fields, HeaderKind::file, false);
  }
  // The level alone says nothing of release, so beside the whole marking it would count as a second one.
  const bool is_in_whole =
      stated.fields().size() == 1 &&
      stated.to_string() == to_string(whole.classification().value_or(Classification::unclassified));
  marking_ = marking_.merged(whole).merged(is_in_whole && !whole.empty() ? Marking() : stated);
}

const Frame& Record::frame(size_t index) const {
  if (index < frames_.size()) return frames_[index];
  if (!frames_.empty())
    support::fail(ErrorKind::request, "there is no image {}: the record has {}", index + 1, frames_.size());
  support::fail(ErrorKind::unsupported,
                "the STANAG 7023 record has no JPEG 2000 frame among its {} packets of sensor data, and no other kind "
                "is decoded",
                std::ranges::count(packets_, kSensorData, &Packet::kind));
}

j2k::Bytes Record::table(size_t packet) const {
  const j2k::ByteRange range = packets_[packet].data;
  support::check_limit(range.length, limits_.memory, "memory", "the length of a table");
  j2k::Bytes bytes(range.length);
  source_->read(range.offset, bytes);
  return bytes;
}

j2k::SourcePtr Record::codestream(const Frame& frame) const {
  j2k::Jpx::Codestream pieces;
  for (const size_t part : frame.parts) pieces.fragments.push_back(packets_[part].data);
  return j2k::open_codestream(source_, pieces);
}

/// Time tags count from a moment that the record need not give. So a later frame has only the mission's date.
std::string Record::time_of(const Frame& frame) const {
  const auto found = std::ranges::find(packets_, kAdministration, &Packet::table);
  if (found == packets_.end()) return {};
  const j2k::Bytes bytes = table(static_cast<size_t>(found - packets_.begin()));
  const auto field = [&](size_t offset, size_t size) { return number_at(bytes, offset, size); };
  std::string time = fmt::format("{:04}{:02}{:02}", field(8, 2), field(10, 1), field(11, 1));
  time += packets_[frame.parts[0]].time_tag != 0
              ? "------"
              : fmt::format("{:02}{:02}{:02}", field(12, 1), field(13, 1), field(14, 2) / 1000);
  return field(10, 1) == 0 ? "" : formats::parse_time(time);
}

void Record::list_extras(const Frame& frame, Description& image) const {
  const std::optional<uint8_t> sensor = packets_[frame.parts[0]].sensor();
  const auto holds_position = [&](const Packet& packet) {
    const bool is_attitude =
        packet.kind().source == kSensorIdentity.source && packet.table.address >= 0x10 && packet.table.address < 0x80;
    const bool is_per_sample = packet.kind().source == kSensorData.source && packet.table.address != 0;
    return packet.table.source == kPlatformSource || (packet.sensor() == sensor && (is_attitude || is_per_sample));
  };
  if (std::ranges::any_of(packets_, holds_position))
    image.position_extras.emplace_back("the record's platform and sensor tables");
  image.extras.emplace_back("the record's other packets");
}

void Record::check_crcs(const Frame& frame, j2k::Warnings& warnings) const {
  for (const size_t part : frame.parts) {
    if (!has_sound_data(*source_, packets_[part]))
      support::warn_damage(warnings, "the packet at byte {} has a wrong data CRC, so its pixels may be wrong",
                           packets_[part].offset);
  }
}

formats::Georeference Record::describe(const Frame& frame, const Image& pixels, Description& image,
                                       j2k::Warnings& warnings) const {
  image = formats::plain_description(pixels.info());
  formats::read_jp2_colours(*pixels.jpeg2000(), nullptr, image);
  formats::read_jp2_metadata(*pixels.jpeg2000()->source(), *pixels.jpeg2000(), nullptr, image);
  if (const uint8_t sync = packets_[frame.parts[0]].sync; sync == kSwathSync || sync == kTileSync)
    support::warn(warnings, "the image is one {} of a larger frame; the others are further images of the record",
                  sync == kSwathSync ? "swath" : "tile");
  if (frame.description) apply_irep(number_at(table(*frame.description), 8, 1), image);
  list_extras(frame, image);
  const auto xml_of = [&](size_t packet) {
    const j2k::Bytes bytes = table(packet);
    return std::string(bytes.begin(), bytes.end());
  };
  if (frame.own_items)
    formats::apply_items(formats::from_jp2_xml(xml_of(*frame.own_items)).value_or(formats::Items{}), image);
  if (image.time.empty()) image.time = time_of(frame);

  if (image.whole_marking().merged(marking_).to_string() != image.whole_marking().to_string() ||
      image.file_marking.empty())
    image.file_marking = image.file_marking.merged(marking_);
  const std::string location = frame.own_location ? xml_of(*frame.own_location) : "";
  return location.starts_with("<PAMDataset") ? formats::parse_aux_location(location) : formats::Georeference{};
}

}  // namespace nitf::stanag7023
