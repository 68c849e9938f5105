#include <sstream>

#include "nitf/decode.hpp"
#include "nitf/generate.hpp"
#include "nitf/streams.hpp"
#include "support/catch.hpp"

namespace {

nitf::Marking marking_of(std::string_view text) {
  const std::optional<nitf::Marking> marking = nitf::Marking::parse(text);
  REQUIRE(marking);
  return marking.value_or(nitf::Marking{});
}

}  // namespace

TEST_CASE("merging never weakens a marking") {
  const nitf::Marking secret = marking_of("SECRET (US); FSREL USA GBR"), top = marking_of("TOP SECRET//SI");
  CHECK(secret.merged(marking_of("UNCLASSIFIED")).to_string() == secret.to_string());
  CHECK(secret.merged(top).classification() == nitf::Classification::top_secret);
  CHECK_THAT(top.merged(secret).to_string(), Catch::Contains("USA GBR") && Catch::Contains("//SI"));
  CHECK(marking_of(top.merged(secret).to_string()).to_string() == top.merged(secret).to_string());
  CHECK_FALSE(nitf::Marking::parse("A picture of a harbour"));

  nitf::Header header(nitf::HeaderKind::image);
  CHECK_THROWS_WITH(top.write(header), Catch::Contains("does not fit"));
  secret.write(header);
  CHECK(header.text("ISREL") == "USA GBR");
}

TEST_CASE("a Dataset goes through a JP2 and a TIFF, by way of streams") {
  const auto pixels = std::make_shared<j2k::Raster>(j2k::RasterInfo{40, 30, j2k::SampleType::u16, {{40, 30, 11}}});
  for (uint32_t at = 0; at < 1200; ++at) pixels->set(0, at % 40, at / 40, at);
  const nitf::Description given{
      .no_data = 7,
      .location = nitf::Geometry::of(nitf::MapTransform{32631, {5e5, 2, 0, 4e6, 0, -2}}, 40, 30),
      .marking = marking_of("SECRET (US)"),
      .time = "20150601102030"};
  std::stringstream stream;
  nitf::StreamSink coded(stream);
  nitf::generate(nitf::Dataset(pixels, given), {.container = nitf::Container::jp2}, coded);
  coded.commit();

  j2k::MemorySink tiff;
  const j2k::Request request{.window = j2k::Rect{10, 4, 20, 20}};
  CHECK(nitf::decode(nitf::Dataset(nitf::open_stream(stream)), {.request = request}, tiff).warnings.empty());
  const nitf::Dataset chip(j2k::open_view(tiff.bytes()));
  const nitf::Description& found = chip.description();
  CHECK(chip.image().read().at(0, 0, 0) == 170);
  CHECK(found.raster.bands[0].bits == 11);
  CHECK(found.no_data == 7);
  CHECK(found.time == given.time);
  CHECK(found.marking.classification() == nitf::Classification::secret);
  REQUIRE(found.location);
  CHECK(found.location->map().value_or(nitf::MapTransform{}).affine.x0 ==
        500020);  // NOLINT(bugprone-unchecked-optional-access)

  std::string start(2, ' ');
  nitf::as_istream(chip.source())->read(start.data(), 2);
  CHECK(start == "II");
}
