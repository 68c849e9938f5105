// libtiff and libgeotiff take longer to load than a small image takes to decode, and a directory is only a sorted list.
#include "nitf-decode/tiff_directory.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "support/checked.hpp"

namespace apps {
namespace {

enum Type : uint16_t { kAscii = 2, kShort = 3, kLong = 4, kDouble = 12, kLong8 = 16 };
enum Tag : uint16_t {
  kStripOffsets = 273,
  kStripByteCounts = 279,
  kModelPixelScale = 33550,
  kModelTiepoint = 33922,
  kModelTransformation = 34264,
  kGeoKeyDirectory = 34735,
  kRpcCoefficients = 50844,
};
constexpr int kWgs84 = 4326;

void append(j2k::Bytes& bytes, uint64_t value, size_t size) {
  for (size_t i = 0; i < size; ++i) bytes.push_back(static_cast<uint8_t>(value >> 8 * i));
}

void add_keys(TiffDirectory& directory, int epsg) {
  enum Key : uint16_t { kModelType = 1024, kRasterType = 1025, kGeographicType = 2048, kProjectedType = 3072 };
  constexpr uint16_t kProjected = 1, kGeographic = 2, kPixelIsArea = 1;
  const bool geographic = epsg == kWgs84;
  // clang-format off
  directory.set_shorts(kGeoKeyDirectory, {
      1, 1, 0, 3,  // Version 1.0, with three keys.
      kModelType, 0, 1, geographic ? kGeographic : kProjected,
      kRasterType, 0, 1, kPixelIsArea,
      geographic ? kGeographicType : kProjectedType, 0, 1, static_cast<uint16_t>(epsg)});
  // clang-format on
}

void add_transform(TiffDirectory& directory, const nitf::MapTransform& map) {
  const nitf::Affine& a = map.affine;
  if (a.xy == 0 && a.yx == 0 && a.xx > 0 && a.yy < 0) {
    directory.set_doubles(kModelPixelScale, {a.xx, -a.yy, 0});
    directory.set_doubles(kModelTiepoint, {0, 0, 0, a.x0, a.y0, 0});
  } else {
    directory.set_doubles(kModelTransformation, {a.xx, a.xy, 0, a.x0, a.yx, a.yy, 0, a.y0, 0, 0, 0, 0, 0, 0, 0, 1});
  }
  if (map.epsg != 0) add_keys(directory, map.epsg);
}

void add_tie_points(TiffDirectory& directory, const nitf::Corners& corners, double width, double height) {
  const nitf::Point pixels[] = {{0, 0}, {width, 0}, {width, height}, {0, height}};
  std::vector<double> points;
  for (size_t index = 0; index < corners.size(); ++index) {
    // Longitudes must not jump at the antimeridian.
    const double lon = corners[0].lon + std::remainder(corners[index].lon - corners[0].lon, 360);
    points.insert(points.end(), {pixels[index].x, pixels[index].y, 0, lon, corners[index].lat, 0});
  }
  directory.set_doubles(kModelTiepoint, points);
  add_keys(directory, kWgs84);
}

void add_rpc(TiffDirectory& directory, const nitf::Rpc& rpc) {
  std::vector<double> values = {rpc.error_bias,   rpc.error_random, rpc.line_offset,   rpc.sample_offset,
                                rpc.lat_offset,   rpc.lon_offset,   rpc.height_offset, rpc.line_scale,
                                rpc.sample_scale, rpc.lat_scale,    rpc.lon_scale,     rpc.height_scale};
  for (const auto* terms : {&rpc.line_numerator, &rpc.line_denominator, &rpc.sample_numerator, &rpc.sample_denominator})
    values.insert(values.end(), terms->begin(), terms->end());
  directory.set_doubles(kRpcCoefficients, values);
}

}  // namespace

void TiffDirectory::set_shorts(uint16_t tag, const std::vector<uint16_t>& values) {
  Entry& entry = entries_[tag] = {kShort, values.size()};
  for (const uint16_t value : values) append(entry.bytes, value, 2);
}

void TiffDirectory::set_long(uint16_t tag, uint32_t value) { append((entries_[tag] = {kLong, 1}).bytes, value, 4); }

void TiffDirectory::set_doubles(uint16_t tag, const std::vector<double>& values) {
  Entry& entry = entries_[tag] = {kDouble, values.size()};
  for (const double value : values) append(entry.bytes, std::bit_cast<uint64_t>(value), 8);
}

void TiffDirectory::set_text(uint16_t tag, std::string_view text) {
  (entries_[tag] = {kAscii, text.size() + 1, {text.begin(), text.end()}}).bytes.push_back(0);
}

void TiffDirectory::set_strips(uint64_t start, uint64_t length, uint64_t strip_length, bool big) {
  const Entry empty{big ? kLong8 : kLong, support::ceil_div(length, strip_length)};
  Entry& offsets = entries_[kStripOffsets] = empty;
  Entry& lengths = entries_[kStripByteCounts] = empty;
  for (uint64_t offset = 0; offset < length; offset += strip_length) {
    append(offsets.bytes, start + offset, big ? 8 : 4);
    append(lengths.bytes, std::min(strip_length, length - offset), big ? 8 : 4);
  }
}

j2k::Bytes TiffDirectory::serialise(bool big) const {
  const size_t word = big ? 8 : 4;
  j2k::Bytes head = big ? j2k::Bytes{'I', 'I', 43, 0, 8, 0, 0, 0} : j2k::Bytes{'I', 'I', 42, 0};
  append(head, head.size() + word, word);
  append(head, entries_.size(), big ? 8 : 2);
  const uint64_t values_start = head.size() + entries_.size() * (4 + 2 * word) + word;
  j2k::Bytes values;
  for (const auto& [tag, entry] : entries_) {
    append(head, tag, 2);
    append(head, entry.type, 2);
    append(head, entry.count, word);
    if (entry.bytes.size() <= word) {
      head.insert(head.end(), entry.bytes.begin(), entry.bytes.end());
      append(head, 0, word - entry.bytes.size());
    } else {
      append(head, values_start + values.size(), word);
      values.insert(values.end(), entry.bytes.begin(), entry.bytes.end());
      append(values, 0, values.size() % 2);
    }
  }
  append(head, 0, word);
  head.insert(head.end(), values.begin(), values.end());
  return head;
}

j2k::Bytes TiffDirectory::finish(uint64_t length, uint64_t strip_length) {
  // The kernel takes whole pages fastest.
  const uint64_t alignment = length >= uint64_t{1} << 20 ? 4096 : 8;
  const auto start_for = [&](bool big) {
    set_strips(0, length, strip_length, big);
    return support::ceil_div(serialise(big).size(), alignment) * alignment;
  };
  const bool big = start_for(false) + length > UINT32_MAX;
  const uint64_t start = start_for(big);
  set_strips(start, length, strip_length, big);
  j2k::Bytes head = serialise(big);
  head.resize(start);
  return head;
}

void add_geotiff_tags(TiffDirectory& directory, const nitf::Geometry& geometry, uint32_t width, uint32_t height) {
  if (const auto map = geometry.map()) {
    add_transform(directory, *map);
  } else if (geometry.kind() != nitf::Geometry::Kind::sensor) {
    add_tie_points(directory, geometry.footprint(), width, height);
  }
  if (const auto rpc = geometry.rpc()) add_rpc(directory, *rpc);
}

}  // namespace apps
