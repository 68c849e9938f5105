#include "nitf/geo.hpp"

#include <cmath>
#include "support/catch.hpp"

#include "nitf/file.hpp"
#include "nitf/tre.hpp"
#include "support/rpc_sample.hpp"

using namespace nitf;

namespace {

File image_of(int64_t width, int64_t height, const Igeolo& corners = {}) {
  File file;
  Header& image = file.add(HeaderKind::image).subheader;
  image.set("NCOLS", width);
  image.set("NROWS", height);
  if (corners.icords != ' ') {
    image.set("ICORDS", std::string(1, corners.icords));
    image.set("IGEOLO", corners.text);
  }
  return file;
}

void add_tre(Header& header, std::string_view tag, std::string_view data) {
  header.set_tre(tag, {data.begin(), data.end()});
}

template <class Value>
Value got(const std::optional<Value>& value) {
  if (!value) throw std::runtime_error("no value");
  return *value;
}

Geometry geometry(const File& file, size_t image = 0) { return got(Geometry::of(file, image)); }
double apart(Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); }
double apart(LonLat a, LonLat b) { return std::hypot(std::remainder(a.lon - b.lon, 360), a.lat - b.lat); }

}  // namespace

TEST_CASE("IGEOLO is read in every form") {
  const auto first = [](char icords, const std::string& corner) {
    return got(parse_igeolo({icords, corner + corner + corner + corner}))[0];
  };
  CHECK(apart(first('G', "331001N0852553W"), {-85.431389, 33.166944}) < 1e-6);
  CHECK(apart(first('D', "-33.167+005.431"), {5.431, -33.167}) < 1e-9);
  // The CN Tower, 43 38' 33.24" N, 79 23' 13.7" W.
  CHECK(apart(first('N', "176300844833438"), {-79.387139, 43.642567}) < 2e-5);
  CHECK(apart(first('U', "17TPJ3008433438"), {-79.387139, 43.642567}) < 2e-5);
  CHECK(apart(first('S', "176300845166562"), {-79.387139, -43.642567}) < 2e-5);
  CHECK(first('P', "S20000002000000").lat == Approx(-90));
  CHECK(first('C', "450000N0100000E").lat == Approx(45.19242).margin(1e-5));
  CHECK_FALSE(parse_igeolo({'G', std::string(60, ' ')}));
  CHECK_FALSE(parse_igeolo({'G', "000000N0000000E000000N0000000E000000N0000000E000000N0000000E"}));
  CHECK_FALSE(parse_igeolo({'U', std::string(60, '9')}));
}

TEST_CASE("IGEOLO is written as it was read, across the antimeridian, the equator and zone borders") {
  const LonLat centre = GENERATE(LonLat{10, 45}, LonLat{180, -17}, LonLat{33, 0}, LonLat{-72, -40}, LonLat{20, 87});
  const char icords = GENERATE('G', 'D', 'N', 'S', 'U', 'C', 'P');
  const Corners corners{{{centre.lon - 0.1, centre.lat + 0.1},
                         {centre.lon + 0.1, centre.lat + 0.1},
                         {centre.lon + 0.1, centre.lat - 0.1},
                         {centre.lon - 0.1, centre.lat - 0.1}}};
  const Igeolo fields = format_igeolo(corners, icords);
  CAPTURE(icords, fields.icords, fields.text);
  const bool utm = icords == 'N' || icords == 'S', polar = centre.lat > 84;
  CHECK(fields.icords == ((utm && polar) || (icords == 'P' && !polar) ? 'G'
                          : utm                                       ? (centre.lat < 0 ? 'S' : 'N')
                                                                      : icords));
  const Corners back = got(parse_igeolo(fields));
  for (size_t i = 0; i < 4; ++i)
    CHECK(apart(back[i], corners[i]) < (polar ? 2e-4 : 1e-5) + (fields.icords == 'C' ? 2e-4 : 0));
}

TEST_CASE("seconds carry into minutes, and zero has no sign") {
  const LonLat place{-1e-9, 9.99999999};
  CHECK(format_igeolo({place, place, place, place}, 'G').text.substr(0, 15) == "100000N0000000E");
  CHECK(format_igeolo({place, place, place, place}, 'D').text.substr(0, 15) == "+10.000+000.000");
}

TEST_CASE("IGEOLO names the centres of the corner pixels") {
  const Geometry utm =
      geometry(image_of(101, 51, {'N', "175000004000000175010004000000175010003999500175000003999500"}));
  const MapTransform map = got(utm.map());
  CHECK(map.epsg == 32617);
  CHECK(apart(map.affine({0, 0}), {499995, 4000005}) < 1e-4);
  CHECK(apart(map.affine({101, 51}), {501005, 3999495}) < 1e-4);
  CHECK(apart(utm.to_pixel(utm.corners()[2]), {100.5, 50.5}) < 1e-5);
}

TEST_CASE("a narrow image across the antimeridian is told from a map of the world") {
  const Geometry narrow =
      geometry(image_of(101, 101, {'D', "+01.000+179.500+01.000-179.500+00.000-179.500+00.000+179.500"}));
  CHECK(apart(narrow.to_ground({75.5, 50.5}), {-179.75, 0.5}) < 1e-9);
  CHECK(got(narrow.window(179.895, 0.495, -179.895, 0.605)) == j2k::Rect{40, 40, 21, 11});
  CHECK_FALSE(narrow.window(10, 0, 11, 1));
  const Geometry world =
      geometry(image_of(360, 180, {'D', "+89.500-179.500+89.500+179.500-89.500+179.500-89.500-179.500"}));
  CHECK(apart(world.to_pixel({90, 45}), {270, 45}) < 1e-9);
  CHECK(got(world.window(-180, -90, 0, 0)) == j2k::Rect{0, 90, 180, 90});
}

TEST_CASE("an image around a pole") {
  const Geometry polar =
      geometry(image_of(101, 101, {'D', "+89.000-135.000+89.000+135.000+89.000+045.000+89.000-045.000"}));
  CHECK(polar.to_ground({50.5, 50.5}).lat == Approx(90));
  CHECK(got(polar.map()).epsg == 32661);
}

TEST_CASE("corners that are no parallelogram have no affine transform, but go both ways") {
  const Geometry oblique =
      geometry(image_of(1000, 1000, {'D', "+11.000+020.000+11.000+021.000+10.000+020.800+10.100+020.300"}));
  CHECK_FALSE(oblique.map());
  CHECK(apart(oblique.to_pixel(oblique.to_ground({123, 876})), {123, 876}) < 1e-6);
  const Sampling sampling = wavelet_sampling({101, 203, 500, 400}, 2);
  CHECK(apart(oblique.resampled(sampling).to_ground({7, 9}), oblique.to_ground(sampling({7, 9}))) < 1e-12);
}

TEST_CASE("a wavelet keeps the multiples of its step on the codestream's grid") {
  const Sampling sampling = wavelet_sampling({5, 8, 10, 9}, 2, 0, 3);
  CHECK((sampling.width == 2 && sampling.height == 2));
  CHECK(apart(sampling({0.5, 1.5}), {8.5, 13.5}) == 0);
}

TEST_CASE("GEOLOB and MAPLOB give the outer corner, and BLOCKA refines IGEOLO") {
  File file = image_of(1001, 1001, {'D', "+11.000+020.000+11.000+021.000+10.000+021.000+10.000+020.000"});
  Header& image = file.images[0].subheader;
  add_tre(image, "BLOCKA",
          "010000001001                      "
          "+11.000100+021.000100N100000.36E0210000.36+10.000100+020.000100+11.000100+020.000100010.0");
  CHECK(geometry(file).model() == "BLOCKA");
  CHECK(apart(geometry(file).corners()[2], {21.0001, 10.0001}) < 1e-9);

  add_tre(image, "MAPLOB", "CM 0005000025+000500000.0000+004000000.0000");
  CHECK(geometry(file).model() == "BLOCKA");  // Nothing names its projection yet.
  tre::Record system = tre::create("GEOPSB");
  system.set("TYP", "MAP").set("UNI", "M").set("DCD", "WGE").set("GRD", "UT").set("ZNA", "-017");
  add_tre(file.header, "GEOPSB", tre::encode(system));
  CHECK(got(geometry(file).map()).epsg == 32717);
  CHECK(apart(got(geometry(file).map()).affine({2, 4}), {500001, 3999999}) < 1e-6);

  add_tre(image, "GEOLOB", "000360000000720000-85.50000000000+33.25000000000");
  CHECK(apart(geometry(file).to_ground({100, 100}), {-85.4, 33.2}) < 1e-12);
}

TEST_CASE("RPCs count from the first pixel's centre") {
  Rpc rpc = test::sample_rpc();
  rpc.line_numerator[0] = rpc.sample_numerator[0] = 0;
  const Geometry camera = Geometry::of(rpc, 4000, 3000);
  CHECK(apart(camera.to_pixel({121.58, 24.97}), {2000.5, 1500.5}) < 1e-9);
  CHECK(apart(camera.to_pixel(camera.to_ground({17, 2900}, 55), 55), {17, 2900}) < 1e-5);
}

TEST_CASE("RPC00B holds a model whose offsets its fields cannot") {
  Rpc rpc =
      got(Geometry::of(test::sample_rpc(), 4000, 3000).resampled(wavelet_sampling({2501, 1777, 900, 900}, 1)).rpc());
  REQUIRE(rpc.sample_offset < 0);
  rpc.lon_offset += 0.00004;
  rpc.lat_scale += 0.00003;
  File file = image_of(450, 450);
  add_tre(file.images[0].subheader, "RPC00B", format_rpc00b(rpc));
  const LonLat ground = Geometry::of(rpc, 450, 450).to_ground({400, 30}, 100);
  CHECK(apart(geometry(file).to_pixel(ground, 100), {400, 30}) < 0.002);
}

TEST_CASE("RPC00A has its own order of terms") {
  Rpc rpc{0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1};
  rpc.line_denominator[0] = rpc.sample_denominator[0] = 1;
  rpc.sample_numerator[7] = 1;  // Longitude x latitude x height.
  rpc.line_numerator[13] = 1;   // Longitude squared x height.
  File file = image_of(100, 100);
  add_tre(file.images[0].subheader, "RPC00A", format_rpc00b(rpc));
  CHECK(apart(geometry(file).to_pixel({2, 3}, 5), {30.5, 20.5}) < 1e-9);
}

TEST_CASE("ICHIPB is folded into RPCs, also when it turns the chip") {
  const double angle = GENERATE(0.0, M_PI / 2, 0.5);
  const Affine to_full{1700, 2 * std::cos(angle), -2 * std::sin(angle), 900, 2 * std::sin(angle), 2 * std::cos(angle)};
  tre::Record chip = tre::create("ICHIPB");
  for (const std::string corner : {"11", "12", "21", "22"}) {
    const Point own{corner[1] == '1' ? 0.5 : 299.5, corner[0] == '1' ? 0.5 : 199.5};
    chip.set("OP_COL_" + corner, own.x).set("OP_ROW_" + corner, own.y);
    chip.set("FI_COL_" + corner, to_full(own).x).set("FI_ROW_" + corner, to_full(own).y);
  }
  File file = image_of(300, 200);
  add_tre(file.images[0].subheader, "RPC00B", format_rpc00b(test::sample_rpc()));
  add_tre(file.images[0].subheader, "ICHIPB", tre::encode(chip));
  const LonLat ground = Geometry::of(test::sample_rpc(), 4000, 3000).to_ground(to_full({250, 60}));
  CHECK(apart(geometry(file).to_pixel(ground), {250, 60}) < 0.005);
  CHECK(apart(Geometry::of(got(geometry(file).rpc()), 300, 200).to_pixel(ground), {250, 60}) < 0.02);

  chip.set("XFRM_FLAG", 1);
  add_tre(file.images[0].subheader, "ICHIPB", tre::encode(chip));
  j2k::Warnings warnings;
  CHECK_FALSE(Geometry::of(file, 0, &warnings));
  CHECK(warnings.size() == 1);
}

TEST_CASE("the lower segment of an image counts the shared RPCs' rows from the top one") {
  File file = image_of(4000, 1024);
  add_tre(file.images[0].subheader, "RPC00B", format_rpc00b(test::sample_rpc()));
  file.images.push_back(file.images[0]);
  Header& lower = file.images[1].subheader;
  lower.set("IDLVL", 2);
  lower.set("IALVL", 1);
  lower.set("ILOC", Location{1024, 0});
  CHECK(apart(geometry(file, 1).to_ground({5, 6}), geometry(file, 0).to_ground({5, 1030})) < 1e-9);
}
