#include "packet/codestream.hpp"

#include <algorithm>

#include "j2k/detail/expansion.hpp"
#include "layout/area.hpp"
#include "layout/part2/capabilities.hpp"
#include "syntax/markers.hpp"

namespace j2k {

using support::fail;

Codestream::Codestream(SourcePtr source, const Limits& limits, Warnings& warnings)
    : source_(std::move(source)), limits_(limits) {
  Cursor cursor(*source_, {0, source_->size()});
  if (cursor.peek(2) != marker::SOC)
    fail(ErrorKind::malformed, "there is no JPEG 2000 codestream at byte {}: it must start with SOC, FF4F",
         source_->origin());
  cursor.u16();
  segments_ = scan_segments(cursor, marker::SOT, source_->origin());
  main_header_length_ = cursor.position();
  header_ = read_main_header(segments_, warnings);
  plm_ = read_plm(segments_);
  ppm_ = read_ppm(segments_);

  const Siz& siz = header_.siz;
  support::check_limit(siz.components.size(), limits.components, "components", "the number of components in SIZ");
  if (siz.tile_count() > kMaxTiles)
    fail(ErrorKind::limit, "SIZ at byte {} gives {} tiles, over the standard's limit of {}", segments_[0].offset,
         siz.tile_count(), kMaxTiles);
  support::check_limit(siz.tile_count(), limits.tiles, "tiles", "the number of tiles in SIZ");
  for (const Component& component : siz.components)
    support::check_limit(image_area(siz).subsampled(component.dx, component.dy).size(), limits.pixels, "pixels",
                         "the number of pixels in SIZ");
}

bool Codestream::has_main_segment(uint16_t code) const {
  return std::any_of(segments_.begin(), segments_.end(),
                     [code](const MarkerSegment& segment) { return segment.code == code; });
}

const TilePartDirectory& Codestream::tile_parts() const {
  {
    const std::lock_guard lock(mutex_);
    if (!tried_pointers_)
      from_pointers_ = TilePartDirectory::from_pointers(*source_, main_header_length_, header_.siz.tile_count(),
                                                        read_tlm(segments_));
    tried_pointers_ = true;
    if (from_pointers_) return *from_pointers_;
  }
  return walked_tile_parts();
}

const TilePartDirectory& Codestream::walked_tile_parts() const {
  const std::lock_guard lock(mutex_);
  if (walked_) return *walked_;
  walked_ = TilePartDirectory::by_walking(*source_, main_header_length_, header_.siz.tile_count());
  const std::vector<TilePartLength> tlm = read_tlm(segments_);
  const auto agrees = [](const TilePartLength& listed, const TilePartPlace& found) {
    return listed.tile == found.tile && listed.length == found.range.length;
  };
  if (has_main_segment(marker::TLM) && walked_->has_eoc &&
      !std::equal(tlm.begin(), tlm.end(), walked_->parts.begin(), walked_->parts.end(), agrees))
    support::warn(walked_->warnings,
                  "the TLM marker does not match the tile-parts; their own headers are used instead");
  return *walked_;
}

void check_expansion(const Codestream& codestream, const Selection& selection) {
  constexpr double kTileComponentCost = 1 << 10;
  const Siz& siz = codestream.main_header().siz;
  double samples = kTileComponentCost * tiles_touching(siz, selection.area).size() * siz.components.size();
  for (size_t band = 0; band < selection.bands.size(); ++band) {
    const Area area = selection.band_area(band, selection.area);
    samples += double(std::max(area.width(), support::kLeastRowSamples)) * area.height();
  }
  const uint64_t bytes = codestream.source().size() - codestream.main_header_length();
  if (!support::is_plausible_expansion(samples, bytes, codestream.limits())) {
    fail(ErrorKind::limit,
         "SIZ claims {} x {} pixels and {} components, over the limit for only {} bytes of tiles; if the file is "
         "sound, decode a window or raise the limit with --limit pixels=N",
         siz.x1 - siz.x0, siz.y1 - siz.y0, siz.components.size(), bytes);
  }
}

void check_supported(const TileCoding& coding) {
  if (coding.uses_part2()) return part2::check_extensions(coding);
  for (const HeaderSegments* header : {static_cast<const HeaderSegments*>(&coding.main()), &coding.tile()})
    for (const MarkerSegment& segment : header->others)
      if (marker::is_part2(segment.code))
        fail(ErrorKind::unsupported, "{} marker at byte {}: it belongs to JPEG 2000 Part 2, which Rsiz does not name",
             marker::name(segment.code), segment.offset);
  if (coding.cod().mct > 1 || coding.cod().other_flags)
    fail(ErrorKind::unsupported, "COD has Scod or a component transformation that Part 1 reserves");
  for (uint32_t component = 0; component < coding.siz().components.size(); ++component)
    if (coding.style(component).wavelet > kWavelet53)
      fail(ErrorKind::unsupported, "component {} uses wavelet {}, a Part 2 kernel", component,
           coding.style(component).wavelet);
}

}  // namespace j2k
