#include "validate/stanag7023.hpp"

#include <algorithm>

#include "formats/stanag7023/bytes.hpp"
#include "formats/stanag7023/record.hpp"
#include "j2k/detail/findings.hpp"
#include "j2k/stanag7023.hpp"

namespace nitf::validation {
namespace {

class RecordChecker {
 public:
  RecordChecker(const j2k::SourcePtr& source, const ValidationOptions& options, const j2k::Execution& execution)
      : record_(source, options.limits), options_(options), execution_(execution) {}

  j2k::Validation run() {
    for (const j2k::Warning& warning : record_.warnings()) {
      if (warning.damage) found_.add(support::finding_from("record-packet", kStandard, warning.message, 0));
    }
    check_packets();
    std::optional<std::vector<j2k::Profile>> met;
    for (const stanag7023::Frame& frame : record_.frames()) {
      const std::vector<j2k::Profile> own = check_frame(frame);
      if (!met) met = own;
      std::erase_if(*met, [&](j2k::Profile profile) { return std::ranges::count(own, profile) == 0; });
    }
    if (!met) {
      found_.add(support::finding_from("not-jpeg2000", "BPJ2K01.10 H.5", "the record has no JPEG 2000 frame", 0,
                                       options_.profile ? j2k::Severity::error : j2k::Severity::note));
    }
    return {found_.finish(), met.value_or(std::vector<j2k::Profile>())};
  }

 private:
  using Packet = stanag7023::Packet;
  static constexpr const char* kStandard = "STANAG 7023";

  void report(const char* rule, const char* clause, const Packet& packet, const char* field, const std::string& found,
              const std::string& wanted) {
    j2k::Finding finding{j2k::Severity::error, rule, clause, field, packet.offset, found, wanted};
    finding.message =
        support::finding_sentence(fmt::format("the {} of the {} packet", field, name_of(packet)), finding);
    found_.add(std::move(finding));
  }

  void check_packets() {
    const std::vector<Packet>& packets = record_.packets();
    uint64_t in_segment = 0, in_record = 0;
    for (size_t index = 0; index < packets.size(); ++index) {
      const Packet& packet = packets[index];
      if (!packet.has_sound_header)
        report("record-header-crc", kStandard, packet, "header CRC", "wrong", "that of the header");
      if (!has_sound_data(record_.source(), packet))
        report("record-data-crc", kStandard, packet, "data CRC", "wrong", "that of the table");
      if (index > 0) check_order(packets[index - 1], packet);
      in_segment += packet.length();
      in_record += packet.length();
      if (packet.table != stanag7023::kEndOfSegment && packet.table != stanag7023::kEndOfRecord) continue;
      const uint64_t stated = stanag7023::number_at(record_.table(index), 0, 8);
      const uint64_t length = packet.table == stanag7023::kEndOfRecord ? in_record : in_segment;
      if (stated != length)
        report("record-length", kStandard, packet, "size", std::to_string(stated), std::to_string(length));
      in_segment = 0;
    }
    if (!packets.empty() && packets.back().table != stanag7023::kEndOfRecord)
      report("record-end", kStandard, packets.back(), "successor", "absent", "an End of Record Marker");
  }

  void check_order(const Packet& before, const Packet& packet) {
    const int wanted = std::min(before.segment + (before.table == stanag7023::kEndOfSegment ? 1 : 0), UINT8_MAX);
    if (packet.segment != wanted)
      report("record-segment", kStandard, packet, "segment number", std::to_string(packet.segment),
             std::to_string(wanted));
  }

  std::vector<j2k::Profile> check_frame(const stanag7023::Frame& frame) {
    const j2k::SourcePtr codestream = record_.codestream(frame);
    j2k::CodestreamValidation checked = j2k::validate(
        codestream,
        {.profile = options_.profile.value_or(j2k::Profile::spje), .parsed = true, .limits = options_.limits},
        execution_);
    const bool is_sound = checked.valid();
    found_.add(std::move(checked.findings));
    for (const size_t part : frame.parts) {
      const Packet& packet = record_.packets()[part];
      if (!(packet.flags & stanag7023::kCompressed))
        report("record-compression", kStandard, packet, "compression flag", "clear", "set");
    }
    if (is_sound && !check_tables(frame, j2k::Image(codestream, {.limits = options_.limits}))) return {};
    return checked.profiles;
  }

  bool check_tables(const stanag7023::Frame& frame, const j2k::Image& image) {
    const Packet& first = record_.packets()[frame.parts[0]];
    j2k::Stanag7023Tables wanted;
    try {
      wanted = j2k::stanag7023_tables(image);
    } catch (const j2k::Error& error) {
      if (error.kind() != j2k::ErrorKind::request) throw;
      found_.add(support::finding_from("record-description", "BPJ2K01.10 Table H-4", error.what(), first.offset));
      return false;
    }
    bool agrees = true;
    const auto compare = [&](const char* rule, const char* clause, const char* name, std::optional<size_t> packet,
                             const j2k::Bytes& right, size_t optional_bytes) {
      const j2k::Bytes held = packet ? record_.table(*packet) : j2k::Bytes();
      const auto fixed = static_cast<ptrdiff_t>(right.size() - optional_bytes);
      if (held.size() == right.size() && std::equal(right.begin(), right.begin() + fixed, held.begin())) return;
      report(rule, clause, first, name, packet ? "unlike the codestream" : "absent",
             right.empty() ? "absent, as the image has tiles" : "as the codestream has it");
      agrees = false;
    };
    compare("record-compression", "BPJ2K01.10 H.5.1", "Sensor Compression table", frame.compression,
            wanted.sensor_compression, 0);
    compare("record-description", "BPJ2K01.10 H.5.2", "JPEG 2000 Description table", frame.description,
            wanted.description, 1);
    compare("record-index", "BPJ2K01.10 H.5.3", "JPEG 2000 Index table", frame.index, wanted.index, 0);
    return agrees;
  }

  const stanag7023::Record record_;
  const ValidationOptions& options_;
  const j2k::Execution& execution_;
  support::FindingList found_;
};

}  // namespace

j2k::Validation check_stanag7023(const j2k::SourcePtr& source, const ValidationOptions& options,
                                 const j2k::Execution& execution) {
  return RecordChecker(source, options, execution).run();
}

}  // namespace nitf::validation
