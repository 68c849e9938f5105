// Windows, bands, strips, caches and threads never change a sample.
#include <atomic>
#include <thread>
#include "support/catch.hpp"

#include "layout/selection.hpp"
#include "packet/codestream.hpp"
#include "support/random_case.hpp"

using namespace j2k;
using namespace test;

namespace {

// Counts what is read of a source.
class Counted final : public Source {
 public:
  explicit Counted(const Bytes& bytes) : inner_(open_view(bytes)) {}
  uint64_t size() const override { return inner_->size(); }
  void read(uint64_t offset, std::span<uint8_t> out) const override {
    count += out.size();
    inner_->read(offset, out);
  }
  mutable std::atomic<uint64_t> count = 0;

 private:
  SourcePtr inner_;
};

bool is_part_of_whole(const Image& image, const Request& request, const Raster& part) {
  const Request all{.reduce = request.reduce, .layers = request.layers, .bands = request.bands};
  Raster whole;
  image.decode(all, whole, {1, {}});
  const MainHeader& header = image.codestream().main_header();
  const Selection outer(header, all), inner(header, request);
  for (size_t band = 0; band < inner.bands.size(); ++band) {
    const Area from = outer.band_area(band, outer.area), to = inner.band_area(band, inner.area);
    for (uint32_t y = to.y0; y < to.y1; ++y)
      for (uint32_t x = to.x0; x < to.x1; ++x)
        if (part.at(band, x - to.x0, y - to.y0) != whole.at(band, x - from.x0, y - from.y0)) return false;
  }
  return true;
}

Encoded tiled_scene() {
  Raster raster = scene(plain_info(512, 512, 11));
  return encoded(raster, {.profile = Profile::tpje, .tile = EncodeOptions::Size{256, 256}});
}

}  // namespace

TEST_CASE("A window is the same as that part of the whole image") {
  constexpr unsigned kSeeds = 150;
  unsigned compared = 0;
  for (unsigned seed = 0; seed < kSeeds; ++seed) {
    CAPTURE(seed);
    RandomCase test(seed, seed % 2 == 0);
    const Encoded file = encoded(test.raster, test.options);
    const Image image = file.image();
    std::mt19937 random(seed);
    const Request request = random_request(image, random);
    const Raster part = file.image().read(request, {1, {}});
    CHECK(is_part_of_whole(image, request, part));
    compared += !part.bytes().empty();
  }
  CHECK(compared == kSeeds);
}

TEST_CASE("One tall tile is decoded in slabs that join exactly", "[threads]") {
  const bool lossless = GENERATE(true, false);
  Raster raster(plain_info(64, 140000, 8));
  for (uint32_t y = 0; y < 140000; y += 7) raster.set(0, y % 64, y, y % 251);
  EncodeOptions options{
      .profile = Profile::lpje, .lossless = lossless, .rates = std::vector<double>{}, .tile = EncodeOptions::Size{}};
  options.main.coding.levels = 5;
  const Encoded file = encoded(raster, options, 2);
  Raster whole;
  file.image().decode({}, whole, {2, {}});
  const Raster across_join = file.image().read({.window = Rect{0, 65500, 64, 100}});
  CHECK(std::equal(across_join.bytes().begin(), across_join.bytes().end(), whole.band(0) + 65500 * 64));
  if (lossless) CHECK((whole == raster));
}

TEST_CASE("Threads share an open image and its cache", "[threads]") {
  const Encoded file = tiled_scene();
  const Image image(open_view(file.bytes), {.cache_bytes = 200000});
  std::vector<Request> requests;
  for (uint32_t index = 0; index < 8; ++index)
    requests.push_back({.window = Rect{index * 40, 300 - index * 30, 150, 130}});
  const std::vector<Raster> together = file.image().read_many(requests);

  std::vector<Raster> apart(requests.size());
  std::vector<std::thread> threads;
  for (size_t first = 0; first < 4; ++first) {
    threads.emplace_back([&, first] {
      for (size_t index = first; index < requests.size(); index += 4) apart[index] = image.read(requests[index]);
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK((apart == together));
  CHECK(is_part_of_whole(image, requests[3], together[3]));
}

TEST_CASE("Only what a request needs is read, and a repeated window reads nothing") {
  const Encoded file = tiled_scene();
  const auto share_read = [&](const Request& request, int times) {
    const auto source = std::make_shared<Counted>(file.bytes);
    const Image image(source);
    for (; times > 0; --times) {
      source->count = 0;
      image.read(request);
    }
    return double(source->count) / file.bytes.size();
  };
  CHECK(share_read({.window = Rect{0, 0, 256, 256}}, 1) < 0.3);
  CHECK(share_read({.reduce = 2}, 1) < 0.15);
  CHECK(share_read({.layers = 5}, 1) < 0.1);
  CHECK(share_read({.window = Rect{200, 200, 100, 100}}, 2) == 0);
}

TEST_CASE("A request that does not fit the image says why") {
  const Encoded file = tiled_scene();
  CHECK_THROWS_WITH(file.image().read({.window = Rect{500, 0, 13, 1}}),
                    Catch::Contains("outside") && Catch::Contains("512 x 512"));
  CHECK_THROWS_WITH(file.image().read({.reduce = 6}), Catch::Contains("5 decomposition levels"));
  CHECK_THROWS_WITH(file.image().read({.bands = {1}}), Catch::Contains("no band 2"));
  CHECK_THROWS_WITH(Image(open_memory(Bytes(100, 7))), Catch::Contains("not JPEG 2000"));
}
