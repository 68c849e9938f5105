// Sinks and sources that hold rows back until they are wanted.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "j2k/raster.hpp"
#include "nitf/image.hpp"

namespace nitf::image {

/// Along one axis, pixel i of a raster takes sample (start + i * step) / period of a band, or the nearest there is.
struct SampleAxis {
  int64_t start = 0;
  uint32_t step = 1, period = 1;
};
struct SampleGrid {
  SampleAxis across, down;
};

/// A sink that gives `next` a raster of `width` by `height` pixels in every band, picking samples by each band's grid.
std::unique_ptr<j2k::RasterSink> repeat_samples(j2k::RasterSink& next, uint32_t width, uint32_t height,
                                                std::vector<SampleGrid> grids);

/// Writes some more rows to a sink, or returns false if there are none. Each call may count its rows from 0 again.
using MoreRows = std::function<bool(j2k::RasterSink&)>;
/// Turns a decoder that pushes rows into a source that they can be pulled from.
std::unique_ptr<j2k::RasterSource> pull_from(j2k::RasterInfo info, MoreRows more);

/// As `Image::stream`, with the samples of `Image::decode_upsampled`. `warnings` must outlive the result.
std::unique_ptr<j2k::RasterSource> stream_upsampled(const Image& image, const j2k::Request& request, int threads,
                                                    j2k::Warnings& warnings);

}  // namespace nitf::image
