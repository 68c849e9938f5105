// IC = C8, M8, CD and MD. libj2k does the decoding; this adds the block mask and checks the subheader.
#include <algorithm>

#include "header/tables.hpp"
#include "image/codec.hpp"
#include "image/derived.hpp"
#include "j2k/jp2.hpp"
#include "support/checked.hpp"

namespace nitf::image {
namespace {

using support::ceil_div;

/// A bare codestream has no name.
std::string prefix_of(const Storage& storage) { return storage.name.empty() ? "" : storage.name + ": "; }

j2k::Warnings named(const Storage& storage, j2k::Warnings warnings) {
  for (j2k::Warning& warning : warnings) warning.message.insert(0, prefix_of(storage));
  return warnings;
}

/// For each band, the samples that lie in absent blocks.
using Holes = std::vector<std::vector<j2k::Rect>>;

void fill_holes(const std::vector<j2k::Rect>& holes, const j2k::RasterSource::Destination& rows, size_t size,
                uint64_t value) {
  for (const j2k::Rect& hole : holes) {
    const uint32_t end = std::min(hole.y + hole.height, rows.first + rows.count);
    for (uint32_t y = std::max(hole.y, rows.first); y < end; ++y)
      fill(rows.data + (y - rows.first) * rows.stride + hole.x * size, hole.width, size, value);
  }
}

class MaskingSink final : public j2k::RasterSink {
 public:
  MaskingSink(j2k::RasterSink& next, Holes holes, uint64_t value)
      : next_(next), holes_(std::move(holes)), value_(value), copies_(holes_.size()) {}

  void begin(const j2k::RasterInfo& info) override {
    info_ = info;
    next_.begin(info);
  }

  void write(std::span<const j2k::BandRows> strip) override {
    const size_t size = j2k::sample_size(info_.type);
    std::vector<j2k::BandRows> masked(strip.begin(), strip.end());
    for (size_t band = 0; band < masked.size(); ++band) {
      j2k::BandRows& rows = masked[band];
      const size_t stride = info_.bands[band].width * size;
      copies_[band].resize(rows.count * stride);
      uint8_t* copy = copies_[band].data();
      for (size_t row = 0; row < rows.count; ++row)
        std::copy_n(rows.data + row * rows.stride, stride, copy + row * stride);
      fill_holes(holes_[band], {rows.first, rows.count, copy, stride}, size, value_);
      rows = {rows.first, rows.count, copy, stride};
    }
    next_.write(masked);
  }

 private:
  j2k::RasterSink& next_;
  Holes holes_;
  uint64_t value_;
  std::vector<j2k::Bytes> copies_;
  j2k::RasterInfo info_;
};

/// Along one axis: which samples of a component lie under the pixels of a window, when the samples were decoded for a
/// window that starts at `widened`. Positions are in pixels from the reference grid's origin.
SampleAxis sample_axis(uint64_t start, uint64_t widened, uint32_t pixel, uint32_t spacing, uint32_t grid_start,
                       int reduce) {
  const uint64_t scale = uint64_t{1} << reduce;
  const bool at_edge = widened == ceil_div(grid_start, pixel);
  const uint64_t first_sample = ceil_div(at_edge ? grid_start : widened * pixel, spacing * scale);
  return {static_cast<int64_t>(ceil_div(start, scale) * pixel - first_sample * spacing), pixel, spacing};
}

class Jpeg2000 final : public Pixels {
 public:
  Jpeg2000(Storage stored, const j2k::OpenOptions& options) : Pixels(std::move(stored)), image_(storage.data, options) {
    const j2k::ImageInfo& info = image_.info();
    origin_x = static_cast<uint32_t>(ceil_div(info.grid.x, info.pixel_dx));
    origin_y = static_cast<uint32_t>(ceil_div(info.grid.y, info.pixel_dy));
    storage.limits = options.limits;
    storage.type = info.type;
    storage.width = info.width;
    storage.height = info.height;
    storage.bands = static_cast<uint32_t>(info.components.size());
    storage.blocking = {.width = static_cast<uint32_t>(ceil_div(info.first_tile.width, info.pixel_dx)),
                        .height = static_cast<uint32_t>(ceil_div(info.first_tile.height, info.pixel_dy)),
                        .across = info.tiles_across,
                        .down = info.tiles_down,
                        .left = origin_x - static_cast<uint32_t>(ceil_div(info.first_tile.x, info.pixel_dx)),
                        .top = origin_y - static_cast<uint32_t>(ceil_div(info.first_tile.y, info.pixel_dy))};
  }

  const j2k::Image* jpeg2000() const override { return &image_; }
  j2k::RasterInfo describe(const j2k::Request& request) const override { return image_.describe(request); }

  j2k::Warnings decode(const j2k::Request& request, j2k::RasterSink& sink,
                       const j2k::Execution& execution) const override {
    Holes found = holes(request);
    if (found.empty()) return named(storage, image_.decode(request, sink, execution));
    MaskingSink masking(sink, std::move(found), pad_sample());
    return named(storage, image_.decode(request, masking, execution));
  }

  j2k::Warnings decode_upsampled(const j2k::Request& request, j2k::RasterSink& sink,
                                 const j2k::Execution& execution) const override {
    const j2k::RasterInfo raster = describe(request);
    if (Upsampler::describe(raster) == raster) return decode(request, sink, execution);

    // The samples that cover the window's first pixels may lie before it.
    const j2k::ImageInfo& info = image_.info();
    const j2k::Rect window = window_of(request);
    const uint64_t reach = widest_spacing() << request.reduce;
    const auto left = static_cast<uint32_t>(std::min<uint64_t>(window.x, reach));
    const auto top = static_cast<uint32_t>(std::min<uint64_t>(window.y, reach));
    j2k::Request widened = request;
    widened.window = {window.x - left, window.y - top, window.width + left, window.height + top};
    const uint64_t x = uint64_t{origin_x} + window.x, y = uint64_t{origin_y} + window.y;
    std::vector<SampleGrid> grids;
    for (size_t band = 0; band < raster.bands.size(); ++band) {
      const j2k::Component& component = info.components[request.bands.empty() ? band : request.bands[band]];
      grids.push_back({sample_axis(x, x - left, info.pixel_dx, component.dx, info.grid.x, request.reduce),
                       sample_axis(y, y - top, info.pixel_dy, component.dy, info.grid.y, request.reduce)});
    }
    return decode(widened, *repeat_samples(sink, raster.width, raster.height, std::move(grids)), execution);
  }

  std::vector<j2k::Raster> read_many(std::span<const j2k::Request> requests, const j2k::Execution& execution,
                                     j2k::Warnings& warnings) const override {
    j2k::Warnings met;
    std::vector<j2k::Raster> rasters = image_.read_many(requests, execution, &met);
    support::append(warnings, named(storage, std::move(met)));
    for (size_t index = 0; index < rasters.size(); ++index) {
      const Holes found = holes(requests[index]);
      const j2k::RasterInfo& info = rasters[index].info();
      const size_t size = j2k::sample_size(info.type);
      for (size_t band = 0; band < found.size(); ++band) {
        fill_holes(found[band], {0, info.bands[band].height, rasters[index].band(band), info.bands[band].width * size},
                   size, pad_sample());
      }
    }
    return rasters;
  }

  MoreRows rows(const j2k::Request& request, int threads, j2k::Warnings* warnings) const override {
    image_.check(request);
    const j2k::Rect window = window_of(request);
    const uint32_t bottom = window.y + window.height;
    const uint64_t least = widest_spacing() << request.reduce;
    const uint64_t height = std::max(rows_at_once(request), least);
    return [=, this, top = window.y](j2k::RasterSink& sink) mutable {
      if (top == bottom) return false;
      // Parts end where tiles do, and none is so thin that it holds no row.
      const uint64_t end = ceil_div(top + least + storage.blocking.top, height) * height - storage.blocking.top;
      j2k::Request part = request;
      part.window = {window.x, top, window.width, (end + least > bottom ? bottom : static_cast<uint32_t>(end)) - top};
      top += part.window->height;
      const j2k::Warnings found = decode(part, sink, {.threads = threads});
      if (warnings) support::append(*warnings, found);
      return true;
    };
  }

 private:
  /// In pixels.
  uint64_t widest_spacing() const {
    const j2k::ImageInfo& info = image_.info();
    uint64_t widest = 1;
    for (const j2k::Component& component : info.components)
      widest = std::max({widest, ceil_div(component.dx, info.pixel_dx), ceil_div(component.dy, info.pixel_dy)});
    return widest;
  }

  /// Whole rows of tiles if they fit in a modest buffer, else a part of one.
  uint64_t rows_at_once(const j2k::Request& request) const {
    constexpr uint64_t kMostBytes = uint64_t{96} << 20, kFewestRows = 128;
    const j2k::RasterInfo raster = describe(request);
    const uint64_t row_bytes = raster.width * raster.bands.size() * j2k::sample_size(raster.type);
    const uint64_t tile = storage.blocking.height;
    if ((tile >> request.reduce) <= kMostBytes / row_bytes) return ceil_div(kFewestRows << request.reduce, tile) * tile;
    return std::max(kMostBytes / row_bytes / kFewestRows, uint64_t{1}) * kFewestRows << request.reduce;
  }

  uint64_t pad_sample() const {
    const j2k::Component& first = image_.info().components[0];
    const uint64_t code = storage.mask.pad.value_or(0), sign = uint64_t{1} << (first.bits - 1);
    return first.is_signed && (code & sign) ? code | ~(sign - 1) : code;
  }

  /// Empty if the request meets no absent block.
  Holes holes(const j2k::Request& request) const {
    if (storage.mask.absent.empty()) return {};
    Holes found;
    bool any = false;
    for (const j2k::BandInfo& band : describe(request).bands) {
      found.push_back(
          absent_areas(window_of(request), uint64_t{band.dx} << request.reduce, uint64_t{band.dy} << request.reduce));
      any = any || !found.back().empty();
      for (j2k::Rect& hole : found.back()) {
        hole.x = std::min(hole.x, band.width);
        hole.width = std::min(hole.width, band.width - hole.x);
        hole.y = std::min(hole.y, band.height);
        hole.height = std::min(hole.height, band.height - hole.y);
      }
    }
    return any ? found : Holes{};
  }

  j2k::Image image_;
};

/// A table that only rises or only falls maps brightness, which may be averaged.
template <class Table>
bool is_ramp(const Table& table) {
  return std::is_sorted(table.begin(), table.end()) || std::is_sorted(table.rbegin(), table.rend());
}

bool holds_classes(const j2k::Image& image, const Header* subheader, const j2k::Limits& limits) {
  if (image.info().components.size() == 1 && image.info().components[0].bits == 1) return true;
  if (subheader) {
    if (is_one_of(subheader->text("ICAT"), "CLOUD|PIXQUAL")) return true;
    for (const Field& field : subheader->fields()) {
      // The second of two tables is the low bytes of a ramp.
      const bool is_low =
          field.name.ends_with("_2") && !subheader->has(field.name.substr(0, field.name.size() - 1) + '3');
      if (field.name.starts_with("LUTD") && !is_low && !is_ramp(j2k::Bytes(field.raw.begin(), field.raw.end())))
        return true;
    }
  }
  const auto boxes = image.info().codestream.offset > 0 ? j2k::read_jp2(*image.source(), limits) : std::nullopt;
  return boxes &&
         !std::ranges::all_of(boxes->palette, [](const j2k::PaletteColumn& column) { return is_ramp(column.values); });
}

void compare_with_subheader(const Pixels& pixels, const Header& subheader, j2k::Warnings& warnings) {
  const j2k::ImageInfo& info = pixels.jpeg2000()->info();
  const Blocking& blocks = pixels.storage.blocking;
  std::string differences;
  const auto compare = [&](std::string_view field, int64_t stated, int64_t actual, bool excused = false) {
    if (stated == actual || excused) return;
    differences += fmt::format("{}{} is {}, not {}", differences.empty() ? "" : "; ", field, stated, actual);
  };
  const auto stated = [&](std::string_view field) { return subheader.integer_or(field, 0); };

  // The size of the reference grid is allowed too: it asks for subsampled data to be shown enlarged.
  const bool grid_size = stated("NCOLS") == info.grid.width && stated("NROWS") == info.grid.height;
  compare("NCOLS", stated("NCOLS"), info.width, grid_size);
  compare("NROWS", stated("NROWS"), info.height, grid_size);
  // The subheader of a JP2 with a palette may describe what the palette gives.
  const bool boxed = info.codestream.offset > 0 && info.components.size() == 1;
  compare("NBANDS", subheader.band_count(), static_cast<int64_t>(info.components.size()), boxed);
  const auto deepest = std::max_element(info.components.begin(), info.components.end(),
                                        [](auto& a, auto& b) { return a.bits < b.bits; });
  const auto container = static_cast<int64_t>(8 * j2k::sample_size(info.type));
  compare("ABPP", stated("ABPP"), deepest->bits, stated("ABPP") < deepest->bits && stated("NBPP") == deepest->bits);
  compare("NBPP", stated("NBPP"), deepest->bits, stated("NBPP") == container);
  compare("NBPR", stated("NBPR"), blocks.across);
  compare("NBPC", stated("NBPC"), blocks.down);
  const bool enlarged = grid_size && (info.width != info.grid.width || info.height != info.grid.height);
  compare("NPPBH", stated("NPPBH"), blocks.width, enlarged || blocks.across == 1);
  compare("NPPBV", stated("NPPBV"), blocks.height, enlarged || blocks.down == 1);
  const bool is_signed =
      std::any_of(info.components.begin(), info.components.end(), [](auto& c) { return c.is_signed; });
  const std::string kind = subheader.text("PVTYPE");
  const std::string_view integer_kind = is_signed ? "SI" : "INT";
  const std::string_view coded_kind = info.type == j2k::SampleType::f32 ? "R" : integer_kind;
  if (kind != coded_kind && !(coded_kind == "INT" && kind == "B" && deepest->bits == 1))
    differences += fmt::format("{}PVTYPE is {}, not {}", differences.empty() ? "" : "; ", kind, coded_kind);
  if (!differences.empty()) {
    support::warn(warnings, "{}: the subheader disagrees with the codestream at byte {}, which is believed: {}",
                  pixels.storage.name, pixels.storage.data->origin() + info.codestream.offset, differences);
  }
}

}  // namespace

std::unique_ptr<Pixels> open_jpeg2000(Storage storage, const Header* subheader, const j2k::OpenOptions& options,
                                      j2k::Warnings& warnings) {
  const std::string prefix = prefix_of(storage);
  std::unique_ptr<Pixels> pixels;
  try {
    pixels = std::make_unique<Jpeg2000>(std::move(storage), options);
  } catch (const j2k::Error& error) {
    throw j2k::Error(error.kind(), prefix + error.what());
  }
  support::append(warnings, named(pixels->storage, pixels->jpeg2000()->warnings()));
  if (subheader) compare_with_subheader(*pixels, *subheader, warnings);

  std::vector<bool>& absent = pixels->storage.mask.absent;
  if (!absent.empty() && absent.size() != pixels->storage.block_count()) {
    support::warn(warnings, "{}the block mask has {} records, but the codestream has {} tiles; the mask is ignored",
                  prefix, absent.size(), pixels->storage.block_count());
    absent.clear();
  }
  pixels->storage.holds_classes = holds_classes(*pixels->jpeg2000(), subheader, options.limits);
  return with_any_reduction(std::move(pixels));
}

}  // namespace nitf::image
