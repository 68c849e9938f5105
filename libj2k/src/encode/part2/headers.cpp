#include "encode/part2/headers.hpp"

#include <cmath>

#include "encode/header_builder.hpp"
#include "encode/part2/band_design.hpp"
#include "encode/quantization.hpp"
#include "layout/part2/decomposition.hpp"
#include "layout/part2/overlap.hpp"
#include "profile/table.hpp"
#include "syntax/part2/dc_offset.hpp"
#include "syntax/part2/fields.hpp"
#include "syntax/part2/point_markers.hpp"
#include "transform/part2/masking.hpp"
#include "transform/part2/region_scaling.hpp"

namespace j2k::part2 {
namespace {

using Extensions = EncodeOptions::Extensions;
constexpr uint8_t kOwnKernel = 2, kOwnSplits = 1;

bool reshapes_subbands(const Extensions& asked) {
  return !asked.kernel.empty() || !asked.splits.empty() || !asked.sub_splits.empty() || asked.visual_masking;
}

void require(bool holds, std::string_view why) {
  if (!holds) support::fail(ErrorKind::request, "{}", why);
}

class ExtensionBuilder {
 public:
  ExtensionBuilder(MainHeader& main, const RasterInfo& info, EncodeOptions options)
      : main_(main),
        options_(std::move(options)),
        asked_(options_.extensions),
        floating_(info.type == SampleType::f32) {
    if (!asked_.kernel.empty()) options_.main.coding.reversible = named_kernel(asked_.kernel).reversible;
    if (asked_.overlap != 0 && !options_.main.coding.reversible) options_.main.coding.reversible = true;
    reversible_ = options_.main.coding.reversible.value_or(options_.lossless);
    check();
  }

  void build(uint16_t layers, const Plane& covariance) {
    add_point_transforms();
    if (!asked_.dc_offsets.empty()) add_dc_offsets();
    const uint8_t transform =
        asked_.band_transform == Extensions::BandTransform::none ? 0 : add_band_transform(covariance);
    build_main_header(main_, options_, layers);
    if (transform) main_.cod->mct = transform;
    if (!asked_.kernel.empty()) add_kernel();
    if (!asked_.splits.empty()) add_splits();
    if (asked_.visual_masking) add(kMasking, write_vms({.bits_retained = main_.siz.components[0].bits + 2}));
    for (const Extensions::Region& region : asked_.regions) add_region(region);
    if (asked_.overlap != 0 || asked_.tile_overlap) add_overlap();
    if (asked_.deadzone != 0) main_.siz.rsiz |= kRsizPart2 | kDeadzone;
    if (asked_.trellis) main_.siz.rsiz |= kRsizPart2 | kTrellis;
    requantize(main_, !asked_.kernel.empty() || !asked_.dc_offsets.empty() || asked_.overlap != 0);  // B.3
  }

  // Only a tile's header can name an ADS marker (A.3.4). Returns the one that every tile is to have.
  HeaderSegments add_sub_splits() {
    HeaderSegments tile{.cod = main_.cod, .coc = main_.coc};
    require(std::all_of(main_.coc.begin(), main_.coc.end(),
                        [this](const auto& entry) { return entry.second.levels == main_.cod->style.levels; }),
            "sub-splits need bands of like depth");
    add(kDecomposition,
        write_ads(kOwnSplits, asked_.sub_splits, splits_of(TileCoding(main_), 0), main_.cod->style.levels));
    if (!asked_.splits.empty()) tile.coc.clear();
    tile.cod->style.ads = kOwnSplits;
    for (auto& entry : tile.coc) entry.second.ads = kOwnSplits;
    requantize(tile, true);
    return tile;
  }

 private:
  void check() const {
    const bool curved = asked_.gamma != 0 || !asked_.curve.empty();
    const bool own_steps = asked_.deadzone != 0 || asked_.visual_masking || asked_.trellis;
    require(options_.tiles.empty() && options_.main.components.empty(),
            "options for single tiles or bands cannot be combined with Part 2 extensions");
    require(!floating_ || (options_.lossless && !curved && !options_.nodata && asked_.dc_offsets.empty()),
            "floating-point samples are coded only losslessly, with no curve, offset or nodata value; for lossy "
            "coding, scale them to integers first");
    require(!curved || !options_.lossless, "a gamma or curve cannot be lossless; give a rate");
    require(asked_.gamma == 0 || asked_.curve.empty(), "give a gamma or a curve, not both");
    require(!own_steps || !reversible_,
            asked_.overlap == 0 ? "a deadzone, a trellis or visual masking needs an irreversible wavelet; give a rate"
                                : "overlapping cells need a reversible wavelet, and a deadzone, a trellis or visual "
                                  "masking an irreversible one");
    require(!asked_.trellis || (asked_.deadzone == 0 && !asked_.visual_masking),
            "a trellis cannot be combined with a deadzone or visual masking");
    require(asked_.overlap == 0 || (reversible_ && asked_.splits.empty() && asked_.sub_splits.empty() &&
                                    (asked_.kernel.empty() || named_kernel(asked_.kernel).is_symmetric())),
            "overlapping cells need the 5-3 or 13-7 wavelet, and the usual splits");
    require(asked_.deadzone >= 0 && asked_.deadzone <= 4, "the deadzone must be above 0 and at most 4 steps");
    require(!reshapes_subbands(asked_) || !options_.main.coding.derived_steps.value_or(false),
            "derived step sizes cannot be combined with another kernel, splits or visual masking");
    require((options_.region.empty() && !options_.main.coding.region_shift) ||
                (!reshapes_subbands(asked_) && !own_steps && asked_.regions.empty() && asked_.dc_offsets.empty() &&
                 asked_.overlap == 0),
            "a max-shift region of interest cannot be combined with this extension; use a scaled region");
    require(!options_.high_throughput || asked_.regions.empty(), "scaled regions need the classic block coder");
    require(asked_.regions.size() <= 256, "there can be at most 256 scaled regions");
  }

  void add(Capability capability, MarkerSegment segment) {
    main_.siz.rsiz |= kRsizPart2 | capability;
    main_.others.push_back(std::move(segment));
  }

  void add_point_transforms() {
    const std::vector<Component>& bands = main_.siz.components;
    const bool alike = std::all_of(bands.begin(), bands.end(),
                                   [&](const Component& band) { return depth_byte(band) == depth_byte(bands[0]); });
    for (size_t band = 0; band < (alike ? 1 : bands.size()); ++band) {
      const uint16_t index = alike ? kAllComponents : band;
      if (floating_) add(kPointTransform, write_sign_magnitude(index, bands[band]));
      if (asked_.gamma != 0) add(kPointTransform, write_gamma(index, bands[band], asked_.gamma));
      if (!asked_.curve.empty()) add(kPointTransform, write_curve(index, bands[band], asked_.curve));
    }
    if (floating_ && !options_.main.colour_transform) options_.main.colour_transform = false;
  }

  void add_dc_offsets() {
    const std::vector<Component>& bands = main_.siz.components;
    std::vector<double> offsets = asked_.dc_offsets;
    if (offsets.size() == 1) offsets.assign(bands.size(), asked_.dc_offsets[0]);
    require(offsets.size() == bands.size(), "give one DC offset, or one for each band");
    require(asked_.band_transform == Extensions::BandTransform::none,
            "a DC offset cannot be combined with a band transform (T.801 Annex B)");
    for (size_t band = 0; band < bands.size(); ++band) {
      require(offsets[band] >= least_sample(bands[band]) && offsets[band] <= greatest_sample(bands[band]),
              "a DC offset must lie in its band's range");
      require(!reversible_ || offsets[band] == std::floor(offsets[band]),
              "a reversible wavelet needs whole DC offsets");
    }
    add(kDcOffset, write_dco(offsets));
  }

  // Returns COD's value for it (Table A.8).
  uint8_t add_band_transform(const Plane& covariance) {
    std::vector<Component>& components = main_.siz.components;
    const uint32_t count = components.size();
    const bool wavelet = asked_.band_transform == Extensions::BandTransform::dwt;
    require(count >= 2, "a band transform needs at least two bands");
    require(wavelet || count <= kMostMatrixBands, "there are too many bands for a matrix; use the dwt band transform");
    require(!options_.main.colour_transform.value_or(false), "a band transform replaces the colour transform");
    options_.main.colour_transform = false;
    int bits = 6;  // in shallower samples, rounding needs room too
    for (const Component& band : components) {
      require(band.dx == components[0].dx && band.dy == components[0].dy, "a band transform needs bands of one size");
      bits = std::max(bits, band.bits);
    }
    const BandDesign design = design_band_transform(asked_.band_transform, components, reversible_, covariance);
    bits += design.extra_bits;
    require(bits <= kDeepestSafeBits, "the samples are too deep for this band transform");
    const Stage stage = {{design.collection}, count, count};
    for (MarkerSegment& segment : write_stages({&stage, 1}, components)) add(kBandTransform, std::move(segment));
    for (Component& component : components) component = {bits, true, component.dx, component.dy};
    // An error in the wavelet's lowest component spreads over many bands.
    std::optional<double>& step = options_.main.coding.step;
    if (wavelet) step = step.value_or(kDefaultBaseStep) / std::sqrt(1 << design.collection.levels);
    return wavelet ? 4 : 2;
  }

  void add_kernel() {
    const Kernel kernel = named_kernel(asked_.kernel);
    add(kernel.is_symmetric() ? kSymmetricKernel : kArbitraryKernel, write_atk(kernel, kOwnKernel));
    main_.cod->style.wavelet = kOwnKernel;
    for (auto& entry : main_.coc) entry.second.wavelet = kOwnKernel;
  }

  void add_splits() {
    require(main_.coc.empty(), "splits need bands of like depth");
    add(kDecomposition, write_dfs(kOwnSplits, asked_.splits));
    for (size_t component = 0; component < main_.siz.components.size(); ++component)
      (main_.coc[component] = main_.cod->style).dfs = kOwnSplits;
  }

  void add_overlap() {
    constexpr uint32_t kLargestCell = 1 << 15;
    const Siz& siz = main_.siz;
    int levels = main_.cod->style.levels;
    for (const auto& entry : main_.coc) levels = std::max<int>(levels, entry.second.levels);
    Overlap overlap{.in_cells = asked_.overlap != 0, .in_tiles = asked_.tile_overlap};
    if (overlap.in_cells) {
      overlap.x_exponent = overlap.y_exponent = std::countr_zero(asked_.overlap);
      require(std::has_single_bit(asked_.overlap) && overlap.x_exponent >= levels && asked_.overlap <= kLargestCell,
              fmt::format("an overlapping cell's side must be a power of two, from {} for {} levels up to {}",
                          uint64_t{1} << levels, levels, kLargestCell));
    }
    if (overlap.in_tiles) {
      const auto fits = [&](uint32_t size, uint32_t offset, uint32_t Component::*spacing, bool& after) {
        const uint64_t unit = uint64_t{1} << levels;
        after = offset % (unit * (siz.components[0].*spacing)) == 0;
        return std::all_of(siz.components.begin(), siz.components.end(), [&](const Component& component) {
          return size % (unit * (component.*spacing)) == 0 && offset % (unit * (component.*spacing)) == !after;
        });
      };
      require(fits(siz.tile_width, siz.tile_x0, &Component::dx, overlap.right) &&
                  fits(siz.tile_height, siz.tile_y0, &Component::dy, overlap.down),
              fmt::format("overlapping tiles must have sides that are multiples of {} samples of every band, and start "
                          "at such a multiple or one past it (T.801 I.4.2)",
                          uint64_t{1} << levels));
    }
    main_.siz.rsiz |= kRsizPart2 | kOverlap;
    main_.cod->style.overlap = overlap.field();
    for (auto& entry : main_.coc) entry.second.overlap = overlap.field();
  }

  void add_region(const Extensions::Region& region) {
    const Rect& area = region.area;
    const Siz& siz = main_.siz;
    require(area.width > 0 && area.height > 0 && uint64_t{area.x} + area.width <= siz.x1 - siz.x0 &&
                uint64_t{area.y} + area.height <= siz.y1 - siz.y0,
            "a scaled region is empty or not inside the image");
    require(region.shift >= 1 && region.shift <= 15, "a scaled region's shift must be 1 to 15");
    const uint32_t x = siz.x0 + area.x, y = siz.y0 + area.y, across = area.width / 2, down = area.height / 2;
    add(kRegionShapes,
        write_region(region.ellipse ? ScaledRegion{true, region.shift, x + across, y + down, across, down}
                                    : ScaledRegion{false, region.shift, x, y, area.width, area.height}));
  }

  // One step for each subband that there is, such that each gives the same error in the pixels.
  std::vector<StepSize> steps_for(uint32_t component, const ComponentLayout& layout, const Quantization& usual) const {
    const TileCoding coding(main_);
    const Wavelet wavelet(find_kernel(coding, coding.style(component).wavelet), layout);
    const std::optional<Masking> masking = masking_of(coding, component);
    const int bits = main_.siz.components[component].bits;
    std::vector<StepSize> steps;
    for (size_t resolution = 0; resolution < layout.resolutions.size(); ++resolution) {
      for (size_t band = 0; band < layout.resolutions[resolution].bands.size(); ++band) {
        const int gain = layout.resolutions[resolution].bands[band].gain_bits;
        double step =
            options_.main.coding.step.value_or(kDefaultBaseStep) / std::sqrt(wavelet.energy(resolution, band));
        if (masking && resolution >= masking->first_resolution) step /= masking->usual_slope(bits);
        steps.push_back(reversible_ ? StepSize{uint8_t(std::min(usual.steps[0].exponent + gain, 31))}
                                    : to_step_size(std::ldexp(step, -bits - gain), 1, 31));
      }
    }
    return steps;
  }

  // Gives the main header or a tile's the quantization that the extensions need.
  void requantize(HeaderSegments& header, bool needs_guard_bit) {
    // A derived step serves any subbands, so they can be laid out before their steps are known.
    HeaderSegments unquantized = header;
    unquantized.qcd = {QuantizationStyle::derived, kProfileGuardBits, {{}}};
    unquantized.qcc.clear();
    const TileLayout layout = laid_out(TileCoding(main_, unquantized));
    std::vector<Quantization> all;
    for (uint32_t component = 0; component < layout.components.size(); ++component) {
      Quantization& own = all.emplace_back(TileCoding(main_).quantization(component));
      if (reshapes_subbands(asked_)) own.steps = steps_for(component, layout.components[component], own);
      own.guard_bits = std::min(own.guard_bits + needs_guard_bit, 7);
      own.trellis = asked_.trellis;
      for (StepSize& step : own.steps)
        if (asked_.deadzone != 0) step.deadzone = int16_t(std::min((1 - asked_.deadzone / 2) * 32768, 32767.0));
    }
    header.qcd = all[0];
    header.qcc.clear();
    for (size_t component = 1; component < all.size(); ++component)
      if (all[component] != all[0]) header.qcc[component] = all[component];
  }

  // Headers that contradict themselves come from the options here, not from a file.
  static TileLayout laid_out(const TileCoding& coding) {
    try {
      return {tile_area(coding.siz(), 0), coding};
    } catch (const Error& error) {
      throw Error(error.kind() == ErrorKind::malformed ? ErrorKind::request : error.kind(), error.what());
    }
  }

  MainHeader& main_;
  EncodeOptions options_;
  const Extensions& asked_;
  bool floating_, reversible_ = true;
};

}  // namespace

bool is_asked_for(const RasterInfo& info, const EncodeOptions& options) {
  const Extensions& asked = options.extensions;
  return info.type == SampleType::f32 || asked.band_transform != Extensions::BandTransform::none || asked.gamma != 0 ||
         !asked.curve.empty() || !asked.dc_offsets.empty() || asked.deadzone != 0 || reshapes_subbands(asked) ||
         !asked.regions.empty() || asked.trellis || asked.overlap != 0 || asked.tile_overlap;
}

bool needs_covariance(const EncodeOptions& options) {
  const Extensions::BandTransform kind = options.extensions.band_transform;
  return kind == Extensions::BandTransform::klt || kind == Extensions::BandTransform::prediction;
}

Warnings notices(const RasterInfo& info) {
  if (info.type != SampleType::f32) return {};
  return {
      {"floating-point samples need JPEG 2000 Part 2, so the output meets no profile and few other programs read it"}};
}

std::map<uint32_t, HeaderSegments> build_headers(MainHeader& main, const RasterInfo& info, const EncodeOptions& options,
                                                 uint16_t layers, const Plane& covariance) {
  ExtensionBuilder builder(main, info, options);
  builder.build(layers, covariance);
  std::map<uint32_t, HeaderSegments> tiles;
  if (options.extensions.sub_splits.empty()) return tiles;
  const HeaderSegments header = builder.add_sub_splits();
  for (uint32_t tile = 0; tile < main.siz.tile_count(); ++tile) tiles.emplace_hint(tiles.end(), tile, header);
  return tiles;
}

}  // namespace j2k::part2
