#include "layout/packet_order.hpp"

#include <tuple>

namespace j2k {
namespace {

// Precincts visited over all of a tile's progressions, beyond one visit each. Only a hostile POC comes near it.
constexpr uint64_t kMostRevisits = uint64_t{1} << 26;

}  // namespace

PacketOrder::PacketOrder(const TileLayout& layout, std::vector<ProgressionChange> changes)
    : layout_(&layout), changes_(std::move(changes)) {}

void PacketOrder::append(std::span<const ProgressionChange> changes) {
  changes_.insert(changes_.end(), changes.begin(), changes.end());
}

bool PacketOrder::start_change() {
  if (next_change_ == changes_.size()) return false;
  const ProgressionChange& change = changes_[next_change_++];
  next_layer_.resize(layout_->precinct_count);
  progression_ = change.progression;
  end_layer_ = std::min(change.end_layer, layout_->layers);
  precincts_.clear();
  group_begin_ = group_end_ = position_ = 0;

  const size_t end_component = std::min<size_t>(change.end_component, layout_->components.size());
  for (size_t c = change.first_component; c < end_component; ++c) {
    const ComponentLayout& component = layout_->components[c];
    const size_t end_resolution = std::min<size_t>(change.end_resolution, component.resolutions.size());
    for (size_t r = change.first_resolution; r < end_resolution; ++r) {
      const ResolutionLayout& resolution = component.resolutions[r];
      work_ += resolution.precincts.size() + (next_change_ > 1);
      uint32_t index = resolution.first_precinct;
      for (uint64_t row = resolution.precincts.y0; row < resolution.precincts.y1; ++row) {
        const uint32_t y =
            std::max<uint64_t>((row << (resolution.ppy + resolution.y_shift)) * component.dy, layout_->area.y0);
        for (uint64_t column = resolution.precincts.x0; column < resolution.precincts.x1; ++column, ++index) {
          const uint32_t x =
              std::max<uint64_t>((column << (resolution.ppx + resolution.x_shift)) * component.dx, layout_->area.x0);
          if (next_layer_[index] < end_layer_) precincts_.push_back({index, x, y, uint16_t(c), uint8_t(r)});
        }
      }
    }
  }
  if (work_ > layout_->precinct_count + kMostRevisits)
    support::fail(ErrorKind::limit, "POC has {} progressions, which go over the same precincts too often",
                  changes_.size());

  // The list starts by component, resolution and position, which a stable sort keeps among equals.
  const auto key = [this](const Precinct& p) -> std::tuple<uint32_t, uint32_t, uint32_t> {
    if (progression_ == Progression::RPCL) return {p.resolution, p.y, p.x};
    if (progression_ == Progression::PCRL) return {0, p.y, p.x};
    if (progression_ == Progression::CPRL) return {p.component, p.y, p.x};
    if (progression_ == Progression::PRCL) return {p.y, p.x, p.resolution};
    return {p.resolution, 0, 0};
  };
  std::stable_sort(precincts_.begin(), precincts_.end(),
                   [&](const Precinct& a, const Precinct& b) { return key(a) < key(b); });
  return true;
}

bool PacketOrder::start_group() {
  while (group_end_ == precincts_.size())
    if (!start_change()) return false;
  position_ = group_begin_ = group_end_;
  const auto joins = [this](const Precinct& precinct) {
    return progression_ == Progression::LRCP ||
           (progression_ == Progression::RLCP && precinct.resolution == precincts_[group_begin_].resolution);
  };
  layer_ = end_layer_;
  do {
    layer_ = std::min<uint32_t>(layer_, next_layer_[precincts_[group_end_++].index]);
  } while (group_end_ < precincts_.size() && joins(precincts_[group_end_]));
  return true;
}

std::optional<PacketId> PacketOrder::next() {
  while (true) {
    if (position_ == group_end_) {
      if (group_begin_ < group_end_ && layer_ + 1 < end_layer_) {
        ++layer_;
        position_ = group_begin_;
      } else if (!start_group()) {
        return std::nullopt;
      }
    }
    const Precinct& precinct = precincts_[position_++];
    if (next_layer_[precinct.index] == layer_)
      return PacketId{precinct.index, next_layer_[precinct.index]++, precinct.component, precinct.resolution};
  }
}

std::vector<PacketId> packet_order(const TileLayout& layout, std::vector<ProgressionChange> changes) {
  std::vector<PacketId> packets;
  PacketOrder order(layout, std::move(changes));
  while (const auto packet = order.next()) packets.push_back(*packet);
  return packets;
}

}  // namespace j2k
