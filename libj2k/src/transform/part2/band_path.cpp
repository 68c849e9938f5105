#include "transform/part2/band_path.hpp"

#include <cmath>

#include "syntax/part2/dc_offset.hpp"
#include "syntax/part2/fields.hpp"
#include "transform/inverse_plain.hpp"

namespace j2k::part2 {
namespace {

bool joins_colours(const TileCoding& coding) { return coding.cod().mct == 1 && coding.siz().components.size() >= 3; }

// T.800 G.2.
void apply_rct(Direction direction, double& first, double& second, double& third) {
  if (direction == Direction::inverse) {
    const double green = first - std::floor((second + third) / 4);
    std::tie(first, second, third) = std::tuple(third + green, green, second + green);
  } else {
    std::tie(first, second, third) =
        std::tuple(std::floor((first + 2 * second + third) / 4), third - second, first - second);
  }
}

// T.800 G.3.
void apply_ict(Direction direction, double& first, double& second, double& third) {
  using namespace plain;
  if (direction == Direction::inverse) {
    std::tie(first, second, third) = std::tuple(
        first + kRedFromCr * third, first + kGreenFromCb * second + kGreenFromCr * third, first + kBlueFromCb * second);
  } else {
    const double y = 0.299 * first + 0.587 * second + 0.114 * third;
    std::tie(first, second, third) = std::tuple(y, (third - y) / kBlueFromCb, (first - y) / kRedFromCr);
  }
}

}  // namespace

BandGroup group_of_band(const TileCoding& coding, uint32_t band) {
  if (const MarkerSegment* depths = find_segment(coding.main(), marker::CBD))
    return {0, uint32_t(coding.siz().components.size()), SegmentReader(*depths).read("Ncbd", 2) & 0x7FFF};
  return joins_colours(coding) && band < 3 ? BandGroup{0, 3, 3} : BandGroup{band};
}

BandPath::BandPath(const TileCoding& coding, const BandGroup& group, Direction direction)
    : group_(group),
      colours_(joins_colours(coding) && group.first == 0),
      reversible_(coding.reversible(group.first)),
      stages_(read_stages(coding)),
      inverse_(stages_, Direction::inverse) {
  const std::vector<Component>& coded = coding.siz().components;
  for (uint32_t index = group.first; index < group.first + group.components; ++index) {
    if (coded[index].dx != coded[group.first].dx || coded[index].dy != coded[group.first].dy) {
      support::fail(ErrorKind::unsupported, "a component transform is used, and components {} and {} differ in size",
                    group.first, index);
    }
    if (stages_.empty()) offsets_.push_back(dc_offset(coding, index));
  }
  const bool has_depths = find_segment(coding.main(), marker::CBD);
  const std::vector<Component> reconstructed =
      has_depths ? reconstructed_components(coding.main()) : std::vector<Component>();
  uint64_t table_entries = 0;
  for (uint32_t index = group.first; index < group.first + group.bands; ++index) {
    table_entries += points_.emplace_back(coding, index, (has_depths ? reconstructed : coded)[index]).table.size();
    if (table_entries > 1 << 22) support::fail(ErrorKind::limit, "the NLT tables have over {} entries in all", 1 << 22);
  }
  if (direction == Direction::forward) forward_.emplace(stages_, direction);
}

void BandPath::transform_colours(Plane& plane, Direction direction) const {
  if (!colours_) return;
  for (uint32_t x = 0; x < plane.area.width(); ++x)
    (reversible_ ? apply_rct : apply_ict)(direction, plane(x, 0), plane(x, 1), plane(x, 2));
}

void BandPath::shift_levels(Plane& plane, double sign) const {
  for (uint32_t index = 0; index < offsets_.size(); ++index)
    std::for_each_n(plane.row(index), plane.area.width(),
                    [offset = sign * offsets_[index]](double& v) { v += offset; });
}

Plane BandPath::undo_linear(Plane components) const {
  transform_colours(components, Direction::inverse);
  shift_levels(components, 1);
  Plane bands = inverse_(std::move(components));
  if (bands.area.y1 != group_.bands) bands = bands.in({0, 0, bands.area.x1, group_.bands});
  return bands;
}

Plane BandPath::decode(Plane components, std::span<const uint32_t> bands) const {
  Plane plane = undo_linear(std::move(components));
  for (const uint32_t band : bands) undo_point_transform(points_[band], {plane.row(band), plane.area.width()});
  return plane;
}

Plane BandPath::encode(Plane bands) const {
  for (uint32_t band = 0; band < group_.bands; ++band) {
    const std::span<double> row(bands.row(band), bands.area.width());
    apply_point_transform(points_[band], row);
    if (reversible_ && points_[band].type != PointTransform::Type::none)
      for (double& value : row) value = std::round(value);
  }
  if (forward_) bands = (*forward_)(std::move(bands));
  shift_levels(bands, -1);
  transform_colours(bands, Direction::forward);
  return bands;
}

std::vector<uint32_t> BandPath::needs(std::span<const uint32_t> bands) const {
  Plane wanted({0, 0, 1, group_.bands});
  for (const uint32_t band : bands) wanted(0, band) = 1;
  const Plane needed = BandTransform(stages_, Direction::trace)(std::move(wanted));
  const bool any_colour = colours_ && needed.at(0, 0) + needed.at(0, 1) + needed.at(0, 2) > 0;
  std::vector<uint32_t> components;
  for (uint32_t index = 0; index < group_.components; ++index)
    if (needed.at(0, index) > 0 || (any_colour && index < 3)) components.push_back(index);
  return components;
}

std::vector<double> BandPath::error_weights() const {
  constexpr uint32_t kAtOnce = 64;
  constexpr double kImpulse = 1 << 20;  // so large that rounding does not count
  std::vector<double> weights(group_.components);
  for (uint32_t first = 0; first < group_.components; first += kAtOnce) {
    const uint32_t count = std::min(kAtOnce, group_.components - first);
    Plane impulses({0, 0, count + 1, group_.components});  // the last column finds the offsets
    for (uint32_t x = 0; x < count; ++x) impulses(x, first + x) = kImpulse;
    const Plane responses = undo_linear(std::move(impulses));
    for (uint32_t band = 0; band < group_.bands; ++band) {
      for (uint32_t x = 0; x < count; ++x) {
        const double error = (responses.at(x, band) - responses.at(count, band)) / kImpulse;
        weights[first + x] += std::ldexp(error * error, -2 * points_[band].input.bits);
      }
    }
  }
  return weights;
}

}  // namespace j2k::part2
