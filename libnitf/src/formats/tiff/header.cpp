#include "formats/tiff/header.hpp"

#include <algorithm>

#include "formats/item_xml.hpp"
#include "formats/row_packer.hpp"
#include "formats/tiff/metadata.hpp"
#include "formats/times.hpp"
#include "security/remarks.hpp"
#include "support/fail.hpp"

namespace nitf::formats {
namespace {

int sample_format(j2k::SampleType type) {
  using j2k::SampleType;
  if (type == SampleType::c64) return SAMPLEFORMAT_COMPLEXIEEEFP;
  if (type == SampleType::f32 || type == SampleType::f64) return SAMPLEFORMAT_IEEEFP;
  const bool is_signed = type == j2k::integer_type(static_cast<int>(8 * j2k::sample_size(type)), true);
  return is_signed ? SAMPLEFORMAT_INT : SAMPLEFORMAT_UINT;
}

/// libtiff has written a zero for the offset and the length of each chunk. This walks its directories to fill them in.
class ChunkTables {
 public:
  ChunkTables(j2k::Bytes& header, bool big) : header_(header), word_(big ? 8 : 4), count_size_(big ? 8 : 2) {}

  void fill(std::span<const TiffLevel> levels) {
    uint64_t link = word_;
    for (const TiffLevel& level : levels) {
      const uint64_t directory = get(link, word_), entry_size = 4 + 2 * word_;
      link = directory + count_size_ + get(directory, count_size_) * entry_size;
      for (uint64_t entry = directory + count_size_; entry < link; entry += entry_size) {
        const uint64_t tag = get(entry, 2);
        if (tag == TIFFTAG_STRIPOFFSETS || tag == TIFFTAG_TILEOFFSETS) fill(entry, level, &j2k::ByteRange::offset);
        if (tag == TIFFTAG_STRIPBYTECOUNTS || tag == TIFFTAG_TILEBYTECOUNTS)
          fill(entry, level, &j2k::ByteRange::length);
      }
    }
  }

 private:
  uint64_t get(uint64_t offset, size_t size) const {
    uint64_t value = 0;
    for (size_t byte = 0; byte < size; ++byte) value |= uint64_t{header_.at(offset + byte)} << 8 * byte;
    return value;
  }

  void fill(uint64_t entry, const TiffLevel& level, uint64_t j2k::ByteRange::*member) {
    const uint64_t type = get(entry + 2, 2), size = type == TIFF_SHORT ? 2 : type == TIFF_LONG ? 4 : 8;
    const uint64_t field = entry + 4 + word_;
    uint64_t at = level.chunks.size() * size <= word_ ? field : get(field, word_);
    for (const j2k::ByteRange& chunk : level.chunks) {
      if (size < 8 && chunk.*member >> 8 * size)
        support::fail(j2k::ErrorKind::limit, "the TIFF has outgrown its fields");
      for (size_t byte = 0; byte < size; ++byte) header_.at(at++) = static_cast<uint8_t>(chunk.*member >> 8 * byte);
    }
  }

  j2k::Bytes& header_;
  size_t word_, count_size_;
};

}  // namespace

int tiff_sample_bits(const j2k::RasterInfo& raster) {
  const bool bilevel = raster.bands.size() == 1 && raster.type == j2k::SampleType::u8 && raster.bands[0].bits == 1;
  return bilevel ? 1 : static_cast<int>(8 * j2k::sample_size(raster.type));
}

void set_layout_tags(MemoryTiff& tiff, const j2k::RasterInfo& raster, const TiffForm& form, uint32_t width,
                     uint32_t height) {
  constexpr int kCompressions[] = {COMPRESSION_NONE, COMPRESSION_ADOBE_DEFLATE, COMPRESSION_ZSTD, COMPRESSION_LZW};
  const int bits = tiff_sample_bits(raster);
  tiff.set(TIFFTAG_IMAGEWIDTH, width);
  tiff.set(TIFFTAG_IMAGELENGTH, height);
  tiff.set(TIFFTAG_SAMPLESPERPIXEL, static_cast<int>(raster.bands.size()));
  tiff.set(TIFFTAG_BITSPERSAMPLE, bits);
  tiff.set(TIFFTAG_SAMPLEFORMAT, sample_format(raster.type));
  tiff.set(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  tiff.set(TIFFTAG_COMPRESSION, kCompressions[static_cast<size_t>(form.compression)]);
  if (form.compression != TiffCompression::none && !has_real_samples(raster) && bits >= 8 && bits <= 32)
    tiff.set(TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
  // A sensor's noise leaves nothing for a longer search to find.
  if (form.compression == TiffCompression::deflate && bits > 8) tiff.set(TIFFTAG_ZIPQUALITY, 1);
  if (form.tile == 0) return tiff.set(TIFFTAG_ROWSPERSTRIP, form.strip_rows);
  tiff.set(TIFFTAG_TILEWIDTH, form.tile);
  tiff.set(TIFFTAG_TILELENGTH, form.tile);
}

TiffHeader::TiffHeader(Description image, j2k::Warnings& warnings, std::vector<std::string>& notes)
    : image_(std::move(image)) {
  if (image_.bands.size() > UINT16_MAX) support::fail(j2k::ErrorKind::request, "a TIFF holds at most 65535 bands");
  if (image_.location) location_ = GeoTiffTags(georeference_of(*image_.location, warnings, notes));
}

bool TiffHeader::has_palette() const {
  const j2k::SampleType type = image_.raster.type;
  const std::vector<j2k::PaletteColumn>& palette = image_.bands[0].palette;
  return image_.bands.size() == 1 && !palette.empty() && (type == j2k::SampleType::u8 || type == j2k::SampleType::u16);
}

uint16_t TiffHeader::photometric() const {
  return has_palette() ? PHOTOMETRIC_PALETTE : starts_with(image_, kRgb) ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK;
}

std::string TiffHeader::items_xml() const {
  Roles implied = photometric() == PHOTOMETRIC_RGB ? kRgb : Roles{has_palette() ? image_.bands[0].role : Role::grey};
  for (size_t band = implied.size(); band < image_.bands.size(); ++band)
    implied.push_back(is_alpha(image_.bands[band].role) ? image_.bands[band].role : Role::none);
  Items items = items_of(image_, implied);
  add_depth_items(image_.raster, tiff_sample_bits(image_.raster), items);
  // The marking takes the description's own tag.
  const bool is_marked = image_.whole_marking().restricts();
  std::erase_if(items, [&](const Item& item) {
    const auto text = std::ranges::find(kTextTags, item.name, &TextTag::item);
    return !item.band && text != std::end(kTextTags) && !(is_marked && text->tag == TIFFTAG_IMAGEDESCRIPTION);
  });
  return items.empty() ? "" : to_tiff_xml(items);
}

uint64_t TiffHeader::most_bytes(size_t levels, uint64_t chunks) const {
  const uint64_t palette = has_palette() ? uint64_t{6} << tiff_sample_bits(image_.raster) : 0;
  uint64_t texts = items_xml().size() + security::sentence(image_.marking, image_.file_marking).size();
  for (const TextTag& text : kTextTags) texts += value_in(image_.metadata, text.item).size();
  return levels * (1024 + palette + 16 * image_.bands.size()) + 16 * chunks + texts + location_.bytes() +
         image_.icc_profile.size();
}

void TiffHeader::set_colour_tags(MemoryTiff& tiff) const {
  tiff.set(TIFFTAG_PHOTOMETRIC, photometric());
  std::vector<uint16_t> extra;
  for (const Band& band : std::span(image_.bands).subspan(photometric() == PHOTOMETRIC_RGB ? 3 : 1)) {
    extra.push_back(band.role == Role::alpha                 ? EXTRASAMPLE_UNASSALPHA
                    : band.role == Role::premultiplied_alpha ? EXTRASAMPLE_ASSOCALPHA
                                                             : EXTRASAMPLE_UNSPECIFIED);
  }
  if (!extra.empty()) tiff.set(TIFFTAG_EXTRASAMPLES, static_cast<int>(extra.size()), extra.data());
  if (image_.no_data) tiff.set_text(TIFFTAG_GDAL_NODATA, fmt::format("{}", *image_.no_data));
  if (!has_palette()) return;
  const size_t entries = size_t{1} << tiff_sample_bits(image_.raster);
  std::vector<uint16_t> red = palette_colour(image_.bands[0], 0, entries),
                        green = palette_colour(image_.bands[0], 1, entries),
                        blue = palette_colour(image_.bands[0], 2, entries);
  tiff.set(TIFFTAG_COLORMAP, red.data(), green.data(), blue.data());
}

void TiffHeader::set_metadata_tags(MemoryTiff& tiff) const {
  for (const TextTag& text : kTextTags) tiff.set_text(text.tag, value_in(image_.metadata, text.item));
  tiff.set_text(TIFFTAG_IMAGEDESCRIPTION, security::sentence(image_.marking, image_.file_marking));
  tiff.set_text(TIFFTAG_DATETIME, spell_time(image_.time, ':'));
  tiff.set_text(TIFFTAG_GDAL_METADATA, items_xml());
  const j2k::Bytes& icc = image_.icc_profile;
  if (!icc.empty()) tiff.set(TIFFTAG_ICCPROFILE, static_cast<uint32_t>(icc.size()), icc.data());
  const j2k::SampleType type = image_.raster.type;
  const int bits = deepest_band(image_.raster);
  if (bits < tiff_sample_bits(image_.raster) && (type == j2k::SampleType::u8 || type == j2k::SampleType::u16))
    tiff.set(TIFFTAG_MAXSAMPLEVALUE, (1 << bits) - 1);
  location_.write(tiff);
}

j2k::Bytes TiffHeader::bytes(const TiffForm& form, std::span<const TiffLevel> levels) const {
  MemoryTiff tiff(form.big);
  tiff.bytes().insert(tiff.bytes().end(), form.preamble.begin(), form.preamble.end());
  for (const TiffLevel& level : levels) {
    set_layout_tags(tiff, image_.raster, form, level.width, level.height);
    set_colour_tags(tiff);
    if (&level == levels.data()) {
      set_metadata_tags(tiff);
    } else {
      tiff.set(TIFFTAG_SUBFILETYPE, uint32_t{FILETYPE_REDUCEDIMAGE});
    }
    tiff.check(libtiff().TIFFWriteCheck(tiff.get(), form.tile != 0, "header") &&
               libtiff().TIFFWriteDirectory(tiff.get()));
  }
  j2k::Bytes header = tiff.bytes();
  ChunkTables(header, form.big).fill(levels);
  return header;
}

Capacity TiffHeader::capacity() const {
  constexpr Held kYes = Held::yes;
  return {.format = "TIFF",
          .marking = kYes,
          .location = kYes,
          .colours = kYes,
          .icc_profile = kYes,
          .alpha = kYes,
          .complex_parts = kYes,
          .no_data = kYes,
          .palette = held_if(has_palette()),
          .depth = kYes,
          .scale = kYes,
          .band_names = kYes,
          .wavelengths = kYes,
          .time = kYes,
          .metadata = kYes};
}

}  // namespace nitf::formats
