#include "layout/selection.hpp"

#include <numeric>

#include "block/block.hpp"
#include "layout/part2/capabilities.hpp"

namespace j2k {
namespace {

using support::fail;

Area to_area(const Siz& siz, const Rect& window) {
  const auto [dx, dy] = pixel_size(siz.components);
  const Area pixels = image_area(siz).subsampled(dx, dy);
  if (window.width == 0 || window.height == 0 || uint64_t{window.x} + window.width > pixels.width() ||
      uint64_t{window.y} + window.height > pixels.height()) {
    fail(ErrorKind::request, "the window {},{},{},{} is {} the image, which is {} x {} pixels", window.x, window.y,
         window.width, window.height,
         window.width && window.height ? "outside or partly outside" : "empty; it must hold part of", pixels.width(),
         pixels.height());
  }
  const auto on_grid = [](uint64_t pixel, uint64_t first, uint32_t size, uint32_t start, uint32_t end) {
    return pixel == 0 ? start : uint32_t(std::min<uint64_t>((first + pixel) * size, end));
  };
  return {on_grid(window.x, pixels.x0, dx, siz.x0, siz.x1), on_grid(window.y, pixels.y0, dy, siz.y0, siz.y1),
          on_grid(window.x + window.width, pixels.x0, dx, siz.x0, siz.x1),
          on_grid(window.y + window.height, pixels.y0, dy, siz.y0, siz.y1)};
}

}  // namespace

Selection::Selection(const MainHeader& header, const Request& request)
    : area(request.window ? to_area(header.siz, *request.window) : image_area(header.siz)),
      reduce(request.reduce),
      bands(request.bands) {
  if (request.reduce < 0 || request.layers < 0)
    fail(ErrorKind::request, "a reduction or a number of layers cannot be negative");
  if (request.layers > 0) layers = std::min<uint32_t>(request.layers, layers);
  const std::vector<Component> all = part2::image_bands(header);
  if (bands.empty()) {
    bands.resize(all.size());
    std::iota(bands.begin(), bands.end(), 0);
  }
  for (const uint32_t band : bands) {
    if (band >= all.size())
      fail(ErrorKind::request, "there is no band {} (counting from 1): the image has {}", uint64_t{band} + 1,
           all.size());
    components.push_back(all[band]);
  }
  type = part2::sample_type(header, bands, components);
  check_reduction(TileCoding(header), bands, reduce);
  const auto [dx, dy] = pixel_size(components);
  if (area.subsampled(dx, dy).reduced(reduce).empty())
    fail(ErrorKind::request, "the window holds no pixel after {} reductions; widen it or reduce less", reduce);
}

RasterInfo Selection::raster() const {
  const auto [dx, dy] = pixel_size(components);
  const Area pixels = area.subsampled(dx, dy).reduced(reduce);
  RasterInfo info{pixels.width(), pixels.height(), type};
  for (size_t band = 0; band < bands.size(); ++band) {
    const Component& component = components[band];
    const Area samples = band_area(band, area);
    info.bands.push_back({samples.width(), samples.height(), component.bits, component.is_signed,
                          (component.dx + dx / 2) / dx, (component.dy + dy / 2) / dy});
  }
  return info;
}

bool Selection::has_all_bands_of(const Siz& siz) const {
  return bands.size() == siz.components.size() &&
         std::adjacent_find(bands.begin(), bands.end(), std::greater_equal()) == bands.end();
}

std::pair<uint32_t, uint32_t> pixel_size(const std::vector<Component>& components) {
  std::pair<uint32_t, uint32_t> least{255, 255};
  for (const Component& component : components)
    least = {std::min(least.first, component.dx), std::min(least.second, component.dy)};
  return least;
}

Rect to_window(const Siz& siz, const Area& area) {
  const auto [dx, dy] = pixel_size(siz.components);
  const Area image = image_area(siz).subsampled(dx, dy), pixels = area.subsampled(dx, dy);
  return {pixels.x0 - image.x0, pixels.y0 - image.y0, pixels.width(), pixels.height()};
}

SampleType common_type(const std::vector<Component>& components) {
  const bool is_signed =
      std::any_of(components.begin(), components.end(), [](const Component& c) { return c.is_signed; });
  int bits = 1;
  for (const Component& component : components)
    bits = std::max(bits, component.bits + (is_signed && !component.is_signed));
  return integer_type(bits, is_signed);
}

void check_reduction(const TileCoding& coding, std::span<const uint32_t> components, int reduce) {
  for (const uint32_t component : components) {
    const int levels = coding.style(component).levels;
    if (reduce > levels)
      fail(ErrorKind::request,
           "cannot reduce {} times: the image has only {} decomposition levels, so the deepest reduction is {}", reduce,
           levels, levels);
    if (coding.uses_part2()) part2::check_halving(coding, component, reduce);
  }
}

ImageInfo describe_header(const MainHeader& header) {
  const Siz& siz = header.siz;
  const TileCoding coding(header);
  const Rect pixels = to_window(siz, image_area(siz));
  ImageInfo info{.width = pixels.width, .height = pixels.height};
  std::tie(info.pixel_dx, info.pixel_dy) = pixel_size(siz.components);
  info.grid = {siz.x0, siz.y0, siz.x1 - siz.x0, siz.y1 - siz.y0};
  info.first_tile = {siz.tile_x0, siz.tile_y0, siz.tile_width, siz.tile_height};
  info.tiles_across = siz.tiles_across();
  info.tiles_down = siz.tiles_down();
  info.components = part2::image_bands(header);
  info.type = part2::sample_type(header, {}, info.components);
  info.rsiz = siz.rsiz;
  info.levels = info.halvings = coding.least_levels();
  info.layers = coding.cod().layers;
  info.progression = coding.cod().progression;
  info.colour_transform = coding.cod().mct == 1 && siz.components.size() >= 3;
  info.reversible = true;
  for (uint32_t component = 0; component < siz.components.size(); ++component) {
    info.reversible &= coding.reversible(component);
    if (coding.uses_part2()) info.halvings = std::min(info.halvings, part2::halving_levels(coding, component));
    info.high_throughput |= (coding.style(component).block_style & style::kHighThroughput) != 0;
  }
  info.block_width = 1U << coding.style(0).xcb;
  info.block_height = 1U << coding.style(0).ycb;
  return info;
}

}  // namespace j2k
