// Many windows of one image, decoded in batches so that neighbours share their blocks.

#include <algorithm>
#include <numeric>

#include <cmath>
#include "dataset/access.hpp"
#include "image/access.hpp"
#include "nitf/decode.hpp"
#include "support/fail.hpp"
#include "support/parallel.hpp"

namespace nitf {

j2k::Warnings decode_windows(const Dataset& dataset, const j2k::Request& request, std::span<const j2k::Rect> windows,
                             const std::function<void(size_t, const Dataset&)>& take, const j2k::Execution& execution) {
  constexpr double kBatchBytes = 48 << 20;
  const Image& image = dataset.image();
  const double pixel_bytes = std::ldexp(
      static_cast<double>(image.info().bands.size() * j2k::sample_size(image.info().type)), -2 * request.reduce);
  const auto bytes_of = [&](size_t index) { return pixel_bytes * windows[index].width * windows[index].height; };
  // Subsampled bands are brought to full size while they stream, which rasters in memory cannot serve exactly.
  const bool can_batch = Upsampler::describe(image.info()) == image.info();

  std::vector<size_t> order(windows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t index) { return windows[index].y; });
  j2k::Warnings warnings;
  for (size_t first = 0, end = 0; first < order.size(); first = end) {
    std::vector<j2k::Request> requests;
    for (double bytes = 0; end < order.size() && (end == first || bytes + bytes_of(order[end]) <= kBatchBytes); ++end) {
      bytes += bytes_of(order[end]);
      requests.push_back(request);
      requests.back().window = windows[order[end]];
    }
    Dataset served = dataset;
    if (can_batch && bytes_of(order[first]) <= kBatchBytes) {
      std::vector<j2k::Raster> rasters = image.read_many(requests, {execution.threads}, &warnings);
      served =
          DatasetAccess::with(dataset, dataset.description(), image::with_rasters(image, requests, std::move(rasters)));
    }
    support::parallel_for(end - first, execution.threads, [&](size_t at) { take(order[first + at], served); });
    if (execution.progress) execution.progress(static_cast<double>(end) / static_cast<double>(order.size()));
  }
  return warnings;
}

}  // namespace nitf
