#include "profile/observed.hpp"

#include <algorithm>

#include "syntax/markers.hpp"

namespace j2k {
namespace {

StreamForm::Tlm tlm_form(const Codestream& codestream) {
  const auto bodies = indexed_bodies(codestream.main_segments(), marker::TLM);
  if (bodies.empty()) return StreamForm::Tlm::none;
  const bool has_indexes = !bodies[0].empty() && (bodies[0][0] & 0x30) != 0;
  return has_indexes ? StreamForm::Tlm::indexed : StreamForm::Tlm::shortest;
}

StreamForm::Division division(const Cod& cod, size_t parts) {
  using Division = StreamForm::Division;
  if (parts <= 1) return Division::none;
  if (cod.progression == Progression::CPRL) return Division::component;
  const bool by_resolution = cod.progression == Progression::RLCP || cod.progression == Progression::RPCL;
  // A tiny tile has no packets in its lowest resolutions, and so may have fewer parts.
  return by_resolution && parts <= cod.style.levels + 1U ? Division::resolution : Division::layer;
}

// The tile-parts of the tile that has most. Others may be empty, or too small to have every resolution.
std::span<const uint32_t> most_divided(const TilePartDirectory& directory, uint32_t tiles) {
  std::span<const uint32_t> most;
  for (uint32_t tile = 0; tile < tiles; ++tile)
    if (directory.of_tile(tile).size() > most.size()) most = directory.of_tile(tile);
  return most;
}

}  // namespace

ObservedHeaders::ObservedHeaders(const Codestream& codestream) : main(codestream.main_header()) {
  form = {.tlm = tlm_form(codestream),
          .plm = codestream.has_main_segment(marker::PLM),
          .packing = codestream.has_main_segment(marker::PPM) ? StreamForm::Packing::ppm : StreamForm::Packing::none};
  const TilePartDirectory& directory = codestream.tile_parts();
  const std::span<const uint32_t> parts = most_divided(directory, main.siz.tile_count());
  form.division = division(*main.cod, parts.size());
  form.across_tiles = parts.size() > 1 && (parts[1] > parts[0] + 1 || parts[1] == main.siz.tile_count());
  const auto first = std::find_if(directory.parts.begin(), directory.parts.end(),
                                  [](const TilePartPlace& part) { return part.range.length > marker::kSotBytes + 2; });
  if (first == directory.parts.end()) return;

  Warnings ignored;
  HeaderSegments header;
  size_t plt_count = 0;
  try {
    for (const MarkerSegment& segment : read_tile_part_header(codestream.source(), *first).segments) {
      read_segment(segment, main, header, ignored);
      plt_count += segment.code == marker::PLT;
      if (segment.code == marker::PPT) form.packing = StreamForm::Packing::ppt;
    }
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::malformed && error.kind() != ErrorKind::truncated) throw;
    damaged = true;  // whoever reads that tile reports it
    return;
  }
  const Cod& cod = header.cod ? *header.cod : *main.cod;
  form.division = division(cod, parts.size());
  if (plt_count > 0) form.plt = plt_count == cod.layers ? StreamForm::Plt::per_layer : StreamForm::Plt::per_tile_part;
  if (header != HeaderSegments{}) tiles[first->tile] = std::move(header);
}

std::vector<Profile> profiles_met(const Image& image, bool parsed) {
  return profiles_met(ObservedHeaders(image.codestream()).headers(), parsed);
}

}  // namespace j2k
