#include "image/derived.hpp"

#include <algorithm>

#include "image/access.hpp"
#include "image/strip_reader.hpp"
#include "support/checked.hpp"

namespace nitf::image {
namespace {

class Prepared final : public DerivedPixels {
 public:
  Prepared(Image image, std::vector<j2k::Request> requests, std::vector<j2k::Raster> rasters)
      : DerivedPixels(ImageAccess::pixels(image).storage),
        image_(std::move(image)),
        requests_(std::move(requests)),
        rasters_(std::move(rasters)) {
    origin_x = ImageAccess::pixels(image_).origin_x;
    origin_y = ImageAccess::pixels(image_).origin_y;
  }

  const j2k::Image* jpeg2000() const override { return image_.jpeg2000(); }
  bool converts_to_rgb() const override { return image_.converts_to_rgb(); }
  j2k::RasterInfo describe(const j2k::Request& request) const override { return image_.describe(request); }

  j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink,
                       const j2k::Execution& execution) const override {
    for (size_t index = 0; index < requests_.size(); ++index) {
      const j2k::Request& held = requests_[index];
      if (held.window != request.window || held.reduce != request.reduce || held.layers != request.layers) continue;
      if (!held.bands.empty() && held.bands != request.bands) continue;
      replay(rasters_[index], held.bands.empty() ? request.bands : std::vector<uint32_t>{}, sink);
      return {};
    }
    return image_.decode(request, sink, execution);
  }

 private:
  Image image_;
  std::vector<j2k::Request> requests_;
  std::vector<j2k::Raster> rasters_;
};

}  // namespace

std::vector<j2k::Raster> DerivedPixels::read_many(std::span<const j2k::Request> requests,
                                                  const j2k::Execution& execution, j2k::Warnings& warnings) const {
  std::vector<j2k::Raster> rasters(requests.size());
  for (size_t index = 0; index < requests.size(); ++index) {
    const j2k::RasterInfo info = describe(requests[index]);
    support::check_limit(
        support::checked_product(info.width, info.height, info.bands.size(), j2k::sample_size(info.type)),
        storage.limits.memory, "memory", "the size of the raster");
    support::append(warnings, decode(requests[index], rasters[index], execution));
  }
  return rasters;
}

MoreRows DerivedPixels::rows(const j2k::Request& request, int threads, j2k::Warnings* warnings) const {
  constexpr uint64_t kPartBytes = uint64_t{32} << 20, kFewestRows = 128;
  const j2k::RasterInfo raster = describe(request);
  const j2k::Rect window = window_of(request);
  const uint64_t row_bytes = raster.width * raster.bands.size() * j2k::sample_size(raster.type);
  const uint64_t height = std::bit_floor(std::max(kPartBytes / row_bytes, kFewestRows)) << request.reduce;
  const uint64_t least = uint64_t{1} << request.reduce, bottom = uint64_t{window.y} + window.height;
  return [=, this, top = uint64_t{window.y}](j2k::RasterSink& sink) mutable {
    if (top == bottom) return false;
    // No part is so thin that it holds no row.
    const uint64_t cut = support::ceil_div(top + least, height) * height, end = cut + least > bottom ? bottom : cut;
    j2k::Request part = request;
    part.window = {window.x, static_cast<uint32_t>(top), window.width, static_cast<uint32_t>(end - top)};
    top = end;
    const j2k::Warnings found = decode(part, sink, {.threads = threads});
    if (warnings) support::append(*warnings, found);
    return true;
  };
}

j2k::RasterInfo DerivedPixels::sampled(const j2k::RasterInfo& whole, const j2k::Request& request) const {
  const Selection selection = select(storage, request, origin_x, origin_y);
  j2k::RasterInfo raster{selection.area.width, selection.area.height, whole.type, {}};
  for (const uint32_t band : selection.bands) raster.bands.push_back(whole.bands[band]);
  return Upsampler::describe(raster);
}

void RowShifter::write(std::span<const j2k::BandRows> strip) {
  std::vector<j2k::BandRows> shifted(strip.begin(), strip.end());
  for (j2k::BandRows& rows : shifted) rows.first += above_;
  next_.write(shifted);
}

SampleAxis every_multiple(uint64_t start, int halvings) {
  const uint64_t step = uint64_t{1} << halvings;
  return {static_cast<int64_t>(support::ceil_div(start, step) * step - start), static_cast<uint32_t>(step), 1};
}

void replay(const j2k::Raster& raster, std::span<const uint32_t> bands, j2k::RasterSink& sink) {
  const j2k::RasterInfo& all = raster.info();
  j2k::RasterInfo info{all.width, all.height, all.type, {}};
  std::vector<j2k::BandRows> strip;
  for (size_t index = 0; index < (bands.empty() ? all.bands.size() : bands.size()); ++index) {
    const size_t band = bands.empty() ? index : bands[index];
    info.bands.push_back(all.bands[band]);
    strip.push_back({0, all.bands[band].height, raster.band(band), all.bands[band].width * j2k::sample_size(all.type)});
  }
  sink.begin(info);
  sink.write(strip);
}

Image with_rasters(const Image& image, std::vector<j2k::Request> requests, std::vector<j2k::Raster> rasters) {
  return ImageAccess::make(std::make_unique<Prepared>(image, std::move(requests), std::move(rasters)));
}

}  // namespace nitf::image
