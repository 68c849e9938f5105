// Annexes F and I: high-pass subbands that split again, and single-sample overlap.
#include "layout/part2/decomposition.hpp"
#include "transform/part2/lifting.hpp"

#include "j2k/repack.hpp"
#include "layout/part2/overlap.hpp"
#include "streams.hpp"

namespace {

using namespace j2k;
using namespace test;

std::string name_of(const SubbandPath& path) {
  std::string name;
  for (const Branch& step : path) {
    if (!step.is_step()) break;
    name += name.empty() ? "" : ":";
    name += {step.split_x ? "LH"[step.high_x] : 'X', step.split_y ? "LH"[step.high_y] : 'X'};
  }
  return name;
}

/// Encodes with another ADS marker, and so other subbands, than the options can ask for.
Bytes encoded_with_ads(Raster& raster, EncodeOptions options, const Bytes& depths, const Bytes& structure) {
  options.extensions.sub_splits = "-";
  Encoding encoding(raster.info(), options);
  encoding.main.others.back() = part2::write_ads(1, depths, structure);
  for (auto& entry : encoding.tiles) entry.second.qcd = {QuantizationStyle::none, 3, std::vector(97, StepSize{22})};
  MemorySink sink;
  encode_codestream(raster, encoding, options, sink, {1, {}});
  return std::move(sink.bytes());
}

std::vector<double> lifted(const part2::Kernel& kernel, uint32_t first, const std::vector<double>& signal,
                           uint32_t cell) {
  part2::Plane plane({0, first, 1, first + uint32_t(signal.size())});
  plane.samples = signal;
  part2::lift(kernel, part2::Direction::forward, plane, cell);
  return plane.samples;
}

}  // namespace

TEST_CASE("the decomposition of Figure F.14 has the subbands of Table F.5") {
  Raster raster = scene(plain_info(50, 37, 8));
  EncodeOptions options{.profile = Profile::lpje, .extensions = {.splits = "BHV"}};
  options.main.coding.levels = 3;
  const Bytes bytes = encoded_with_ads(raster, options, {3, 1}, {3, 2, 0, 3, 0, 0, 2, 0, 3});
  CHECK(decoded(bytes) == raster);

  const TileLayout layout = index_tile(Image(open_view(bytes)).codestream(), 0).layout;
  std::string names;
  uint64_t samples = 0;
  for (const ResolutionLayout& resolution : layout.components[0].resolutions) {
    for (const BandLayout& band : resolution.bands) {
      names += name_of(band.path) + " ";
      samples += band.area.size();
    }
  }
  CHECK(names == " XH HX HL:LX:XL HL:LX:XH HL:HX LH:XL LH:XH HH:XL HH:XH:LX HH:XH:HX ");
  CHECK(samples == 50 * 37);
  const BandLayout& last = layout.components[0].resolutions[3].bands.back();
  CHECK(last.area == Area{0, 0, 12, 9});
  CHECK((last.orientation == Orientation::HH && last.gain_bits == 4));
  CHECK((last.ppx + 2 == layout.components[0].resolutions[3].ppx && last.ppy == last.ppx));
}

TEST_CASE("the usual subbands written as ADS are coded as Part 1 codes them") {
  Raster raster = scene(plain_info(70, 60, 8));
  const auto packets = [&](const std::string& sub_splits) {
    EncodeOptions options{
        .profile = Profile::lpje, .rates = std::vector<double>{}, .extensions = {.sub_splits = sub_splits}};
    options.main.coding.guard_bits = sub_splits.empty() ? 3 : 2;  // sub-splits add one
    const Bytes bytes = encoded(raster, options).bytes;
    return Bytes(bytes.begin() + index_tile(Image(open_view(bytes)).codestream(), 0).packets[0].offset, bytes.end());
  };
  CHECK((packets("-") == packets("")));
  CHECK((packets("B,-") != packets("")));
}

TEST_CASE("any ADS tree is exact, and one whose string runs out is refused") {
  for (unsigned seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Part2Case given(seed, 1, 2);
    given.options.main.coding.levels = given.between(1, 2);
    Bytes structure(30);
    for (uint8_t& code : structure) code = given.between(0, 3);
    const Bytes depths = {uint8_t(given.between(2, 3)), uint8_t(given.between(1, 3))};
    CHECK(decoded(encoded_with_ads(given.raster, given.options, depths, structure)) == given.raster);
  }
  Raster raster = scene(plain_info(20, 20, 8));
  CHECK(encoded_with_ads(raster, {}, {2}, {}).size() + 4 == encoded_with_ads(raster, {}, {2}, Bytes(15, 1)).size());
  CHECK_THROWS_WITH(encoded_with_ads(raster, {}, {2}, {1, 2}), Catch::Contains("DSads ends"));
}

TEST_CASE("sub-splits and overlap hold extreme samples") {
  const int bits = GENERATE(1, 8, 16);
  const uint32_t period = GENERATE(0U, 1U, 2U, 3U, 4U, 8U);
  std::minstd_rand random(bits);
  Raster raster = painted(plain_info(48, 48, bits), [&](size_t, uint32_t x, uint32_t y) {
    return period ? (x / period + y / period) & 1 : random() >> 8 & 1;
  });
  for (const EncodeOptions::Extensions& asked : {EncodeOptions::Extensions{.sub_splits = "BB"}, {.overlap = 32}})
    CHECK(decoded(encoded(raster, {.rates = std::vector<double>{}, .extensions = asked}).bytes) == raster);
}

TEST_CASE("overlapping cells follow equations I-18 to I-24") {
  std::minstd_rand random(3);
  for (uint32_t first = 0; first < 9; ++first) {
    for (uint32_t end = first + 2; end < 30; ++end) {
      std::vector<double> signal(end - first);
      for (double& value : signal) value = double(random() % 200);
      std::vector<double> expected = signal;
      const auto v = [&](uint32_t at) -> double& { return expected[at - first]; };
      const auto neighbours = [&](uint32_t at) {
        return v(at == first ? at + 1 : at - 1) + v(at + 1 == end ? at - 1 : at + 1);
      };
      for (uint32_t at = first | 1; at < end; at += 2) v(at) -= std::floor(neighbours(at) / 2);
      for (uint32_t at = first + first % 2; at < end; at += 2)
        if (at % 8 != 0) v(at) += std::floor((neighbours(at) + 2) / 4);
      CHECK(lifted(part2::named_kernel("5-3"), first, signal, 8) == expected);
    }
  }
}

TEST_CASE("an overlapping cell is transformed as if it stood alone") {
  std::minstd_rand random(4);
  std::vector<double> signal(40);
  for (double& value : signal) value = double(random() % 200);
  const part2::Kernel kernel = part2::named_kernel("13-7");
  const std::vector<double> whole = lifted(kernel, 0, signal, 8);
  CHECK(lifted(kernel, 16, {&signal[16], &signal[25]}, 8) == std::vector(&whole[16], &whole[25]));
}

TEST_CASE("overlapping tiles code one more row and column") {
  const uint32_t start = GENERATE(0U, 1U);
  Raster raster = scene(plain_info(70, 49, 8));
  EncodeOptions options{.profile = Profile::lpje,
                        .tile = {{24, 16}},
                        .image_offset = {start, start},
                        .tile_offset = {start, start},
                        .extensions = {.tile_overlap = true}};
  options.main.coding.levels = 3;
  const Bytes bytes = encoded(raster, options).bytes;
  CHECK(index_tile(Image(open_view(bytes)).codestream(), 4).layout.area == Area{24, 16, 49, 33});
  CHECK(decoded(bytes) == raster);

  MemorySink sink;
  repack(Image(open_view(bytes)), {.progression = Progression::RPCL}, sink);
  CHECK(decoded(sink.bytes()) == raster);
  CHECK_THROWS_WITH(repack(Image(open_view(bytes)), {.request = {.reduce = 1}}, sink), Catch::Contains("overlap"));
  options.tile = {{20, 16}};
  CHECK_THROWS_WITH(encoded(raster, options), Catch::Contains("multiples of 8"));
}

TEST_CASE("overlap that the standard leaves in doubt is refused") {
  Raster raster = scene(plain_info(20, 20, 8));
  const Bytes bytes = encoded(raster, {.lossless = false}).bytes;
  const auto with_overlap = [&](uint16_t field) {
    return with_header(bytes, [field](MainHeader& header) {
      add_segments(header, part2::kOverlap, {});
      header.cod->style.overlap = field;
    });
  };
  CHECK(decoded(with_overlap(0)) == decoded(bytes));
  CHECK_THROWS_WITH(decoded(with_overlap(0x8055)), Catch::Contains("single-sample overlap in cells under the 9-7"));
  CHECK_THROWS_WITH(decoded(with_overlap(0x4800)), Catch::Contains("single-sample overlap with reserved bits"));
  CHECK_THROWS_WITH(decoded(with_overlap(0x8045)), Catch::Contains("too small"));
}
