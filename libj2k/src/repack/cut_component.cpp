#include "repack/cut_component.hpp"

#include <bit>
#include <cmath>

#include "packet/ht_segments.hpp"
#include "repack/cut_blocks.hpp"
#include "transform/forward_gains.hpp"

namespace j2k {
namespace {

// Errors count in proportion to each band's range, as they do in the encoder.
double sample_weight(const TileCoding& coding, uint32_t component) {
  const std::vector<Component>& all = coding.siz().components;
  const bool is_colour = coding.cod().mct == 1 && all.size() >= 3 && component < 3;
  return std::ldexp(is_colour ? colour_energy(int(component), coding.reversible(component)) : 1,
                    -2 * all[component].bits);
}

void count_bytes(const StoredBlock& block, double share, LayerBytes& bytes) {
  constexpr double kHeaderBytes = 2;  // what a packet header spends on a piece
  for (const BlockPiece& piece : block.pieces) {
    if (bytes.size() <= piece.layer) bytes.resize(piece.layer + 1);
    bytes[piece.layer] += piece.length * share + kHeaderBytes;
  }
}

// A decoded sample has one fractional bit; see block/decode.hpp.
template <class Sample>
void read_indices(const BlockSamples& block, const Area& whole, bool reversible, Patch<int64_t>& indices) {
  constexpr int64_t kMost = int64_t{1} << 54, kScale = 1 << (CutEdges::kFractionBits - 1);
  const Area& area = indices.area;
  int64_t* to = indices.values.data();
  for (uint32_t y = area.y0; y < area.y1; ++y) {
    const Sample* from = static_cast<const Sample*>(block.samples) + whole.index_of(area.x0, y);
    for (const int64_t sample : std::span(from, area.width()))
      *to++ = reversible ? sample / 2 : std::clamp(sample, -kMost, kMost) * kScale;
  }
}

template <class Sample>
Bytes narrowed(std::span<const int64_t> values) {
  Bytes bytes(values.size() * sizeof(Sample));
  auto* to = reinterpret_cast<Sample*>(bytes.data());
  for (const int64_t value : values) *to++ = static_cast<Sample>(value);
  return bytes;
}

}  // namespace

CutComponent::CutComponent(const TileReader& reader, StoredComponent old, const Area& part)
    : layout_(reader.index().layout.components[old.source]),
      old_(std::move(old)),
      reversible_(reader.coding().reversible(old_.source)),
      top_(int(old_.resolutions.size()) - 1),
      weight_(sample_weight(reader.coding(), old_.source)),
      edges_(layout_, top_, part.subsampled(layout_.dx, layout_.dy).reduced(reader.wanted().reduce), reversible_) {}

bool CutComponent::is_copied(int resolution, size_t band, uint32_t column, uint32_t row) const {
  const Area block = old_.resolutions[resolution][band].layout.block_area(column, row);
  return block.within(edges_.unchanged(resolution, band)) == block;
}

void CutComponent::list_blocks_to_open(BufferPool& pool, std::vector<BlockToOpen>& blocks) {
  const auto list = [&](int resolution, size_t index, const Area& coefficients, bool unless_copied) {
    const StoredBand& band = old_.resolutions[resolution][index];
    const Area cells = coefficients.cells(band.layout.xcb, band.layout.ycb);
    for (uint32_t row = cells.y0; row < cells.y1; ++row) {
      for (uint32_t column = cells.x0; column < cells.x1; ++column) {
        if (unless_copied && is_copied(resolution, index, column, row)) continue;
        const StoredBlock& stored = band.at(column, row);
        if (stored.pieces.empty() || decoded_.contains(&stored)) continue;
        BlockToOpen& block = blocks.emplace_back(band, column, row, old_.roi_shift);
        block.samples = decoded_.try_emplace(&stored, pool, block).first->second.memory();
      }
    }
  };
  for (int resolution = 0; resolution <= top_; ++resolution) {
    for (size_t band = 0; band < old_.resolutions[resolution].size(); ++band)
      list(resolution, band, edges_.kept(resolution, band), true);
    for (const Area& strip : edges_.strips(resolution)) {
      const auto support = synthesis_support(layout_, resolution, strip, reversible_);
      for (int lower = 0; lower <= resolution; ++lower)
        for (size_t band = 0; band < support[lower].size(); ++band) list(lower, band, support[lower][band], false);
    }
  }
}

BlockSamples CutComponent::samples_of(const StoredBand& band, uint32_t column, uint32_t row) const {
  const auto found = decoded_.find(&band.at(column, row));
  if (found != decoded_.end()) return found->second.samples();
  return {.width = uint16_t(band.layout.block_area(column, row).width())};
}

ComponentBlocks CutComponent::blocks_under(int resolution, const Area& area) const {
  const auto support = synthesis_support(layout_, resolution, area, reversible_);
  ComponentBlocks blocks(support.size());
  for (size_t lower = 0; lower < support.size(); ++lower) {
    for (size_t index = 0; index < support[lower].size(); ++index) {
      const StoredBand& band = old_.resolutions[lower][index];
      BandBlocks& found = blocks[lower].emplace_back();
      found.blocks = support[lower][index].cells(band.layout.xcb, band.layout.ycb);
      for (uint32_t row = found.blocks.y0; row < found.blocks.y1; ++row)
        for (uint32_t column = found.blocks.x0; column < found.blocks.x1; ++column)
          found.samples.push_back(samples_of(band, column, row));
    }
  }
  return blocks;
}

Patch<int64_t> CutComponent::old_indices(const StoredBand& band, uint32_t column, uint32_t row,
                                         const Area& area) const {
  Patch<int64_t> indices{area, std::vector<int64_t>(area.size())};
  const BlockSamples block = samples_of(band, column, row);
  if (!block.samples) return indices;
  const auto read = block.sample_bytes == 2   ? read_indices<int16_t>
                    : block.sample_bytes == 4 ? read_indices<int32_t>
                                              : read_indices<int64_t>;
  read(block, band.layout.block_area(column, row), reversible_, indices);
  return indices;
}

bool CutComponent::add_block_to_close(Patch<int64_t> indices, const BandLayout& band, double weight,
                                      StoredBlock& stored) {
  constexpr int kMostBits = 61;
  const int fraction = reversible_ ? 0 : CutEdges::kFractionBits - finer_planes_;
  uint64_t magnitudes = 0;
  for (const int64_t index : indices.values) magnitudes |= uint64_t(index < 0 ? -index : index);
  int bits = std::bit_width(magnitudes);
  if (bits <= fraction) return true;
  // A region of interest is known by its large indices alone (T.800 H.1). A block that has any joins it whole.
  const int shift = bits - fraction > old_.roi_shift ? old_.roi_shift : 0;
  bits += shift;
  if (bits > kMostBits) return false;
  if (const int64_t unit = int64_t{1} << fraction; shift > 0)
    for (int64_t& index : indices.values) index = index / unit * (unit << shift);

  BlockToClose& block = blocks_to_close.emplace_back();
  block.sample_bytes = bits < 16 && reversible_ ? 2 : bits < 32 ? 4 : 8;
  const auto narrow = block.sample_bytes == 2   ? narrowed<int16_t>
                      : block.sample_bytes == 4 ? narrowed<int32_t>
                                                : narrowed<int64_t>;
  block.samples = samples_.emplace_back(narrow(indices.values)).data();
  block.fraction_bits = uint8_t(fraction);
  block.stride = block.width = uint16_t(indices.area.width());
  block.height = uint16_t(indices.area.height());
  using Coder = BlockHistory::Coder;
  const Coder coder = encodes_high_throughput(layout_.block_style) ? Coder::high_throughput : Coder::classic;
  block.style = own_style(layout_.block_style, {.coder = coder});
  block.orientation = band.orientation;
  block.stored = &stored;
  block.most_planes = band.planes + old_.roi_shift;
  block.weight = std::ldexp(weight * band.step * band.step, -2 * (shift + finer_planes_));
  return true;
}

// An old coefficient lies at the midpoint of its last bit-plane. The next plane moves it, and only several more bring
// it back; so a block that ends near the step cannot have both its old coefficients and an exact new edge.
bool CutComponent::refine_steps() {
  constexpr int kMostPlanes = 30;  // of common decoders
  if (reversible_ || old_.roi_shift > 0 || (layout_.block_style & style::kHighThroughput)) return false;
  bool at_limit = false, has_room = true;
  for_each_stored_block(old_, [&](const StoredBand& band, uint32_t column, uint32_t row) {
    const StoredBlock& block = band.at(column, row);
    int passes = 0;
    for (const BlockPiece& piece : block.pieces) passes += piece.passes;
    at_limit |=
        decoded_.contains(&block) && passes > 3 * (band.layout.planes - block.missing_planes - kFinerPlanes) - 2;
  });
  for (const ResolutionLayout& resolution : layout_.resolutions)
    for (const BandLayout& band : resolution.bands)
      has_room &= band.planes + kFinerPlanes + kAddedGuardBits <= kMostPlanes;
  finer_planes_ = at_limit && has_room ? kFinerPlanes : 0;
  return finer_planes_ > 0;
}

bool CutComponent::make_blocks(StoredComponent& cut) {
  const CutEdges::Changes changes =
      edges_.changes([this](int resolution, const Area& area) { return blocks_under(resolution, area); });
  const std::vector<double> energies = subband_energies(top_, reversible_);
  auto energy = energies.begin();
  cut = {.source = old_.source, .roi_shift = old_.roi_shift};
  cut.resolutions.resize(top_ + 1);
  for (int resolution = 0; resolution <= top_; ++resolution) {
    cut.resolutions[resolution].resize(old_.resolutions[resolution].size());
    for (size_t index = 0; index < cut.resolutions[resolution].size(); ++index, ++energy) {
      StoredBand &old = old_.resolutions[resolution][index], &band = cut.resolutions[resolution][index];
      band.layout = old.layout;
      band.layout.planes += finer_planes_;
      band.layout.area = edges_.kept(resolution, index);
      band.cells = band.layout.blocks();
      band.blocks.resize(band.cells.size());
      for (uint32_t row = band.cells.y0; row < band.cells.y1; ++row) {
        for (uint32_t column = band.cells.x0; column < band.cells.x1; ++column) {
          StoredBlock& before = old.at(column, row);
          if (is_copied(resolution, index, column, row)) {
            count_bytes(before, 1, copied_bytes);
            band.at(column, row) = std::move(before);
            continue;
          }
          const Area area = band.layout.block_area(column, row);
          count_bytes(before, double(area.size()) / double(old.layout.block_area(column, row).size()), replaced_bytes);
          Patch<int64_t> indices = old_indices(old, column, row, area);
          for (const Patch<int64_t>& changed : changes[resolution][index]) indices.overlay(changed);
          if (!add_block_to_close(std::move(indices), band.layout, weight_ * *energy, band.at(column, row)))
            return false;
        }
      }
    }
  }
  return true;
}

}  // namespace j2k
