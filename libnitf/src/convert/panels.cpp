#include "convert/panels.hpp"

#include <algorithm>

namespace nitf::convert {

std::vector<j2k::Rect> plan_panels(const Dataset& dataset, const j2k::Request& request) {
  constexpr uint64_t kRowSamples = 16384, kLeastColumns = 4096;
  // Only a local file is as cheap to read out of order. From a server, each piece would cost a request.
  if (!dataset.source() || dataset.source()->descriptor() < 0) return {};
  const Image& image = dataset.image();
  const j2k::RasterInfo raster = image.describe(request);
  if (request.reduce > 0 || Upsampler::describe(raster) != raster) return {};

  // Panels end where tiles do, so nothing is read twice.
  const Blocking& tiles = image.blocking();
  const uint64_t most = std::max(kRowSamples / raster.bands.size(), kLeastColumns);
  if (tiles.width == 0 || tiles.width > most || raster.width < most * 3 / 2) return {};
  const uint64_t step = most / tiles.width * tiles.width;
  const j2k::Rect window = request.window.value_or(j2k::Rect{});
  const uint64_t end = uint64_t{window.x} + raster.width;
  std::vector<j2k::Rect> panels;
  for (uint64_t left = window.x, right = 0; left < end; left = right) {
    right = std::min(end, left + step - (left + tiles.left) % tiles.width);
    panels.push_back({static_cast<uint32_t>(left), window.y, static_cast<uint32_t>(right - left), raster.height});
  }
  return panels;
}

}  // namespace nitf::convert
