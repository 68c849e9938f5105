// A CADRG or CIB frame's image data, as its location table divides it (MIL-STD-2411, 5.2.2).
#include <algorithm>

#include "header/mask_table.hpp"
#include "header/rpf_location_table.hpp"
#include "image/storage.hpp"

namespace nitf::image {
namespace {

using rpf::ComponentId;

j2k::Bytes read_up_to(const j2k::Source& data, uint64_t offset, uint64_t length) {
  j2k::Bytes bytes(std::min(length, data.size() - std::min(offset, data.size())));
  if (!bytes.empty()) data.read(offset, bytes);
  return bytes;
}

/// A frame may have a mask subsection though IC is C4. It is a NITF mask table without IMDATOFF.
void read_mask_subsection(const Segment& segment, const rpf::LocationTable& table, uint64_t start, Storage& storage) {
  constexpr uint64_t kLengthsBytes = 6, kOffsetBytes = 4, kSubframeTableField = 20, kMostSubframes = 1 << 20;
  const j2k::Bytes lengths = read_up_to(*segment.data, start, kLengthsBytes + 1);
  const uint64_t record_bytes = rpf::number_at(lengths, 0, 2), pad_bits = rpf::number_at(lengths, 4, 2);
  if ((record_bytes != 0 && record_bytes != kOffsetBytes) || (pad_bits != 0 && pad_bits != 8)) return;
  if (pad_bits != 0) storage.mask.pad = rpf::number_at(lengths, kLengthsBytes, 1);

  const auto description = table.bytes(ComponentId::image_description);
  const uint64_t first = description.size() >= kSubframeTableField + kOffsetBytes
                             ? rpf::number_at(description, kSubframeTableField, kOffsetBytes)
                             : kLengthsBytes + pad_bits / 8;
  const uint64_t count = mask_record_count(segment.subheader);
  if (record_bytes == 0 || first == MaskTable::kAbsent || count > kMostSubframes) return;
  const j2k::Bytes offsets = read_up_to(*segment.data, start + first, count * kOffsetBytes);
  if (offsets.size() < count * kOffsetBytes) return;
  for (size_t at = 0; at < offsets.size(); at += kOffsetBytes) {
    storage.block_offsets.push_back(static_cast<uint32_t>(rpf::number_at(offsets, at, kOffsetBytes)));
    storage.mask.absent.push_back(storage.block_offsets.back() == MaskTable::kAbsent);
  }
}

}  // namespace

void read_rpf_sections(const Segment& segment, const Header& file_header, Storage& storage) {
  if (storage.ic != "C4" && storage.ic != "M4") return;
  const auto table = rpf::LocationTable::of_image(segment.subheader, file_header);
  if (!table) return;
  storage.palette_size =
      static_cast<uint32_t>(std::clamp<int64_t>(segment.subheader.integer_or("NELUT1", 0), 0, 65536));
  const auto find = [&](ComponentId id) { return table->offset_in(*storage.after_masks, id); };
  const auto display = find(ComponentId::display_parameters), subheader = find(ComponentId::compression_subheader),
             lookup = find(ComponentId::compression_lookup);
  if (!display || !subheader || !lookup) return;
  storage.sections = {.display_parameters = *display,
                      .compression_subheader = *subheader,
                      .lookup = *lookup,
                      .blocks = find(ComponentId::spatial_data)};
  const auto mask = table->offset_in(*segment.data, ComponentId::mask);
  if (mask && storage.ic == "C4") read_mask_subsection(segment, *table, *mask, storage);
}

}  // namespace nitf::image
