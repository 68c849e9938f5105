// How long the output is after each layer.
#pragma once

#include "repack/plan.hpp"

namespace j2k {

class LayerSizes {
 public:
  explicit LayerSizes(const RepackPlan& plan) : plan_(plan) {}

  void add(const TileToWrite& tile);
  /// A tile that is yet to be coded, by its cumulative budgets.
  void add(std::span<const int64_t> budgets);
  /// The codestream's length if it ended after each layer.
  std::vector<uint64_t> lengths() const;

 private:
  void add_to_layer(size_t layer, uint64_t bytes);
  uint64_t tile_part_bytes() const;
  bool has_plt_for_each_layer() const;

  const RepackPlan& plan_;
  std::vector<uint64_t> by_layer_;
};

/// The most layers whose codestream fits `rate` bits for each of the output's samples; at least one (BPJ2K01.10 B.1).
uint32_t layers_within_rate(const RepackPlan& plan, double rate, int threads);

}  // namespace j2k
