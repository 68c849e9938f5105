#include "repack/cut_blocks.hpp"

#include <atomic>
#include <deque>

#include "encode/allocate.hpp"
#include "repack/cut_component.hpp"
#include "support/parallel.hpp"

namespace j2k {
namespace {

// Components are taken together until they fill the block coders' lanes.
constexpr size_t kBlocksAtOnce = 1024;
// New edges cost more than the coefficients they replace: up to this share of the blocks along them, or of the tile.
constexpr double kShareOfEdges = 0.3, kShareOfTile = 0.1;
// A sliver's share of its blocks is next to nothing, but its few coefficients still need their bit-planes.
constexpr double kFirstSliverBytes = 64, kLastSliverBytes = 256;

void add_layer_bytes(LayerBytes& sum, const LayerBytes& more) {
  for (size_t layer = 0; layer < std::min(sum.size(), more.size()); ++layer) sum[layer] += more[layer];
}

class BlockCutter {
 public:
  BlockCutter(TileBlocks& tile, const TileReader& reader, bool may_refine)
      : tile_(tile),
        reader_(reader),
        coding_(reader.coding()),
        may_refine_(may_refine),
        layers_(std::min<uint32_t>(reader.wanted().layers, coding_.cod().layers)),
        copied_(layers_),
        replaced_(layers_) {
    result_.exact = layers_ == coding_.cod().layers;
    for (const StoredComponent& component : tile.components) {
      result_.exact &= coding_.reversible(component.source);
      // An HT block cannot be added to in a later layer, so the first takes it all.
      one_layer_ |= encodes_high_throughput(coding_.style(component.source).block_style);
    }
    one_layer_ |= layers_ == 1;
  }

  std::optional<BlockCut> run(const Source& input, const Area& part, int threads) {
    while (done_ < tile_.components.size())
      if (!cut_more_components(input, part, threads)) return std::nullopt;
    const auto overflows = [](const BlockToClose& block) { return block.planes > block.most_planes; };
    if (std::ranges::any_of(recoded_, overflows)) add_room();
    if (std::ranges::any_of(recoded_, overflows)) return std::nullopt;
    close_blocks(recoded_, budgets());
    return result_;
  }

 private:
  bool cut_more_components(const Source& input, const Area& part, int threads) {
    const size_t first = done_;
    std::deque<CutComponent> components;
    std::vector<BlockToOpen> to_open;
    for (; done_ < tile_.components.size() && to_open.size() < kBlocksAtOnce; ++done_)
      components.emplace_back(reader_, std::move(tile_.components[done_]), part).list_blocks_to_open(pool_, to_open);
    result_.sound &= open_blocks(input, to_open, threads);
    for (size_t index = 0; may_refine_ && index < components.size(); ++index)
      if (components[index].refine_steps()) result_.refined.push_back(uint16_t(first + index));

    std::atomic<bool> fits = true;
    support::parallel_for(components.size(), threads, [&](size_t index) {
      if (!components[index].make_blocks(tile_.components[first + index])) fits = false;
    });
    if (!fits) return false;
    const size_t coded = recoded_.size();
    for (const CutComponent& component : components) {
      recoded_.insert(recoded_.end(), component.blocks_to_close.begin(), component.blocks_to_close.end());
      recoded_ends_.push_back(recoded_.size());
      add_layer_bytes(copied_, component.copied_bytes);
      add_layer_bytes(replaced_, component.replaced_bytes);
    }
    const std::span<BlockToClose> to_code = std::span(recoded_).subspan(coded);
    for (BlockToClose& block : to_code) block.may_be_cut = !(result_.exact && one_layer_);
    encode_blocks(to_code, tile_, threads);
    return true;
  }

  // A block that is copied stays the same if the added bit-planes are signalled as missing.
  void add_room() {
    result_.needs_room = true;
    size_t next = 0;
    for (size_t index = 0; index < tile_.components.size(); ++index) {
      StoredComponent& component = tile_.components[index];
      const Quantization& quantization = coding_.quantization(component.source);
      const int added = with_more_guard_bits(quantization).guard_bits - quantization.guard_bits;
      for (std::vector<StoredBand>& resolution : component.resolutions) {
        for (StoredBand& band : resolution) {
          band.layout.planes += added;
          for (StoredBlock& block : band.blocks) block.missing_planes += added;
        }
      }
      for (; next < recoded_ends_[index]; ++next) recoded_[next].most_planes += added;
    }
  }

  // No layer's budget depends on how many layers are kept, so that a rate can be planned from all of them.
  std::vector<int64_t> budgets() const {
    std::vector<int64_t> budgets;
    double copied = 0, replaced = 0;
    for (uint32_t layer = 0; layer < layers_; ++layer) {
      copied += copied_[layer];
      replaced += replaced_[layer];
      const double progress = (layer + 1.0) / coding_.cod().layers;
      const double sliver = kFirstSliverBytes + progress * (kLastSliverBytes - kFirstSliverBytes);
      const double edges = std::min(kShareOfEdges * replaced, kShareOfTile * (copied + replaced));
      budgets.push_back(int64_t(replaced + edges + sliver * double(tile_.components.size())));
    }
    if (result_.exact) budgets.back() = kUnlimitedBytes;
    return one_layer_ ? std::vector{budgets.back()} : budgets;
  }

  TileBlocks& tile_;
  const TileReader& reader_;
  TileCoding coding_;
  bool may_refine_;
  uint32_t layers_;
  bool one_layer_ = false;
  LayerBytes copied_, replaced_;
  BufferPool pool_;
  size_t done_ = 0;  // components
  std::vector<BlockToClose> recoded_;
  std::vector<size_t> recoded_ends_;  // for each component, where its blocks end in `recoded_`
  BlockCut result_;
};

}  // namespace

Quantization with_more_guard_bits(Quantization quantization) {
  constexpr int kMostGuardBits = 7;
  quantization.guard_bits = std::min(quantization.guard_bits + kAddedGuardBits, kMostGuardBits);
  return quantization;
}

Quantization with_finer_steps(Quantization quantization) {
  for (StepSize& step : quantization.steps) step.exponent += kFinerPlanes;
  return quantization;
}

std::optional<BlockCut> cut_blocks(TileBlocks& tile, const Source& input, const TileReader& reader, const Area& part,
                                   bool may_refine, int threads) {
  return BlockCutter(tile, reader, may_refine).run(input, part, threads);
}

}  // namespace j2k
