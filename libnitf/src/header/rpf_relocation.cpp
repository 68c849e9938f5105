#include "header/rpf_relocation.hpp"

#include <algorithm>
#include <array>

#include "header/field_value.hpp"
#include "header/tre_area.hpp"
#include "support/fail.hpp"

namespace nitf::rpf {
namespace {

void write_offset(j2k::Sink& out, uint64_t at, uint64_t offset) {
  if (offset > UINT32_MAX) {
    support::fail(j2k::ErrorKind::request, "an RPF component would lie at byte {}, beyond the reach of its table",
                  offset);
  }
  std::array<uint8_t, 4> bytes{};
  for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<uint8_t>(offset >> (24 - 8 * i));
  out.write_at(at, bytes);
}

}  // namespace

Relocation::Relocation(const File& file) : header_(file.header.find_tre("RPFHDR")) {
  if (!header_ || header_->data.size() < kLocationSectionField + 4) return;
  const auto gather = [&](const Header& header) {
    for (const Tre& tre : header.tres()) {
      if (tre.tag.starts_with("RPF")) tres_.push_back(&tre);
    }
  };
  gather(file.header);
  bool quantized = false;
  for (const Segment& image : file.images) {
    gather(image.subheader);
    if (holder_) continue;
    holder_ = image.subheader.find_tre("RPFIMG");
    quantized = image.subheader.raw("IC").ends_with('4');
  }
  // A table of contents has no image.
  if (!holder_) holder_ = file.header.find_tre("RPFDES");
  // A TRE that was not read from a file has no old place to move from.
  if (holder_ && holder_->offset != 0) table_ = LocationTable::read(*holder_, file.header);
  // Another tool has decompressed this frame, so its table describes data that is gone.
  if (table_ && !table_->is_in_place() && !quantized) table_.reset();
}

void Relocation::note_tres(std::string_view bytes, uint64_t at) {
  for (const Tre* tre : tres_) {
    const std::string whole = fmt::format("{:<6}{:05}", tre->tag, tre->data.size()).append(as_text(tre->data));
    const size_t found = bytes.find(whole);
    if (found != std::string_view::npos && !move_of(tre))
      moves_.push_back({tre->offset, whole.size(), at + found, tre});
  }
}

void Relocation::note_copy(const j2k::Source& data, uint64_t at) {
  if (data.origin() != 0) moves_.push_back({data.origin(), data.size(), at, nullptr});
}

const Relocation::Move* Relocation::move_of(const Tre* tre) const {
  const auto found = std::ranges::find(moves_, tre, &Move::tre);
  return found == moves_.end() ? nullptr : &*found;
}

void Relocation::apply(j2k::Sink& out) const {
  const Move *header = move_of(header_), *holder = move_of(holder_);
  if (!table_ || !header || !holder) return;
  const uint64_t table_at = holder->to + kTrePrefix;
  write_offset(out, header->to + kTrePrefix + kLocationSectionField, table_at);
  for (const Component& component : table_->components()) {
    const uint64_t old = component.id == ComponentId::header ? header->from + kTrePrefix
                                                             : static_cast<uint64_t>(table_->true_location(component));
    const auto move = std::ranges::find_if(moves_, [&](const Move& one) { return old - one.from < one.length; });
    if (move != moves_.end()) write_offset(out, table_at + component.location_field, move->to + (old - move->from));
  }
}

}  // namespace nitf::rpf
