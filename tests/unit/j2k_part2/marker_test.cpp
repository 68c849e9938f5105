// Part 1 packets behind Part 2 markers that are spelled out here, so that the expected pixels come from elsewhere.
#include <bit>

#include "streams.hpp"
#include "transform/part2/band_path.hpp"
#include "transform/part2/masking.hpp"

namespace {

using namespace j2k;
using namespace test;

Bytes with_floats(Bytes bytes, std::initializer_list<float> values) {
  for (const float value : values) put(bytes, std::bit_cast<uint32_t>(value), 4);
  return bytes;
}

Bytes joined(std::initializer_list<Bytes> parts) {
  Bytes all;
  for (const Bytes& part : parts) put(all, part);
  return all;
}

Bytes with_kernel(const Bytes& bytes, const Bytes& atk) {
  return with_header(bytes, [&](MainHeader& header) {
    add_segments(header, part2::kArbitraryKernel, {{marker::ATK, atk}});
    header.cod->style.wavelet = 2;
  });
}

// The decoded values of a one-pixel image whose components are these.
std::vector<int64_t> through(const std::vector<int64_t>& values, const std::vector<MarkerSegment>& segments,
                             bool is_signed = true) {
  RasterInfo info = plain_info(1, 1, 8, values.size());
  info.type = integer_type(8, is_signed);
  for (BandInfo& band : info.bands) band.is_signed = is_signed;
  Raster raster(info);
  for (size_t band = 0; band < values.size(); ++band) raster.set(band, 0, 0, values[band]);
  const Bytes plain = encoded(raster, {.main = {.colour_transform = false}}).bytes;
  const Raster result = decoded(with_header(plain, [&](MainHeader& header) { add_segments(header, 0, segments); }));
  std::vector<int64_t> bands;
  for (size_t band = 0; band < result.info().bands.size(); ++band) bands.push_back(result.at(band, 0, 0));
  return bands;
}

using Values = std::vector<int64_t>;
const MarkerSegment kOneStage = {marker::MCO, {1, 1}};

}  // namespace

TEST_CASE("the kernels of Part 1, given by ATK, decode as Part 1 does") {
  const Bytes analysis_order = {0x58, 2, 2, 1, 1, 1, 0xFF, 2, 2, 1, 1};
  const Bytes synthesis_order = {0x58, 2, 2, 2, 2, 1, 1, 1, 1, 1, 0xFF};
  const Bytes unfolded = {0x50, 2, 2, 0, 1, 1, 2, 0xFF, 0xFF, 0xFF, 2, 2, 2, 1, 1};
  const Bytes nine_seven =
      joined({with_floats({0x4A, 2}, {1.230174105F}), with_floats({4, 1}, {-1.586134342F}),
              with_floats({1}, {-0.052980118F}), with_floats({1}, {0.882911075F}), with_floats({1}, {0.443506852F})});
  for (unsigned seed = 0; seed < 10; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 3);
    const Bytes exact = encoded(given.raster, given.options).bytes;
    for (const Bytes& atk : {analysis_order, synthesis_order, unfolded}) {
      CHECK(decoded(with_kernel(exact, atk)) == given.raster);
      CHECK(decoded(with_kernel(exact, atk), {.layers = 1}) == decoded(exact, {.layers = 1}));
    }
    given.make_irreversible();
    const Bytes lossy = encoded(given.raster, given.options).bytes;
    CHECK(worst_error(decoded(with_kernel(lossy, nine_seven)), decoded(lossy)) <= 1);
  }
}

TEST_CASE("what is written as an arbitrary 5-3 and decomposition decodes as Part 1 without its markers") {
  for (unsigned seed = 0; seed < 10; ++seed) {
    Part2Case given(seed, 1, 3);
    given.options.extensions = {.kernel = "5-3", .splits = "B"};
    const Bytes bytes = encoded(given.raster, given.options).bytes;
    CHECK(decoded(with_header(bytes, [](MainHeader& header) {
            header.siz.rsiz = 0;
            header.others.clear();
            header.coc.clear();
            header.cod->style.wavelet = kWavelet53;
          })) == given.raster);
  }
}

TEST_CASE("ICT written as a matrix decodes as Part 1 does") {
  Raster raster = scene(plain_info(50, 40, 8, 3));
  const Bytes plain = encoded(raster, {.lossless = false}).bytes;
  const Bytes matrix = with_header(plain, [](MainHeader& header) {
    header.cod->mct = 2;
    add_segments(header, part2::kBandTransform,
                 {{marker::CBD, {0x80, 3, 7}},
                  {marker::MCT, with_floats({0, 0, 0x09, 1, 0, 1}, {1, 0, 1.402F, 1})},
                  {marker::MCT, with_floats({0, 1, 0x09, 1}, {-0.34413F, -0.71414F, 1, 1.772F, 0})},
                  {marker::MCT, {0, 0, 0x02, 2, 0, 0, 0, 128, 0, 128, 0, 128}},
                  {marker::MCC, {0, 0, 1, 0, 0, 0, 1, 1, 0, 3, 0, 1, 2, 0, 3, 0, 1, 2, 0, 2, 1}},
                  kOneStage});
  });
  for (const Request& request : {Request{}, Request{.reduce = 2, .layers = 9, .bands = {2, 0}}})
    CHECK(worst_error(decoded(matrix, request), decoded(plain, request)) <= 1);
}

TEST_CASE("component transforms give what their equations give") {
  const auto stage = [](uint8_t kind, const Bytes& tail) {
    return MarkerSegment{marker::MCC, joined({{0, 0, 1, 0, 0, 0, 1, kind, 0, 2, 0, 1, 0, 2, 0, 1}, tail})};
  };
  const MarkerSegment depths = {marker::CBD, {0x80, 2, 0x8F}},
                      offsets = {marker::MCT, {0, 0, 2, 9, 0, 0, 0, 100, 0, 7}};
  // J-15: W1 = floor((3 * 110 + 2) / 4) + 5 + 7.
  CHECK(through({10, 5},
                {depths, offsets, {marker::MCT, {0, 0, 0, 1, 0, 0, 0, 3, 0, 4}}, stage(0, {1, 9, 1}), kOneStage}) ==
        Values{110, 95});
  // J-4, J-5: P1 = 5 - floor((10 + 1) / 2) = 0; P0 = 10 - floor((0 + 2) / 4) = 10; P1 = -(0 - floor((30 + 1) / 2)).
  CHECK(through({10, 5}, {depths,
                          offsets,
                          {marker::MCT, {0, 0, 1, 1, 0, 0, 0, 1, 0, 2, 0, 4, 0, 3, 0, 3, 0xFF, 0xFE}},
                          stage(1, {1, 9, 1}),
                          kOneStage}) == Values{110, 22});
  // The 5-3 of a low and a high sample: 10 - floor(12 / 4) = 7, and 5 + 7. At an odd origin they change places.
  CHECK(through({10, 5}, {depths, stage(3, {1, 0, 1, 0, 0, 0, 0}), kOneStage}) == Values{7, 12});
  CHECK(through({10, 5}, {depths, stage(3, {1, 0, 1, 0, 0, 0, 1}), kOneStage}) == Values{12, 7});
  // Three bands from one component, with one left as zero.
  CHECK(through({10}, {{marker::CBD, {0x80, 3, 7}},
                       {marker::MCT, {0, 0, 1, 1, 0, 0, 0, 2, 0, 3}},
                       {marker::MCC, {0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 0, 0, 2, 2, 0, 0, 0, 1}},
                       kOneStage}) == Values{30, 0, 20});
}

TEST_CASE("point transforms and offsets give what their equations give") {
  CHECK(through({-1, -128, 5}, {{marker::NLT, {0xFF, 0xFF, 0x87, 3}}}) == Values{-128, -1, 5});
  // E is a half, so the inverse squares: (51 / 255)^2 * 1023. Band 1 has its own marker, which turns it off.
  const MarkerSegment gamma = {marker::NLT, {0xFF, 0xFF, 9, 1, 0, 0x80, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0}};
  CHECK(through({51, 51}, {gamma, {marker::NLT, {0, 1, 7, 0}}}, false) == Values{41, 51});
  const MarkerSegment table = {marker::NLT,
                               {0xFF, 0xFF, 7, 2, 0, 2, 0, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF, 8, 0, 50, 255}};
  CHECK(through({0, 51, 204, 255}, {table}, false) == Values{0, 20, 173, 255});
  CHECK(through({130, 130}, {{marker::DCO, {0, 10, 200}}}, false) == Values{12, 202});
}

TEST_CASE("some bands need only some components") {
  const RasterInfo info = plain_info(4, 4, 8, 200);
  const auto needs = [&](BandTransform kind, uint32_t band) {
    const Encoding encoding(info, {.extensions = {.band_transform = kind}});
    return part2::BandPath(encoding.coding(0), {0, 200, 200}, part2::Direction::inverse).needs({&band, 1}).size();
  };
  CHECK(needs(BandTransform::dwt, 101) <= 20);
  CHECK(needs(BandTransform::prediction, 0) == 1);
}

TEST_CASE("masking across block boundaries decodes the same in any window") {
  Raster raster = scene(plain_info(60, 50, 8));
  EncodeOptions options{.lossless = false, .rates = std::vector<double>{}, .extensions = {.visual_masking = true}};
  options.main.coding = {.block = {{8, 8}}, .step = 0.04};
  const Bytes bytes = encoded_with(raster, options, [](MainHeader& header) {
    header.others = {part2::write_vms({.within_blocks = false, .window = 6})};
  });
  const Raster whole = decoded(bytes), corner = decoded(bytes, {.window = {{50, 45, 1, 1}}});
  CHECK(worst_error(whole, raster) <= 1);
  CHECK(corner.at(0, 0, 0) == whole.at(0, 50, 45));
}

TEST_CASE("what is not implemented is refused by name") {
  Raster raster = scene(plain_info(20, 20, 8));
  const Bytes plain = encoded(raster, {}).bytes;
  const auto refuses = [&](const char* name, uint16_t rsiz, const std::vector<MarkerSegment>& segments,
                           uint8_t scod = 0) {
    CHECK_THROWS_WITH(decoded(with_header(plain,
                                          [&](MainHeader& header) {
                                            header.siz.rsiz = rsiz;
                                            header.others = segments;
                                            header.cod->other_flags = scod;
                                          })),
                      Catch::Contains(name));
  };
  refuses("single-sample overlap", 0x8010, {});
  refuses("precinct-dependent quantization", 0x8800, {});
  refuses("precinct-dependent quantization", 0x8000, {{marker::QPD, {0, 0, 0, 0}}});
  refuses("anchor points", 0x8000, {}, 0x08);
  refuses("block coding", 0x8000, {}, 0x20);
  refuses("point transform 4", 0x8200, {{marker::NLT, {0xFF, 0xFF, 7, 4}}});
  refuses("Rsiz does not name", 0, {{marker::DCO, {0, 1}}});
}

TEST_CASE("damaged extension markers give pixels or an error") {
  std::mt19937 random(7);
  Raster raster = scene(plain_info(24, 20, 8, 3));
  const std::vector<EncodeOptions::Extensions> mixes = {
      {.band_transform = BandTransform::klt, .gamma = 2, .kernel = "2-6", .splits = "BH"},
      {.band_transform = BandTransform::dwt, .curve = {0, 40, 255}, .regions = {{{2, 2, 9, 9}, 3, true}}},
      {.dc_offsets = {3.5}, .deadzone = 1, .kernel = "9-7", .visual_masking = true},
      {.splits = "BV", .trellis = true, .sub_splits = "BH,V,-"}};
  int refused = 0, read = 0;
  for (const EncodeOptions::Extensions& mix : mixes) {
    const Bytes bytes = encoded(raster, {.lossless = false, .rates = {{4.0}}, .extensions = mix}).bytes;
    for (int turn = 0; turn < 150; ++turn) {
      try {
        decoded(with_header(bytes, [&](MainHeader& header) {
          Bytes& body = header.others[random() % header.others.size()].body;
          body[random() % body.size()] = uint8_t(random() % 2 ? random() : random() % 4);
          if (turn % 10 == 0) body.resize(random() % body.size());
        }));
        ++read;
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 50);
  CHECK(read > 50);
}
