#include "syntax/parameters.hpp"

#include "support/fail.hpp"
#include "syntax/markers.hpp"

#include <algorithm>

namespace j2k {
namespace {

template <class Value>
const Value* find(const std::map<uint16_t, Value>& by_component, uint32_t component) {
  const auto found = by_component.find(component);
  return found == by_component.end() ? nullptr : &found->second;
}

}  // namespace

void check_writable(std::optional<Progression> progression) {
  if (progression == Progression::PRCL)
    support::fail(ErrorKind::request, "the PRCL progression is only read; choose LRCP, RLCP, RPCL, PCRL or CPRL");
}

std::string_view to_string(Progression progression) {
  static constexpr std::string_view kNames[] = {"LRCP", "RLCP", "RPCL", "PCRL", "CPRL", "PRCL"};
  return kNames[static_cast<int>(progression)];
}

bool Quantization::has_deadzones() const {
  return std::any_of(steps.begin(), steps.end(), [](StepSize step) { return step.deadzone != 0; });
}

const ComponentStyle& TileCoding::style(uint32_t component) const {
  if (const auto* style = find(tile_->coc, component)) return *style;
  if (tile_->cod) return tile_->cod->style;
  if (const auto* style = find(main_->coc, component)) return *style;
  return main_->cod->style;
}

const Quantization& TileCoding::quantization(uint32_t component) const {
  if (const auto* quantization = find(tile_->qcc, component)) return *quantization;
  if (tile_->qcd) return *tile_->qcd;
  if (const auto* quantization = find(main_->qcc, component)) return *quantization;
  return *main_->qcd;
}

int TileCoding::roi_shift(uint32_t component) const {
  if (const auto* shift = find(tile_->rgn, component)) return *shift;
  const auto* shift = find(main_->rgn, component);
  return shift ? *shift : 0;
}

bool TileCoding::reversible(uint32_t component) const {
  const ComponentStyle& own = style(component);
  const MarkerSegment* kernel = own.wavelet > kWavelet53 ? atk(own.wavelet) : nullptr;
  return kernel ? kernel->body[0] & 0x10 : own.reversible();
}

const MarkerSegment* TileCoding::atk(uint8_t index) const {
  for (const HeaderSegments* header : {tile_, static_cast<const HeaderSegments*>(main_)})
    for (const MarkerSegment& segment : header->others)
      if (segment.code == marker::ATK && segment.body.size() >= 2 && segment.body[1] == index) return &segment;
  return nullptr;
}

std::vector<ProgressionChange> TileCoding::progressions() const {
  if (!tile_->poc.empty()) return tile_->poc;
  if (!main_->poc.empty()) return main_->poc;
  return {{.progression = cod().progression}};
}

int TileCoding::least_levels() const {
  int least = kMaxLevels;
  for (uint32_t component = 0; component < siz().components.size(); ++component)
    least = std::min<int>(least, style(component).levels);
  return least;
}

}  // namespace j2k
