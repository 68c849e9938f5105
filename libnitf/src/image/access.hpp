// What the library needs of an Image beyond its public members.
#pragma once

#include "image/pixels.hpp"

namespace nitf {

struct ImageAccess {
  static Image make(std::unique_ptr<image::Pixels> pixels, j2k::Warnings warnings = {});
  static const image::Pixels& pixels(const Image& image);
};

namespace image {

/// Segments that each lie right below the last, as one image. They have the same width and bands.
Image stack(std::vector<Image> segments);

/// `image`, but these requests, and any choice of their bands, are served from rasters that were decoded already.
Image with_rasters(const Image& image, std::vector<j2k::Request> requests, std::vector<j2k::Raster> rasters);

/// The samples stand for classes or colours, so that their averages mean nothing.
inline bool holds_classes(const Image& image) { return ImageAccess::pixels(image).storage.holds_classes; }

/// The depth is only what a header claims, and the samples have room for more.
inline bool may_exceed_depth(const Image& image) {
  const Storage& storage = ImageAccess::pixels(image).storage;
  return !image.jpeg2000() && storage.type < j2k::SampleType::f32 && storage.bits < storage.stored_bits;
}

}  // namespace image
}  // namespace nitf
