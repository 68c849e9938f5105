#include "repack/packaging.hpp"

#include <bit>

#include "profile/table.hpp"

namespace j2k {
namespace {

void set_precincts(std::span<const EncodeOptions::Size> sizes, ComponentStyle& style) {
  style.precincts.assign(sizes.empty() ? 0 : style.levels + 1, 0);
  for (size_t depth = 0; depth < style.precincts.size(); ++depth) {
    const EncodeOptions::Size& size = sizes[std::min(depth, sizes.size() - 1)];
    style.precincts[style.levels - depth] = uint8_t(std::countr_zero(size.height) << 4 | std::countr_zero(size.width));
  }
}

}  // namespace

Packaging packaging_for(const RepackOptions& options) {
  constexpr uint32_t kLargestPrecinct = 32768;
  Packaging packaging = options.packaging;
  if (packaging.merged_layers < 0) support::fail(ErrorKind::request, "a number of layers cannot be negative");
  for (const EncodeOptions::Size& size : packaging.precincts.value_or(std::vector<EncodeOptions::Size>{})) {
    for (const uint32_t side : {size.width, size.height}) {
      if (!std::has_single_bit(side) || side < 2 || side > kLargestPrecinct)
        support::fail(ErrorKind::request, "a precinct's side is a power of two from 2 to {}, not {}", kLargestPrecinct,
                      side);
    }
  }
  if (!options.profile) return packaging;
  const ProfileRow& row = profile_row(*options.profile);
  if (!packaging.sop && row.markers.sop == Usage::forbidden) packaging.sop = false;
  if (!packaging.eph && row.markers.eph == Usage::forbidden) packaging.eph = false;
  if (!packaging.precincts && row.limits) packaging.precincts.emplace();
  return packaging;
}

void repackage(const Packaging& packaging, HeaderSegments& header) {
  if (packaging.merged_layers > 0) header.poc.clear();
  if (packaging.precincts)
    for (auto& [component, style] : header.coc) set_precincts(*packaging.precincts, style);
  if (!header.cod) return;
  Cod& cod = *header.cod;
  if (packaging.precincts) set_precincts(*packaging.precincts, cod.style);
  if (packaging.merged_layers > 0) cod.layers = uint16_t(std::min<int>(cod.layers, packaging.merged_layers));
  cod.sop = packaging.sop.value_or(cod.sop);
  cod.eph = packaging.eph.value_or(cod.eph);
}

void divide_tiles(const Packaging& packaging, StreamForm& form) {
  if (!packaging.tile_parts) return;
  using Division = StreamForm::Division;
  constexpr Division kDivisions[] = {Division::none, Division::resolution, Division::layer, Division::component};
  const Division division = kDivisions[static_cast<size_t>(*packaging.tile_parts)];
  if (division == form.division) return;
  form = {.division = division,
          .tlm = division == Division::none ? StreamForm::Tlm::shortest : StreamForm::Tlm::indexed};
}

bool needs_new_packets(const Packaging& packaging, const TileCoding& input, const TileCoding& output,
                       const Selection& selection) {
  if (output.cod().eph && !input.cod().eph) return true;
  if (output.cod().layers < std::min<uint32_t>(input.cod().layers, selection.layers)) return true;
  for (uint32_t band = 0; packaging.precincts && band < selection.bands.size(); ++band) {
    const ComponentStyle &from = input.style(selection.bands[band]), &to = output.style(band);
    for (int resolution = 0; resolution <= to.levels; ++resolution)
      if (from.ppx(resolution) != to.ppx(resolution) || from.ppy(resolution) != to.ppy(resolution)) return true;
  }
  return false;
}

}  // namespace j2k
