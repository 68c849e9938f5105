// Random images, and codestreams with headers that the encoder's options cannot ask for.
#pragma once

#include "support/catch.hpp"

#include "encode/pipeline.hpp"
#include "j2k/jpx.hpp"
#include "packet/tile_index.hpp"
#include "support/samples.hpp"
#include "syntax/part2/fields.hpp"
#include "syntax/write_segments.hpp"

namespace test {

using BandTransform = j2k::EncodeOptions::Extensions::BandTransform;

/// A small image with awkward sizes, offsets and tiles.
struct Part2Case {
  Part2Case(unsigned seed, size_t least_bands, size_t most_bands) : random(seed) {
    j2k::RasterInfo info = plain_info(between(1, 45), between(1, 45), between(7, 16), between(least_bands, most_bands));
    const bool is_signed = between(0, 3) == 0;
    for (j2k::BandInfo& band : info.bands) band.is_signed = is_signed;
    info.type = j2k::integer_type(info.bands[0].bits, is_signed);
    raster = scene(info, seed);
    options.profile = j2k::Profile::lpje;
    options.image_offset = {between(0, 9), between(0, 9)};
    options.tile = {between(17, 60), between(17, 60)};
    options.main.coding.levels = between(0, 4);
    options.main.coding.block = {4U << between(0, 3), 4U << between(0, 3)};
    options.main.coding.precincts = {{{8U << between(0, 3), 8U << between(0, 3)}}};
    options.main.progression = static_cast<j2k::Progression>(between(0, 4));
    options.rates = {{1.0}};
  }

  uint32_t between(uint32_t least, uint32_t most) { return least + random() % (most - least + 1); }
  /// Lossy, with every pass kept.
  void make_irreversible() {
    options.lossless = false;
    options.rates.emplace();
  }
  j2k::Rect window() {
    const j2k::RasterInfo& info = raster.info();
    const uint32_t x = between(0, info.width - 1), y = between(0, info.height - 1);
    return {x, y, between(1, info.width - x), between(1, info.height - y)};
  }

  std::mt19937 random;
  j2k::Raster raster;
  j2k::EncodeOptions options;
};

inline int64_t worst_error(const j2k::Raster& a, const j2k::Raster& b) {
  REQUIRE(a.info() == b.info());
  int64_t worst = 0;
  for (size_t band = 0; band < a.info().bands.size(); ++band)
    worst = std::max(worst, peak_error(a, b, band, {0, 0, a.info().bands[band].width, a.info().bands[band].height}));
  return worst;
}

inline j2k::Raster decoded(const j2k::Bytes& bytes, const j2k::Request& request = {}) {
  return j2k::Image(j2k::open_view(bytes)).read(request, {1, {}});
}

/// The same packets behind a changed main header.
inline j2k::Bytes with_header(const j2k::Bytes& bytes, const std::function<void(j2k::MainHeader&)>& change) {
  const j2k::Image image(j2k::open_view(bytes));
  j2k::MainHeader header = image.codestream().main_header();
  change(header);
  j2k::Bytes result;
  j2k::write_main_header(result, header);
  j2k::put(result, std::span(bytes).subspan(image.codestream().main_header_length()));
  return result;
}

/// Encodes as a changed main header says.
inline j2k::Bytes encoded_with(j2k::Raster& raster, const j2k::EncodeOptions& options,
                               const std::function<void(j2k::MainHeader&)>& change) {
  j2k::Encoding encoding(raster.info(), options);
  change(encoding.main);
  j2k::MemorySink sink;
  j2k::encode_codestream(raster, encoding, options, sink, {1, {}});
  return std::move(sink.bytes());
}

inline void add_segments(j2k::MainHeader& header, uint16_t capability,
                         const std::vector<j2k::MarkerSegment>& segments) {
  header.siz.rsiz = (header.siz.rsiz & j2k::kRsizPart2 ? header.siz.rsiz : j2k::kRsizPart2) | capability;
  header.others.insert(header.others.end(), segments.begin(), segments.end());
}

}  // namespace test
