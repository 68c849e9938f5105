#include "describe/bare.hpp"

#include <map>

#include "dataset/access.hpp"
#include "describe/codestream.hpp"
#include "describe/values.hpp"
#include "formats/stanag7023/record.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

using namespace values;

Value describe_raster(const j2k::RasterInfo& raster) {
  Value result = object();
  add(result, "width", raster.width);
  add(result, "height", raster.height);
  add(result, "bands", raster.bands.size());
  add(result, "bits", raster.bands[0].bits);
  return result;
}

Value describe_marking(const Marking& marking) { return marking.empty() ? Value{} : of(marking.to_string()); }

/// `coded` has the members that say how it is stored.
Value describe_picture(const Description& picture, j2k::ByteRange data, const Value& coded) {
  Value image = object();
  add(image, "subheader", object());
  add(image, "tres", list());
  add(image, "data_offset", data.offset);
  add(image, "data_length", data.length);
  add(image, "location",
      picture.location && picture.location->is_on_earth() ? describe_location(*picture.location) : Value{});
  add(image, "security", describe_marking(picture.marking.empty() ? picture.file_marking : picture.marking));
  add(image, "time", picture.time.empty() ? Value{} : Value{picture.time});
  image.items.insert(image.items.end(), coded.items.begin(), coded.items.end());
  return image;
}

void add_file(Value& root, std::string_view format, const Marking& marking, Value images) {
  add(root, "format", format);
  add(root, "security", describe_marking(marking));
  add(root, "header", object());
  add(root, "tres", list());
  add(root, "images", std::move(images));
}

Value count_tables(const stanag7023::Record& record) {
  std::map<std::string, size_t> counts;
  for (const stanag7023::Packet& packet : record.packets()) ++counts[name_of(packet)];
  Value tables = object();
  for (const auto& [name, count] : counts) add(tables, name, count);
  return tables;
}

void describe_record(const j2k::SourcePtr& source, const DescribeOptions& options, Value& root,
                     j2k::Warnings& warnings) {
  const stanag7023::Record record(source, options.limits);
  warnings = record.warnings();
  Marking marking = record.marking();
  const auto describe_frame = [&](const stanag7023::Frame& frame) {
    const stanag7023::Packet& first = record.packets()[frame.parts[0]];
    const j2k::SourcePtr bytes = record.codestream(frame);
    Description picture;
    Value coded = object();
    add(coded, "sensor", first.sensor().value_or(0));
    try {
      const Image image(bytes, {.limits = options.limits});
      const formats::Georeference place = record.describe(frame, image, picture, warnings);
      picture.location = formats::geometry_of(place, image.info().width, image.info().height, warnings);
      describe_jpeg2000(*image.jpeg2000(), true, options, coded, warnings);
    } catch (const j2k::Error& error) {
      if (error.kind() == j2k::ErrorKind::io || error.kind() == j2k::ErrorKind::limit) throw;
      support::warn_damage(warnings, "the frame at byte {}: {}", first.offset, error.what());
    }
    marking = marking.merged(picture.whole_marking());
    return describe_picture(picture, {source->origin() + first.data.offset, bytes->size()}, coded);
  };
  Value images = list_of(record.frames(), describe_frame);
  add_file(root, "STANAG 7023", marking, std::move(images));
  add(root, "tables", count_tables(record));
}

}  // namespace

Value describe_location(const Geometry& geometry) {
  Value result = object();
  add(result, "model", geometry.model());
  add(result, "corners", list_of(geometry.corners(), [](LonLat corner) {
        return list_of(std::array{corner.lon, corner.lat});
      }));
  return result;
}

void describe_bare(const j2k::SourcePtr& source, const DescribeOptions& options, Value& root, j2k::Warnings& warnings) {
  if (stanag7023::is_record(*source)) return describe_record(source, options, root, warnings);
  const bool is_jpeg2000 = j2k::is_jpeg2000(*source);
  Value coded = object();
  Description picture;
  if (!is_jpeg2000 || !describe_referring_jpx(*source, options, coded, warnings)) {
    const Dataset dataset(source, {.path = options.path, .open = {.limits = options.limits}});
    picture = dataset.description();
    support::append(warnings, dataset.warnings());
    if (is_jpeg2000) describe_jpeg2000(*dataset.image().jpeg2000(), false, options, coded, warnings);
    if (!is_jpeg2000) add(coded, "raster", describe_raster(picture.raster));
  }
  const Value image = describe_picture(picture, {source->origin(), source->size()}, coded);
  const std::string_view coded_format = image["jp2"].is_null() ? "JPEG 2000 codestream" : "JP2";
  add_file(root, is_jpeg2000 ? coded_format : dataset::format_name(*source), picture.whole_marking(),
           list_of(std::span(&image, 1)));
}

}  // namespace nitf
