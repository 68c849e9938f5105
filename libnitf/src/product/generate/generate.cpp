#include "nitf/generate.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "j2k/detail/sample_type.hpp"
#include "nitf/image.hpp"
#include "product/generate/assembly.hpp"
#include "product/generate/picture.hpp"
#include "product/metadata.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

using j2k::ErrorKind;
using product::Pixels;
using support::fail;
using support::warn;

bool is_bare(Container container) { return container == Container::codestream || container == Container::jp2; }

/// Finds the depth that all samples fit.
class DepthMeter final : public j2k::RasterSink {
 public:
  void begin(const j2k::RasterInfo& info) override { info_ = info; }
  void write(std::span<const j2k::BandRows> strip) override {
    for (const j2k::BandRows& rows : strip) {
      for (size_t row = 0; row < rows.count; ++row) measure(rows.data + row * rows.stride);
    }
  }
  int bits() const { return static_cast<int>(std::bit_width(used_)) + info_.bands[0].is_signed; }

 private:
  void measure(const uint8_t* row) {
    support::with_real_type(info_.type, [&]<class Sample>(Sample) {
      if constexpr (std::is_integral_v<Sample>) {
        Sample used = 0;
        for (const Sample sample : std::span(reinterpret_cast<const Sample*>(row), info_.width)) {
          used |= std::cmp_less(sample, 0) ? ~sample : sample;
        }
        used_ |= used;
      }
    });
  }

  j2k::RasterInfo info_;
  uint64_t used_ = 0;
};

/// Some producers store samples that are wider than their ABPP.
std::optional<int> true_depth(const Image& image, const Header& subheader, int threads, j2k::Warnings& warnings) {
  const int declared = image.info().bands[0].bits;
  if (image.jpeg2000() || image.info().type >= j2k::SampleType::f32 || declared >= subheader.integer_or("NBPP", 0)) {
    return std::nullopt;
  }
  DepthMeter meter;
  image.decode({}, meter, {threads});
  if (meter.bits() <= declared) return std::nullopt;
  warn(warnings, "ABPP is {}, but the samples need {} bits; all are kept", declared, meter.bits());
  return meter.bits();
}

uint64_t overlap(const j2k::Rect& a, const j2k::Rect& b) {
  const auto along = [](uint32_t from, uint32_t length, uint32_t other, uint32_t other_length) -> uint64_t {
    const uint32_t start = std::max(from, other), end = std::min(from + length, other + other_length);
    return end > start ? end - start : 0;
  };
  return along(a.x, a.width, b.x, b.width) * along(a.y, a.height, b.y, b.height);
}

/// The pad code as a sample, if there is one and a sample of `bits` bits can have it.
std::optional<int64_t> pad_value(const Image& image, int bits) {
  const std::optional<uint64_t>& code = image.mask().pad;
  if (!code || bits >= 64) return std::nullopt;
  const bool fits = *code >> bits == 0;
  if (!image.info().bands[0].is_signed) return fits ? std::optional(static_cast<int64_t>(*code)) : std::nullopt;
  const int spare = 64 - (fits ? bits : static_cast<int>(8 * j2k::sample_size(image.info().type)));
  return static_cast<int64_t>(*code << spare) >> spare;
}

/// The input's pad pixels stay pad pixels, and tiles that lie wholly in its absent blocks stay absent.
void inherit_mask(const Image& image, int bits, j2k::EncodeOptions& coding, j2k::Warnings& warnings) {
  if (coding.nodata || coding.leave_empty) return;
  coding.nodata = pad_value(image, bits);
  const std::vector<j2k::Rect> absent = image.absent_areas();
  if (absent.empty() || coding.nodata) return;
  warn(warnings, "where absent blocks fill only part of a tile, they become pixels of 0, which are not transparent");
  coding.leave_empty = [absent](const j2k::Rect& tile) {
    uint64_t covered = 0;
    for (const j2k::Rect& area : absent) covered += overlap(area, tile);
    return covered == uint64_t{tile.width} * tile.height;
  };
}

bool has_lut(const Header& image) {
  return std::ranges::any_of(image.fields(), [](const Field& field) { return field.name.starts_with("LUTD"); });
}

/// One image of a NITF, ready to be compressed.
struct Recoding {
  size_t index;
  Header subheader;
  product::Compression compression;
};

Recoding plan_recoding(const File& input, size_t index, Header subheader, const GenerateOptions& options,
                       const j2k::OpenOptions& open, product::Workshop& workshop) {
  j2k::Warnings& warnings = workshop.result.warnings;
  const Image image(input, index, open);
  support::append(warnings, image.warnings());
  if (image.converts_to_rgb()) product::describe_as_rgb(subheader);
  j2k::EncodeOptions coding = options.coding;
  const PictureInfo colours = product::colours_of(subheader);
  product::choose_colour_transform(coding, colours.colour);
  if (!coding.lossless && has_lut(subheader) && (!colours.palette.empty() || image.info().bands[0].bits == 1)) {
    warn(warnings, "image {} is coded without loss, since its samples are indexes of a look-up table", index + 1);
    coding.lossless = true;
    coding.main.coding = {};
  }
  const int threads = workshop.execution.threads;
  const std::optional<int> bits = options.bits ? options.bits : true_depth(image, subheader, threads, warnings);
  Pixels pixels = product::with_depth(image.stream({}, threads, &warnings), bits);
  inherit_mask(image, pixels->info().bands[0].bits, coding, warnings);
  pixels = product::with_codable_sampling(pixels, coding, warnings);
  return {index, std::move(subheader), product::Compression(pixels, coding, options.segment_rows)};
}

/// Where there are several images, one that cannot be compressed is kept as it is.
std::vector<Recoding> plan_recodings(const File& input, const GenerateOptions& options, const j2k::OpenOptions& open,
                                     product::Assembly& assembly) {
  std::vector<Recoding> recodings;
  std::exception_ptr first_failure;
  for (size_t index = 0; index < input.images.size(); ++index) {
    if (options.image.value_or(index) != index) continue;
    try {
      recodings.push_back(
          plan_recoding(input, index, assembly.file.images[index].subheader, options, open, assembly.workshop));
    } catch (const j2k::Error& error) {
      if (error.kind() != ErrorKind::request && error.kind() != ErrorKind::unsupported) throw;
      if (!first_failure) first_failure = std::current_exception();
      warn(assembly.warnings(), "image {} is kept as it is: {}", index + 1, error.what());
    }
  }
  if (recodings.empty()) std::rethrow_exception(first_failure);
  return recodings;
}

void note_lost_marking(const PictureInfo& picture, j2k::EncodeOptions& coding, j2k::Warnings& warnings) {
  for (const auto* header : {&picture.file_marking, &picture.image_marking}) {
    const std::string marking = *header ? security_marking(**header) : "UNCLASSIFIED";
    if (marking == "UNCLASSIFIED") continue;
    warn(warnings, "only a NITF has security fields; the marking {} is kept as a comment", marking);
    std::string text = marking;
    std::ranges::replace_if(
        text, [](unsigned char c) { return c < ' ' || c >= 0x7F; }, '?');
    coding.main.comments.push_back({text});
  }
}

GenerateResult generate_bare(Pixels pixels, PictureInfo picture, const GenerateOptions& options, j2k::Sink& sink,
                             const j2k::Execution& execution) {
  j2k::EncodeOptions coding = options.coding;
  if (!options.set.empty() || !options.tres.empty() || !options.texts.empty() || !options.des.empty() ||
      coding.nodata) {
    fail(ErrorKind::request, "fields, TREs, texts, DESs and masks need a NITF or NSIF file");
  }
  GenerateResult result;
  coding.jp2 = options.container == Container::jp2;
  if (coding.jp2_colour_space == 0) {
    using Space = j2k::ColourSpecification;
    constexpr uint32_t kSpaces[] = {Space::kGrey, Space::kSrgb, Space::kSycc};
    coding.jp2_colour_space = kSpaces[static_cast<size_t>(picture.colour)];
  }
  product::choose_colour_transform(coding, picture.colour);
  note_lost_marking(picture, coding, result.warnings);
  if (coding.jp2 && picture.map && picture.map->epsg != 0) {
    const j2k::Bytes box = product::geojp2_box(*picture.map);
    coding.jp2_boxes.insert(coding.jp2_boxes.end(), box.begin(), box.end());
    picture.map.reset();
    picture.corners.reset();
  }
  if (picture.map || picture.corners || picture.rpc) {
    warn(result.warnings, "the output has no place for the image's {}; a NITF would keep it",
         picture.rpc ? "RPC model" : "location");
  }
  pixels = product::with_codable_sampling(pixels, coding, result.warnings);
  result.codestreams.push_back(j2k::encode(*pixels, coding, sink, execution));
  support::append(result.warnings, result.codestreams[0].plan.warnings);
  return result;
}

GenerateResult generate_bare(const File& input, GenerateOptions options, j2k::Sink& sink,
                             const j2k::Execution& execution, const j2k::OpenOptions& open) {
  const size_t index = options.image.value_or(0);
  const Header& subheader = input.images[index].subheader;
  const Image image(input, index, open);
  j2k::Warnings warnings = image.warnings();
  warn(warnings, "only the pixels of image {} are kept, without the NITF's fields, TREs and other segments", index + 1);
  PictureInfo picture = product::colours_of(subheader);
  if (image.converts_to_rgb()) picture.colour = PictureInfo::Colour::rgb;
  if (const auto geometry = Geometry::of(input, index, &warnings)) {
    picture.map = geometry->map();
    picture.corners = geometry->corners();
  }
  picture.file_marking = input.header;
  picture.image_marking = subheader;
  if (!options.bits) options.bits = true_depth(image, subheader, execution.threads, warnings);
  GenerateResult result = generate(*image.stream({}, execution.threads, &warnings), picture, options, sink, execution);
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

}  // namespace

GenerateResult generate(j2k::RasterSource& source, const PictureInfo& given, const GenerateOptions& options,
                        j2k::Sink& sink, const j2k::Execution& execution) {
  product::check_picture(given, source.info().bands.size());
  PictureInfo picture = given;
  Pixels pixels = product::with_depth(Pixels(Pixels(), &source), options.bits);
  // Indexes survive only where there is a look-up table and no loss.
  const bool keeps_indexes =
      !is_bare(options.container) && options.coding.lossless && product::fits_lut(picture.palette);
  if (!picture.palette.empty() && !keeps_indexes) {
    pixels = product::with_palette_applied(pixels, picture.palette);
    if (picture.palette.size() == 3) picture.colour = PictureInfo::Colour::rgb;
    picture.palette.clear();
  }
  if (is_bare(options.container)) return generate_bare(pixels, picture, options, sink, execution);

  product::Assembly assembly(picture, options, execution);
  j2k::EncodeOptions coding = options.coding;
  product::choose_colour_transform(coding, picture.colour);
  pixels = product::with_codable_sampling(pixels, coding, assembly.warnings());
  const product::Compression compression(pixels, coding, options.segment_rows);
  compression.describe(assembly.file.images[0].subheader);
  product::describe_picture(assembly.file.images[0].subheader, picture, assembly.warnings());
  assembly.finish_image(0);
  compression.install(assembly.file, 0, nullptr, assembly.workshop);
  return assembly.write(sink);
}

GenerateResult generate(const File& input, const GenerateOptions& options, j2k::Sink& sink,
                        const j2k::Execution& execution, const j2k::OpenOptions& open) {
  if (input.images.empty()) fail(ErrorKind::request, "the file has no image to compress");
  if (options.image.value_or(0) >= input.images.size()) {
    fail(ErrorKind::request, "there is no image {}: the file has {}", options.image.value_or(0) + 1,
         input.images.size());
  }
  if (is_bare(options.container)) return generate_bare(input, options, sink, execution, open);
  product::Assembly assembly(input, options, execution);
  for (Recoding& recoding : plan_recodings(input, options, open, assembly)) {
    const size_t index = recoding.index + assembly.workshop.result.segments_added;
    Header& subheader = assembly.file.images[index].subheader;
    // Splitting an earlier image may have moved the levels.
    for (const char* name : {"IDLVL", "IALVL"}) recoding.subheader.set_raw(name, subheader.raw(name));
    subheader = recoding.subheader;
    recoding.compression.describe(subheader);
    assembly.finish_image(index);
    recoding.compression.install(assembly.file, index, &recoding.subheader, assembly.workshop);
  }
  return assembly.write(sink);
}

}  // namespace nitf
