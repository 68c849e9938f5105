#include "syntax/part2/region_markers.hpp"

#include "support/fail.hpp"
#include "syntax/part2/fields.hpp"

namespace j2k::part2 {
namespace {

constexpr size_t kMostRegions = 256;

ScaledRegion read_region(const MarkerSegment& segment) {
  SegmentReader reader(segment);
  reader.read("Crgn", 2);
  const uint32_t style = reader.read("Srgn", 1, 0, 2);
  const int shift = reader.read("the shift", 1);
  if (style == 0 || shift > kMostRegionShift) {
    support::fail(ErrorKind::unsupported,
                  "RGN marker at byte {}: a Part 2 region of interest must have a shape and a shift of at most {}",
                  segment.offset, kMostRegionShift);
  }
  return {style == 2,
          shift,
          reader.read("XArgn", 4),
          reader.read("YArgn", 4),
          reader.read("XBrgn", 4),
          reader.read("YBrgn", 4)};
}

}  // namespace

std::vector<ScaledRegion> scaled_regions(const TileCoding& coding, uint32_t component) {
  std::vector<ScaledRegion> regions;
  for (const MarkerSegment* segment : segments_for(coding, marker::RGN, component))
    regions.push_back(read_region(*segment));
  if (regions.size() > kMostRegions)
    support::fail(ErrorKind::limit, "there are {} RGN shapes; the most is {}", regions.size(), kMostRegions);
  return regions;
}

int greatest_region_shift(const TileCoding& coding, uint32_t component) {
  int shift = 0;
  for (const ScaledRegion& region : scaled_regions(coding, component)) shift = std::max(shift, region.shift);
  return shift;
}

MarkerSegment write_region(const ScaledRegion& region) {
  Bytes body = {0xFF, 0xFF, uint8_t(region.ellipse ? 2 : 1), uint8_t(region.shift)};
  for (const uint32_t value : {region.x, region.y, region.width, region.height}) put(body, value, 4);
  return {marker::RGN, body};
}

}  // namespace j2k::part2
