#include "formats/jp2/location.hpp"

#include <array>
#include <cstring>

#include "formats/geotiff/location.hpp"
#include "formats/jp2/box_bytes.hpp"
#include "formats/jp2/gml.hpp"
#include "formats/jp2/resample_geojp2.hpp"
#include "geo/plane.hpp"
#include "header/field_value.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

constexpr std::string_view kGeoJp2 = "\xB1\x4B\xF8\xBD\x08\x3D\x4B\x43\xA5\xAE\x8C\xD7\xD5\xA6\xCE\x03",
                           kWorldFile = "\x96\xA9\xF1\xF1\xDC\x98\x40\x2D\xA7\xAE\xD6\x8E\x34\x45\x18\x09";
/// The six numbers of a world file lie here in its box, little-endian.
constexpr size_t kWorldNumbers = 38;
using WorldNumbers = std::array<double, 6>;

enum class LocationBox { geojp2, gml, world_file, none };

LocationBox kind_of(const j2k::Source& source, const j2k::Box& box) {
  if ((box.type != "uuid" && box.type != "asoc") || box.content.length <= kGeoJp2.size()) return LocationBox::none;
  const std::string start = read_text(source, box.content.offset, kGeoJp2.size());
  if (box.type == "asoc") return start.ends_with("lbl gml.data") ? LocationBox::gml : LocationBox::none;
  if (start == kWorldFile && box.content.length >= kWorldNumbers + sizeof(WorldNumbers)) return LocationBox::world_file;
  return start == kGeoJp2 ? LocationBox::geojp2 : LocationBox::none;
}

std::string content_of(const j2k::Source& source, const j2k::Box& box) {
  return read_text(source, box.content.offset, std::min(box.content.length, kLargestMetadataBox));
}

Affine world_box_affine(const std::string& content) {
  WorldNumbers numbers;
  std::memcpy(numbers.data(), &content[kWorldNumbers], sizeof numbers);
  return from_world_file(numbers);
}

Georeference read_box(const j2k::SourcePtr& source, const j2k::Box& box, LocationBox kind, j2k::Warnings& warnings) {
  if (kind == LocationBox::gml) return read_gml(content_of(*source, box), warnings);
  if (kind == LocationBox::world_file) return {world_box_affine(content_of(*source, box))};
  const j2k::ByteRange tiff{box.content.offset + kGeoJp2.size(), box.content.length - kGeoJp2.size()};
  return read_geotiff(TiffHandle(j2k::open_range(source, tiff), {}), warnings);
}

j2k::Bytes geojp2_box(const Georeference& location) {
  MemoryTiff tiff;
  tiff.set(TIFFTAG_IMAGEWIDTH, 1U);
  tiff.set(TIFFTAG_IMAGELENGTH, 1U);
  tiff.set(TIFFTAG_TILEWIDTH, 16U);
  tiff.set(TIFFTAG_TILELENGTH, 16U);
  tiff.set(TIFFTAG_BITSPERSAMPLE, 1);
  tiff.set(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  GeoTiffTags(location).write(tiff);
  std::array<uint8_t, 32> pixels{};
  tiff.check(libtiff().TIFFWriteEncodedTile(tiff.get(), 0, pixels.data(), pixels.size()) >= 0 &&
             libtiff().TIFFWriteDirectory(tiff.get()));
  j2k::Bytes box;
  put_box(box, "uuid", std::string(kGeoJp2).append(as_text(tiff.bytes())));
  return box;
}

}  // namespace

Georeference read_jp2_location(const j2k::SourcePtr& source, const j2k::Jp2& jp2, j2k::Warnings& warnings) {
  Georeference location;
  for (const LocationBox kind : {LocationBox::geojp2, LocationBox::gml, LocationBox::world_file}) {
    for (const j2k::Box& box : jp2.boxes) {
      if (location.places_pixels() && location.system.is_known()) return location;
      if (kind_of(*source, box) != kind) continue;
      try {
        Georeference found = read_box(source, box, kind, warnings);
        // A box that names its system is worth more than an earlier one that does not.
        if (found.places_pixels() && found.system.is_known()) std::swap(location, found);
        location.fill_from(found);
      } catch (const j2k::Error& error) {
        if (error.kind() == j2k::ErrorKind::io) throw;
        support::warn(warnings, "the location in the box at byte {} is not read: {}",
                      source->origin() + box.whole.offset, error.what());
      }
    }
  }
  return location;
}

j2k::Bytes location_boxes(const Georeference& location, uint32_t width, uint32_t height) {
  if (!location.places_pixels() && !location.rpc) return {};
  j2k::Bytes boxes = geojp2_box(location);
  const j2k::Bytes gml = gml_box(location, width, height);
  boxes.insert(boxes.end(), gml.begin(), gml.end());
  return boxes;
}

bool holds_location(const j2k::Source& source, const j2k::Box& box) {
  return kind_of(source, box) != LocationBox::none;
}

j2k::Bytes resampled_location_box(const j2k::Source& source, const j2k::Box& box, const Sampling& sampling,
                                  j2k::Warnings& warnings) {
  const LocationBox kind = kind_of(source, box);
  std::optional<std::string> content = content_of(source, box);
  if (kind == LocationBox::gml) {
    content = resample_gml(*content, sampling);
  } else if (kind == LocationBox::world_file) {
    const Affine moved = geo::compose(world_box_affine(*content), geo::to_affine(sampling));
    const Point centre = moved({0.5, 0.5});
    const WorldNumbers numbers{moved.xx, moved.yx, moved.xy, moved.yy, centre.x, centre.y};
    std::memcpy(&(*content)[kWorldNumbers], numbers.data(), sizeof numbers);
  } else if (!resample_geojp2(
                 std::span(reinterpret_cast<uint8_t*>(content->data()), content->size()).subspan(kGeoJp2.size()),
                 sampling)) {
    content.reset();
  }
  j2k::Bytes moved;
  if (content) {
    put_box(moved, box.type, *content);
  } else {
    support::warn(warnings, "the {} box at byte {} is left out, as it places the old pixels",
                  kind == LocationBox::gml ? "GMLJP2" : "georeferencing", source.origin() + box.whole.offset);
  }
  return moved;
}

}  // namespace nitf::formats
