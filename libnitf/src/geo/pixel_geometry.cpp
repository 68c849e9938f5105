#include "geo/pixel_geometry.hpp"

#include "geo/geometry_state.hpp"
#include "geo/support_data.hpp"
#include "support/checked.hpp"

namespace nitf::geo {

std::optional<Affine> pixels_on_grid(const Header& subheader, const Image& image) {
  if (!image.jpeg2000()) return std::nullopt;
  const j2k::ImageInfo& info = image.jpeg2000()->info();
  const bool counts_grid = width_of(subheader) == info.grid.width && height_of(subheader) == info.grid.height;
  if (!counts_grid || (info.width == info.grid.width && info.height == info.grid.height)) return std::nullopt;
  // Samples lie on the multiples of their separation.
  const auto edge = [](uint32_t start, uint32_t separation) {
    return static_cast<double>(support::ceil_div(start, separation)) * separation - start + 0.5 - separation / 2.0;
  };
  return Affine{edge(info.grid.x, info.pixel_dx),
                1.0 * info.pixel_dx,
                0,
                edge(info.grid.y, info.pixel_dy),
                0,
                1.0 * info.pixel_dy};
}

std::optional<Geometry> pixel_geometry(const File& file, size_t index, const Image& image, j2k::Warnings& warnings) {
  const uint32_t width = image.info().width, height = image.info().height;
  const Header& subheader = file.images.at(index).subheader;
  if (width_of(subheader) == width && height_of(subheader) == height) return Geometry::of(file, index, &warnings);
  if (const std::optional<Affine> on_grid = pixels_on_grid(subheader, image)) {
    const std::optional<Geometry> geometry = Geometry::of(file, index, &warnings);
    return geometry ? std::optional(geometry->transformed(*on_grid, width, height)) : std::nullopt;
  }
  // NROWS or NCOLS is simply wrong, and the corners are taken for those of the pixels there are.
  File corrected = file;
  corrected.images[index].subheader.set("NCOLS", int64_t{width});
  corrected.images[index].subheader.set("NROWS", int64_t{height});
  return Geometry::of(corrected, index, &warnings);
}

std::optional<Geometry> stack_pixel_geometry(const File& file, size_t index, const Image& top, uint32_t height,
                                             j2k::Warnings& warnings) {
  if (height == top.info().height) return pixel_geometry(file, index, top, warnings);
  const std::optional<Geometry> geometry = Geometry::of_stack(file, index, &warnings);
  if (!geometry) return std::nullopt;
  const Affine on_grid = pixels_on_grid(file.images[index].subheader, top).value_or(Affine{});
  return geometry->transformed(on_grid, top.info().width, height);
}

Sampling sampling_of(const Image& image, const j2k::Request& request, std::optional<uint32_t> height) {
  const j2k::Rect whole{0, 0, image.info().width, height.value_or(image.info().height)};
  const j2k::ImageInfo coded = image.jpeg2000() ? image.jpeg2000()->info() : j2k::ImageInfo{};
  return wavelet_sampling(request.window.value_or(whole), request.reduce,
                          support::ceil_div(coded.grid.x, coded.pixel_dx),
                          support::ceil_div(coded.grid.y, coded.pixel_dy));
}

}  // namespace nitf::geo
