// BCHIPA, which ties the bands of a copy to those of the original.

#include <zlib.h>

#include <fmt/ranges.h>
#include "geo/support_data.hpp"
#include "product/metadata.hpp"
#include "product/records.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

/// A TRE has at most 99999 bytes, and each band takes 34.
constexpr size_t kMostChippedBands = 2900;

/// From the image's identity and the choice, so that a run can be repeated byte for byte. It is of version 8 (RFC
/// 9562).
std::string uuid_for(const Header& image, std::span<const uint32_t> bands) {
  const std::string seed =
      fmt::format("{}{}{}{}", image.raw("IID1"), image.raw("IID2"), image.raw("IDATIM"), fmt::join(bands, ","));
  std::string digits;
  for (uLong start = 0; start < 4; ++start)
    digits += fmt::format(
        "{:08x}", crc32_z(start * 0x9E3779B9 & UINT32_MAX, reinterpret_cast<const Bytef*>(seed.data()), seed.size()));
  return fmt::format("{}-{}-8{}-8{}-{}", digits.substr(0, 8), digits.substr(8, 4), digits.substr(13, 3),
                     digits.substr(17, 3), digits.substr(20));
}

}  // namespace

void record_band_choice(Header& image, std::span<const uint32_t> bands, j2k::Warnings& warnings) {
  const auto old_count = static_cast<size_t>(image.band_count());
  const std::optional<tre::Record> earlier = geo::find_record(image, "BCHIPA", warnings);
  const bool has_earlier = image.find_tre("BCHIPA") != nullptr;
  if (bands.size() > kMostChippedBands ||
      (has_earlier && (!earlier || earlier->entries("CURRENT_BANDS").size() != old_count))) {
    if (has_earlier)
      support::warn(warnings,
                    "BCHIPA cannot follow this choice of bands; it is kept, and still describes the old ones");
    return;
  }
  tre::Record record = earlier.value_or(tre::create("BCHIPA"));
  if (!earlier) {
    record.set("INCLUDE_A", "Y").set("TOT_ORIG_BANDS", old_count).set("INCLUDE_C", "Y");
    record.append("IMAGES").set("BWP_IS", image.integer_or("IDLVL", 1));
  }
  record.set("SDE_UUID", uuid_for(image, bands)).set("TOT_CURR_BANDS", bands.size());
  std::vector<tre::Group> current;
  for (const uint32_t band : bands) {
    tre::Group& entry = current.emplace_back(earlier ? earlier->entries("CURRENT_BANDS")[band] : tre::Group{});
    entry.set("CURR_BAND_NUMBER", current.size());
    if (!earlier)
      entry.set("SEMANTIC_SIZE", 0).set("MAPPING_TYPE", "IDENTICAL").append("SOURCES").set("ORIG_BND_NUM", band + 1);
  }
  record.loop("CURRENT_BANDS") = current;
  store(image, record);
}

}  // namespace nitf::product
