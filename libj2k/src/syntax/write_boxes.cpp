#include <algorithm>

#include "j2k/jp2.hpp"
#include "j2k/write_jp2.hpp"
#include "support/fail.hpp"
#include "syntax/cursor.hpp"
#include "syntax/parameters.hpp"

namespace j2k {
namespace {

constexpr size_t kBoxHeader = 8;

Bytes bytes_of(std::string_view text) { return {text.begin(), text.end()}; }

void put_box(Bytes& out, std::string_view type, const Bytes& content) {
  put(out, kBoxHeader + content.size(), 4);
  put(out, bytes_of(type));
  put(out, content);
}

// T.801 M.11.7.8.
Bytes binary32_formats(size_t channels) {
  constexpr uint16_t kBinary32 = 0x4017;
  Bytes content;
  put(content, channels, 2);
  for (size_t channel = 0; channel < channels; ++channel) put(content, channel << 16 | kBinary32, 4);
  return content;
}

Bytes header_boxes(const Jp2Description& image) {
  Bytes depths;
  for (const Component& component : image.components) depths.push_back((component.bits - 1) | component.is_signed << 7);
  const bool alike = std::adjacent_find(depths.begin(), depths.end(), std::not_equal_to()) == depths.end();
  const uint32_t guess = depths.size() >= 3 ? ColourSpecification::kSrgb : ColourSpecification::kGrey;
  const bool guessed = image.colour_space == 0 && depths.size() != 1 && depths.size() != 3;
  constexpr uint8_t kCompression = 7, kVaryingDepth = 255, kEnumerated = 1;

  Bytes ihdr, colr = {kEnumerated, 0, 0}, boxes;
  put(ihdr, image.height, 4);
  put(ihdr, image.width, 4);
  put(ihdr, depths.size(), 2);
  put(ihdr, Bytes{alike ? depths[0] : kVaryingDepth, kCompression, guessed, 0});
  put(colr, image.colour_space ? image.colour_space : guess, 4);
  put_box(boxes, "ihdr", ihdr);
  if (!alike) put_box(boxes, "bpcc", depths);
  put_box(boxes, "colr", colr);
  if (image.floating_point) put_box(boxes, "pxfm", binary32_formats(depths.size()));
  put(boxes, image.header_boxes);
  return boxes;
}

// T.801 M.11.1. Each feature has a bit of the masks to itself, so all are needed.
Bytes reader_requirements(const Jp2Description& image) {
  constexpr uint8_t kMask = 0x80, kExtensions = 6, kFloatingPoint = 81, kPart15 = 86;
  Bytes features = {kExtensions}, content = {1, 0, 0};
  if (image.floating_point) features.push_back(kFloatingPoint);
  if (image.rsiz & kRsizPart15) features.push_back(kPart15);
  put(content, features.size(), 2);
  for (size_t index = 0; index < features.size(); ++index) {
    put(content, Bytes{0, features[index], uint8_t(kMask >> index)});
    content[2] = content[1] |= kMask >> index;
  }
  put(content, 0, 2);
  return content;
}

}  // namespace

void write_jp2(const Jp2Description& image, Sink& sink, const std::function<void()>& write_codestream) {
  using namespace std::string_view_literals;
  if (image.components.empty()) support::fail(ErrorKind::request, "a JP2 file needs at least one band");
  Bytes boxes;
  put_box(boxes, "jP  ", bytes_of("\r\n\x87\n"));
  if (image.rsiz & kRsizPart2) {
    put_box(boxes, "ftyp", bytes_of("jpx \0\0\0\1jpx "sv));
    put_box(boxes, "rreq", reader_requirements(image));
  } else {
    put_box(boxes, "ftyp", bytes_of(image.rsiz & kRsizPart15 ? "jph \0\0\0\0jph "sv : "jp2 \0\0\0\0jp2 "sv));
  }
  put_box(boxes, "jp2h", header_boxes(image));
  put(boxes, image.boxes);
  const uint64_t start = sink.size() + boxes.size();
  put_box(boxes, "jp2c", {});
  sink.write(boxes);
  write_codestream();

  // A length of 0 means "to the end of the file", and serves where 32 bits do not.
  const uint64_t length = sink.size() - start;
  Bytes field;
  put(field, length > UINT32_MAX ? 0 : length, 4);
  sink.write_at(start, field);
}

}  // namespace j2k
