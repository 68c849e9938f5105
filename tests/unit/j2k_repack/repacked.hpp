// What the tests of repacking share.
#pragma once

#include "support/catch.hpp"

#include "j2k/repack.hpp"
#include "support/random_case.hpp"

namespace test {

using namespace j2k;

struct Repacked {
  Repacked(const Image& input, const RepackOptions& options, int threads = 1) {
    MemorySink sink;
    result = repack(input, options, sink, {threads, {}});
    bytes = std::move(sink.bytes());
  }
  Image image() const { return Image(open_memory(bytes)); }
  RepackResult result;
  Bytes bytes;
};

inline bool same_samples(const Raster& a, const Raster& b) {
  const auto same_size = [](const BandInfo& x, const BandInfo& y) {
    return x.width == y.width && x.height == y.height;
  };
  return std::equal(a.info().bands.begin(), a.info().bands.end(), b.info().bands.begin(), b.info().bands.end(),
                    same_size) &&
         std::equal(a.bytes().begin(), a.bytes().end(), b.bytes().begin(), b.bytes().end());
}

inline Raster read_cleanly(const Image& image, const Request& request = {}) {
  Warnings warnings = image.warnings();
  Raster raster = image.read(request, {1, {}}, &warnings);
  for (const Warning& warning : warnings) FAIL_CHECK(warning.message);
  return raster;
}

inline double psnr(const Raster& a, const Raster& b, Rect part_of_a) {
  double sum = 0;
  for (uint32_t y = 0; y < part_of_a.height; ++y)
    for (uint32_t x = 0; x < part_of_a.width; ++x)
      sum += std::pow(a.at(0, part_of_a.x + x, part_of_a.y + y) - b.at(0, x, y), 2);
  return 10 * std::log10(std::pow(std::ldexp(1, a.info().bands[0].bits), 2) * part_of_a.width * part_of_a.height / sum);
}

}  // namespace test
