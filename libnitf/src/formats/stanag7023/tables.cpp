#include "formats/stanag7023/tables.hpp"

#include <algorithm>
#include <bit>

#include "formats/stanag7023/bytes.hpp"
#include "security/remarks.hpp"
#include "support/ascii.hpp"
#include "support/fail.hpp"

namespace nitf::stanag7023 {
namespace {

constexpr uint64_t kNullReal = UINT64_MAX;

/// Year, month, day, hour, minute and milliseconds; zeros for what is not known.
void put_time(j2k::Bytes& bytes, std::string_view time) {
  const auto part = [&](size_t at, size_t digits) {
    return support::parse_number<uint64_t>(time.substr(std::min(at, time.size()), digits)).value_or(0);
  };
  put_number(bytes, part(0, 4), 2);
  for (const size_t at : {4, 6, 8, 10}) put_number(bytes, part(at, 2), 1);
  put_number(bytes, 1000 * part(12, 2), 2);
}

}  // namespace

j2k::Bytes time_tag_table() {
  j2k::Bytes table;
  put_number(table, std::bit_cast<uint64_t>(0.001), 8);  // Seconds for each count.
  return table;
}

j2k::Bytes administration_table(const Description& image) {
  j2k::Bytes table;
  put_text(table, "NITFKIT", 8);
  put_time(table, image.time);
  put_number(table, 0, 4);  // No project, targets or requesters.
  return table;
}

j2k::Bytes security_table(const Description& image) {
  constexpr size_t kLevelBytes = 64, kAuthorityBytes = 60, kInstructionBytes = 1024;
  const Marking whole = image.whole_marking();
  const std::string sentence = security::sentence(image.marking, image.file_marking);
  if (sentence.size() > kInstructionBytes)
    support::fail(j2k::ErrorKind::request, "the security marking is too long for a STANAG 7023 record: {}", sentence);
  j2k::Bytes table;
  put_text(table, to_string(whole.classification().value_or(Classification::unclassified)), kLevelBytes);
  put_time(table, image.time);
  put_text(table, "", kAuthorityBytes);
  // The one field with room for caveats.
  put_text(table, sentence, kInstructionBytes);
  return table;
}

j2k::Bytes sensor_identity_table() {
  constexpr uint8_t kFraming = 1;
  j2k::Bytes table{kFraming};
  table.resize(35);
  return table;
}

j2k::Bytes sensor_elements_table(const Description& image) {
  j2k::Bytes table;
  for (size_t band = 0; band < image.bands.size(); ++band) {
    put_number(table, static_cast<uint64_t>(image.raster.bands[band].bits), 1);
    put_number(table, 0, 2);  // Bands are in sequence, so none has a bit offset.
    put_number(table, band, 2);
    const double metres = image.bands[band].wavelength * 1e-9;
    for (int end = 0; end < 2; ++end) put_number(table, metres > 0 ? std::bit_cast<uint64_t>(metres) : kNullReal, 8);
  }
  return table;
}

j2k::Bytes sensor_description_table(const j2k::RasterInfo& raster, size_t packets, const j2k::Bytes& earlier) {
  constexpr uint8_t kOn = 1, kBandSequential = 2, kNotInterlaced = 1;
  uint64_t pixel_bits = 0;
  for (const j2k::BandInfo& band : raster.bands) pixel_bits += static_cast<uint64_t>(band.bits);
  j2k::Bytes table;
  const auto keep = [&](size_t size, uint64_t otherwise) {
    put_number(table, earlier.size() >= table.size() + size ? number_at(earlier, table.size(), size) : otherwise, size);
  };
  put_number(table, raster.height, 4);
  keep(8, kNullReal);  // The active line time.
  // The line, the packets of a frame, one tile as large as the frame, and one swath.
  for (const uint64_t count : std::initializer_list<uint64_t>{raster.width, packets, raster.width, raster.height, 1, 1})
    put_number(table, count, 4);
  keep(1, kOn);
  put_number(table, std::min<uint64_t>(pixel_bits, UINT16_MAX), 2);
  put_number(table, raster.bands.size(), 2);
  put_number(table, raster.bands.size() > 1 ? kBandSequential : 0, 1);
  for (int field_of_view = 0; field_of_view < 2; ++field_of_view) keep(8, kNullReal);
  keep(1, kNotInterlaced);
  keep(2, 0);  // The scanning directions.
  return table;
}

}  // namespace nitf::stanag7023
