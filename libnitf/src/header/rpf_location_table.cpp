#include "header/rpf_location_table.hpp"

#include <algorithm>

#include "header/tre_area.hpp"

namespace nitf::rpf {
namespace {

constexpr size_t kSectionHeaderBytes = 14, kLocationRecordBytes = 10;

}  // namespace

uint64_t number_at(std::span<const uint8_t> bytes, size_t at, size_t count) {
  uint64_t value = 0;
  for (size_t i = at; i < at + count; ++i) value = value << 8 | (i < bytes.size() ? bytes[i] : 0);
  return value;
}

std::optional<LocationTable> LocationTable::read(const Tre& holder, const Header& file_header) {
  const std::span<const uint8_t> data = holder.data;
  const uint64_t first = number_at(data, 2, 4), count = number_at(data, 6, 2);
  if (number_at(data, 8, 2) != kLocationRecordBytes || first < kSectionHeaderBytes || count == 0 ||
      first + count * kLocationRecordBytes > data.size()) {
    return std::nullopt;
  }
  LocationTable table;
  table.holder_ = &holder;
  for (size_t at = first; table.components_.size() < count; at += kLocationRecordBytes) {
    table.components_.push_back({.id = static_cast<ComponentId>(number_at(data, at, 2)),
                                 .length = static_cast<uint32_t>(number_at(data, at + 2, 4)),
                                 .location = static_cast<uint32_t>(number_at(data, at + 6, 4)),
                                 .location_field = at + 6});
  }
  const Tre* header = file_header.find_tre("RPFHDR");
  const uint64_t claimed = header ? number_at(header->data, kLocationSectionField, 4) : 0;
  if (claimed != 0) table.drift_ = static_cast<int64_t>(holder.offset + kTrePrefix) - static_cast<int64_t>(claimed);
  return table;
}

std::optional<LocationTable> LocationTable::of_image(const Header& image, const Header& file_header) {
  const Tre* holder = image.find_tre("RPFIMG");
  return holder ? read(*holder, file_header) : std::nullopt;
}

const Component* LocationTable::find(ComponentId id) const {
  const auto found = std::ranges::find(components_, id, &Component::id);
  return found == components_.end() ? nullptr : &*found;
}

std::span<const uint8_t> LocationTable::bytes(ComponentId id) const {
  const Component* component = find(id);
  if (!component) return {};
  const int64_t start = true_location(*component) - static_cast<int64_t>(holder_->offset + kTrePrefix);
  if (start < 0 || static_cast<uint64_t>(start) + component->length > holder_->data.size()) return {};
  return std::span(holder_->data).subspan(start, component->length);
}

std::optional<uint64_t> LocationTable::offset_in(const j2k::Source& data, ComponentId id) const {
  const Component* component = find(id);
  if (!component) return std::nullopt;
  const int64_t start = true_location(*component) - static_cast<int64_t>(data.origin());
  if (start < 0 || static_cast<uint64_t>(start) >= data.size()) return std::nullopt;
  return start;
}

}  // namespace nitf::rpf
