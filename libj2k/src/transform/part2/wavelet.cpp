#include "transform/part2/wavelet.hpp"

namespace j2k::part2 {

/// A resolution, a subband, or a high-pass band that is split again.
struct Wavelet::Node {
  Area area;
  Branch branch;  ///< From its parent.
  size_t resolution = 0, band = 0;
  std::vector<Node> children{};

  /// Goes down a subband's path, adding the nodes that are new. Subbands that share a node come one after another.
  void add(const SubbandPath& path, size_t index) {
    Node* node = this;
    for (const Branch& step : path) {
      if (!step.is_step()) break;
      if (node->children.empty() || node->children.back().branch != step)
        node->children.push_back({step.of(node->area), step, resolution, index});
      node = &node->children.back();
    }
  }

  /// A rectangle widened by the kernel's reach is treated as a whole signal: a false edge spoils only that margin.
  Area with_reach(const Area& part, uint32_t reach) const {
    if (part.empty()) return {};
    const uint32_t x = children[0].branch.split_x ? reach : 0, y = children[0].branch.split_y ? reach : 0;
    return {part.x0 - std::min(x, part.x0 - area.x0), part.y0 - std::min(y, part.y0 - area.y0),
            part.x1 + std::min(x, area.x1 - part.x1), part.y1 + std::min(y, area.y1 - part.y1)};
  }
};

namespace {

// Calls `visit` with each sample of a band and its place among its parent's interleaved samples.
template <class Visit>
void pair_samples(Plane& whole, Plane& band, const Branch& branch, Visit visit) {
  for (uint32_t y = band.area.y0; y < band.area.y1; ++y)
    for (uint32_t x = band.area.x0; x < band.area.x1; ++x)
      visit(whole((x << branch.split_x) + branch.high_x, (y << branch.split_y) + branch.high_y), band(x, y));
}

}  // namespace

Wavelet::Node Wavelet::tree(size_t resolution) const {
  const ResolutionLayout& level = component_.resolutions[resolution];
  Node node{level.area, {}, resolution};
  if (resolution == 0) return node;
  node.children.push_back(tree(resolution - 1));
  node.children[0].branch = {level.split_x, level.split_y};
  for (size_t band = 0; band < level.bands.size(); ++band) node.add(level.bands[band].path, band);
  return node;
}

template <class Value>
BySubband<Value> Wavelet::for_each_subband(size_t top) const {
  BySubband<Value> values;
  for (size_t resolution = 0; resolution <= top; ++resolution)
    values.emplace_back(component_.resolutions[resolution].bands.size());
  return values;
}

void Wavelet::filter(const Node& node, Direction direction, Plane& plane) const {
  const Branch& split = node.children[0].branch;
  const ResolutionLayout& level = component_.resolutions[node.resolution];
  const auto cell = [this](int exponent, int shift) { return overlap_.in_cells ? 1U << (exponent - shift) : 0; };
  const auto down = [&] {
    if (split.split_y) lift(kernel_, direction, plane, cell(overlap_.y_exponent, level.y_shift));
  };
  if (direction != Direction::inverse) down();
  if (split.split_x) {
    plane = plane.transposed();
    lift(kernel_, direction, plane, cell(overlap_.x_exponent, level.x_shift));
    plane = plane.transposed();
  }
  if (direction == Direction::inverse) down();
}

BySubband<Area> Wavelet::support(int top, const Area& area) const {
  BySubband<Area> found = for_each_subband<Area>(top);
  trace_support(tree(top), area, found);
  return found;
}

void Wavelet::trace_support(const Node& node, const Area& area, BySubband<Area>& found) const {
  if (node.children.empty()) found[node.resolution][node.band] = area;
  for (const Node& child : node.children)
    trace_support(child, child.branch.of(node.with_reach(area, kernel_.reach())), found);
}

Plane Wavelet::synthesize(int top, const Area& area, const SubbandSource& source) const {
  return synthesize(tree(top), area, source);
}

Plane Wavelet::synthesize(const Node& node, const Area& area, const SubbandSource& source) const {
  if (area.empty()) return {};
  if (node.children.empty()) return source(node.resolution, node.band, area);
  Plane whole(node.with_reach(area, kernel_.reach()));
  for (const Node& child : node.children) {
    Plane band = synthesize(child, child.branch.of(whole.area), source);
    pair_samples(whole, band, child.branch, [](double& to, double from) { to = from; });
  }
  filter(node, Direction::inverse, whole);
  return whole.in(area);
}

BySubband<Plane> Wavelet::analyse(Direction direction, Plane plane) const {
  const size_t top = component_.resolutions.size() - 1;
  BySubband<Plane> subbands = for_each_subband<Plane>(top);
  analyse(tree(top), direction, std::move(plane), subbands);
  return subbands;
}

void Wavelet::analyse(const Node& node, Direction direction, Plane plane, BySubband<Plane>& subbands) const {
  if (node.children.empty()) {
    subbands[node.resolution][node.band] = std::move(plane);
    return;
  }
  if (const Area wide = node.with_reach(plane.area, kernel_.reach()); wide != plane.area) plane = plane.in(wide);
  filter(node, direction, plane);
  for (const Node& child : node.children) {
    Plane band(child.branch.of(plane.area));
    pair_samples(plane, band, child.branch, [](double from, double& to) { to = from; });
    analyse(child, direction, std::move(band), subbands);
  }
}

double Wavelet::energy(size_t resolution, size_t band) const {
  const ResolutionLayout& level = component_.resolutions[resolution];
  Filterings x{level.x_shift}, y{level.y_shift};
  for (const Branch& step : level.bands[band].path) {
    if (step.split_x) x.add(step.high_x);
    if (step.split_y) y.add(step.high_y);
  }
  return kernel_energy(kernel_, x) * kernel_energy(kernel_, y);
}

}  // namespace j2k::part2
