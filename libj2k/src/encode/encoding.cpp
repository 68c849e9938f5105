#include "encode/encoding.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "encode/header_builder.hpp"
#include "encode/part2/headers.hpp"
#include "encode/quantization.hpp"
#include "support/fail.hpp"
#include "syntax/capabilities.hpp"

namespace j2k {
namespace {

using support::fail;

std::vector<Component> components_of(const RasterInfo& info, const Area& image, bool takes_float) {
  const bool floating = info.type == SampleType::f32 && takes_float;
  if (info.type > SampleType::i64 && !floating)
    fail(ErrorKind::request,
         "these samples are floating-point; the profiles hold only integers, and Part 2 only 32-bit real numbers, so "
         "scale them to integers first");
  if (info.bands.empty() || info.bands.size() > kMaxComponents)
    fail(ErrorKind::request, "the image has {} bands; a codestream holds 1 to 16384 (T.800 A.5.1)", info.bands.size());
  std::vector<Component> components;
  for (const BandInfo& band : info.bands) {
    const size_t number = components.size() + 1;
    if (band.bits < 1 || band.bits > kMaxBits)
      fail(ErrorKind::request, "band {} has {} bits; a codestream holds 1 to 38 (T.800 A.5.1)", number, band.bits);
    if (band.dx < 1 || band.dx > 255 || band.dy < 1 || band.dy > 255)
      fail(ErrorKind::request, "band {} is subsampled by {}, {}; it must be 1 to 255 (T.800 A.5.1)", number, band.dx,
           band.dy);
    const Area area = image.subsampled(band.dx, band.dy);
    if (area.width() != band.width || area.height() != band.height || area.empty()) {
      fail(ErrorKind::request,
           "band {} is {} x {}, but its subsampling and the image's offset make it {} x {} (T.800 B.2)", number,
           band.width, band.height, area.width(), area.height());
    }
    components.push_back({floating ? 32 : band.bits, floating || band.is_signed, band.dx, band.dy});
  }
  return components;
}

EncodeOptions::Size tile_size(const Siz& siz, const EncodeOptions& options) {
  const ProfileRow& row = profile_row(options.profile);
  uint32_t side = row.defaults.tile_side;
  // JITC's test plan allows no larger tile (subtest 33), and these keep to Profile-1, which STANAG 7023 can state.
  constexpr uint32_t kLargestLoneTile = 8192;
  if (side == 0 && std::max(siz.x1 - siz.tile_x0, siz.y1 - siz.tile_y0) > kLargestLoneTile) side = kProfile1TileSide;
  // Samples too deep for any wavelet level are their own lowest resolution.
  const auto too_deep = [](const Component& component) { return component.bits > kDeepestSafeBits; };
  if (options.profile == Profile::profile1 && std::any_of(siz.components.begin(), siz.components.end(), too_deep))
    side = kLowestResolutionSide;
  const EncodeOptions::Size size = options.tile.value_or(EncodeOptions::Size{side, side});
  return {size.width ? size.width : siz.x1 - siz.tile_x0, size.height ? size.height : siz.y1 - siz.tile_y0};
}

Siz make_siz(const RasterInfo& info, const EncodeOptions& options) {
  const EncodeOptions::Offset image = options.image_offset, tiles = options.tile_offset;
  if (info.width == 0 || info.height == 0 || info.width > UINT32_MAX - image.x || info.height > UINT32_MAX - image.y) {
    fail(ErrorKind::request, "an image of {} x {} at {}, {} is empty or ends past 2^32 - 1 (T.800 A.5.1)", info.width,
         info.height, image.x, image.y);
  }
  Siz siz = {0, image.x, image.y, image.x + info.width, image.y + info.height, tiles.x, tiles.y};
  siz.components = components_of(info, image_area(siz), options.extensions.floating_point);
  const EncodeOptions::Size tile = tile_size(siz, options);
  siz.tile_width = tile.width;
  siz.tile_height = tile.height;
  if (tiles.x > image.x || tiles.y > image.y || image.x - tiles.x >= tile.width || image.y - tiles.y >= tile.height) {
    fail(ErrorKind::request, "the first tile, {} x {} at {}, {}, must hold the image's corner at {}, {} (T.800 B.3)",
         tile.width, tile.height, tiles.x, tiles.y, image.x, image.y);
  }
  if (siz.tile_count() > kMaxTiles) {
    fail(ErrorKind::request,
         "tiles of {} x {} would number {}; a codestream holds 65535 (T.800 A.4.2), so use larger ones", tile.width,
         tile.height, siz.tile_count());
  }
  return siz;
}

std::vector<double> target_rates(const EncodeOptions& options) {
  std::vector<double> rates;
  if (options.rates) {
    rates = *options.rates;
  } else {
    for (const double rate : kLayerRates)
      if (!options.high_throughput && (options.lossless || rate < options.rate)) rates.push_back(rate);
    if (!options.lossless) rates.push_back(options.rate);
  }
  double before = 0;
  for (const double rate : rates) {
    if (!(rate > before) || !std::isfinite(rate))
      fail(ErrorKind::request, "a layer's rate is {}; it must be above {}", rate, before);
    before = rate;
  }
  if (options.lossless || rates.empty()) rates.push_back(0);
  if (options.high_throughput && rates.size() > 1)
    fail(ErrorKind::request, "high-throughput blocks are written in one layer, not {}; give one rate or none",
         rates.size());
  if (rates.size() > 65535)
    fail(ErrorKind::request, "there are {} layers; the most is 65535 (T.800 A.6.1)", rates.size());
  return rates;
}

StreamForm stream_form(StreamForm form, const EncodeOptions& options) {
  using Packing = StreamForm::Packing;
  using Division = StreamForm::Division;
  constexpr Division kDivisions[] = {Division::none, Division::resolution, Division::layer, Division::component};
  constexpr Packing kPackings[] = {Packing::none, Packing::ppt, Packing::ppm};
  if (options.tile_parts) form.division = kDivisions[static_cast<int>(*options.tile_parts)];
  // The profile leaves the order of TPJE's parts open, but JITC's checklist (4.6) wants them grouped like EPJE's.
  if (options.profile == Profile::tpje && form.division == Division::resolution) form.across_tiles = true;
  if (!options.tlm) form.tlm = StreamForm::Tlm::none;
  if (!options.plt) form.plt = StreamForm::Plt::none;
  form.plm = options.plm;
  form.packing = kPackings[static_cast<int>(options.packet_headers)];
  return form;
}

std::vector<Registration> registration(const EncodeOptions& options, size_t bands) {
  if (!options.registration.empty() && options.registration.size() != bands)
    fail(ErrorKind::request, "CRG has {} offsets for {} bands (T.800 A.9.1)", options.registration.size(), bands);
  std::vector<Registration> offsets;
  for (const EncodeOptions::Offset offset : options.registration) {
    if (offset.x > 65535 || offset.y > 65535)
      fail(ErrorKind::request, "a CRG offset is {}, {}; it must be under 65536 (T.800 A.9.1)", offset.x, offset.y);
    offsets.push_back({uint16_t(offset.x), uint16_t(offset.y)});
  }
  return offsets;
}

std::vector<Area> region_on_grid(const std::vector<Rect>& region, const Siz& siz) {
  const Area pixels = {0, 0, siz.x1 - siz.x0, siz.y1 - siz.y0};
  std::vector<Area> areas;
  for (const Rect& rect : region) {
    if (rect.width == 0 || rect.height == 0 || uint64_t{rect.x} + rect.width > pixels.x1 ||
        uint64_t{rect.y} + rect.height > pixels.y1) {
      fail(ErrorKind::request, "the region of interest {},{},{},{} is empty or not inside the {} x {} image", rect.x,
           rect.y, rect.width, rect.height, pixels.x1, pixels.y1);
    }
    areas.push_back({siz.x0 + rect.x, siz.y0 + rect.y, siz.x0 + rect.x + rect.width, siz.y0 + rect.y + rect.height});
  }
  return areas;
}

void check_progressions_cover(const TileCoding& coding) {
  const std::vector<ProgressionChange> changes = coding.progressions();
  check_writable(coding.cod().progression);
  for (const ProgressionChange& change : changes) check_writable(change.progression);
  for (uint32_t component = 0; component < coding.siz().components.size(); ++component) {
    for (int resolution = 0; resolution <= coding.style(component).levels; ++resolution) {
      const auto finishes = [&](const ProgressionChange& change) {
        return change.first_component <= component && component < change.end_component &&
               change.first_resolution <= resolution && resolution < change.end_resolution &&
               change.end_layer >= coding.cod().layers;
      };
      if (std::any_of(changes.begin(), changes.end(), finishes)) continue;
      fail(ErrorKind::request,
           "the progression changes never reach layer {} of resolution {} of band {}; add one that does",
           coding.cod().layers, resolution, component + 1);
    }
  }
}

// An exponent stops at 31, so the deepest samples fit only with more guard bits than NPJE and EPJE allow.
bool needs_more_guard_bits(const Breach& breach, const CodestreamHeaders& headers) {
  if (breach.rule != "guard-bits") return false;
  const HeaderSegments& header = breach.tile ? headers.tiles.at(*breach.tile) : headers.main;
  const Quantization& values = breach.component ? header.qcc.at(*breach.component) : *header.qcd;
  return values.guard_bits > kProfileGuardBits &&
         std::ranges::any_of(values.steps, [](StepSize step) { return step.exponent == 31; });
}

Warnings check_profile(Profile profile, const CodestreamHeaders& headers) {
  Warnings warnings;
  std::set<std::string_view> told;
  for (const Breach& breach : find_breaches(profile, headers)) {
    if (needs_more_guard_bits(breach, headers)) {
      if (told.insert(breach.rule).second)
        warnings.push_back({describe(breach, profile) + "; samples this deep need more, so the codestream is LPJE"});
      continue;
    }
    if (breach.severity == Breach::Severity::error)
      fail(ErrorKind::request, "{}; change it, or use a wider profile such as LPJE", describe(breach, profile));
    if (told.insert(breach.rule).second) warnings.push_back({describe(breach, profile)});
  }
  return warnings;
}

EncodeOptions::RateControl default_rate_control(const Siz& siz) {
  constexpr double kMostSamplesAtOnce = 1 << 30;
  const bool huge = double(image_area(siz).size()) * double(siz.components.size()) > kMostSamplesAtOnce;
  return huge ? EncodeOptions::RateControl::tile : EncodeOptions::RateControl::image;
}

}  // namespace

Encoding::Encoding(const RasterInfo& info, const EncodeOptions& options, const part2::Plane& covariance) {
  const ProfileRow& row = profile_row(options.profile);
  Siz& siz = main.siz = make_siz(info, options);
  std::vector<double> rates = target_rates(options);
  const bool extended = part2::is_asked_for(info, options);
  if (extended) {
    tiles = part2::build_headers(main, info, options, static_cast<uint16_t>(rates.size()), covariance);
  } else {
    build_main_header(main, options, static_cast<uint16_t>(rates.size()));
  }
  main.crg = registration(options, siz.components.size());
  check_progressions_cover(TileCoding(main));
  for (const auto& [tile, header] : options.tiles) {
    if (tile >= siz.tile_count())
      fail(ErrorKind::request, "there are options for tile {}, but the last is {}", tile, siz.tile_count() - 1);
    tiles[tile] = build_tile_header(main, options, header);
    check_progressions_cover(coding(tile));
  }
  form = stream_form(row.defaults.form, options);
  rated_form = stream_form(profile_row(row.rated_as).defaults.form, options);
  region = region_on_grid(options.region, siz);

  const CodestreamHeaders headers = {main, tiles, form};
  if (options.high_throughput) {
    HtCapabilities capabilities = needed_ht_capabilities(main, tiles);
    capabilities.heterogeneous |= form.packing == StreamForm::Packing::ppt;
    declare_ht_capabilities(main, capabilities);
  } else if (!extended) {
    siz.rsiz = row.needs_profile1 ? kRsizProfile1 : lowest_rsiz(headers);
  }
  const Cod& cod = *main.cod;
  plan = {.tile_width = siz.tile_width,
          .tile_height = siz.tile_height,
          .tiles_across = siz.tiles_across(),
          .tiles_down = siz.tiles_down(),
          .rsiz = siz.rsiz,
          .levels = cod.style.levels,
          .progression = cod.progression,
          .reversible = TileCoding(main).reversible(0),
          .colour_transform = cod.mct == 1,
          .lossless = options.lossless,
          .high_throughput = options.high_throughput,
          .layers = cod.layers,
          .target_rates = std::move(rates),
          .rate_control = options.rate_control.value_or(default_rate_control(siz)),
          .profiles = profiles_met(headers),
          .warnings = extended                  ? part2::notices(info)
                      : options.high_throughput ? Warnings{}
                                                : check_profile(options.profile, headers)};
}

uint32_t most_tiles(Profile profile) { return profile_row(profile).most_tiles; }

EncodePlan plan_encode(const RasterInfo& info, const EncodeOptions& options) { return Encoding(info, options).plan; }

}  // namespace j2k
