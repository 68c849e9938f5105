// The Raster Product Format (MIL-STD-2411) of CADRG and CIB. A frame's components lie in its TREs and in its image
// data, and a table in the RPFIMG TRE lists them by their offsets in the file.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "nitf/file.hpp"

namespace nitf::rpf {

/// MIL-STD-2411-1, 5.1.1.
enum class ComponentId : uint16_t {
  header = 128,
  coverage = 130,
  compression_subheader = 131,
  compression_lookup = 132,
  image_description = 136,
  display_parameters = 137,
  mask = 138,
  spatial_data = 140,
};

struct Component {
  ComponentId id{};
  uint32_t length = 0;
  uint32_t location = 0;      ///< In the file, as the table gives it.
  size_t location_field = 0;  ///< Where that number lies, from the start of the table's TRE data.
};

/// Where RPFHDR holds the offset of the location section.
constexpr size_t kLocationSectionField = 44;

class LocationTable {
 public:
  /// The table that starts the data of `holder`, which must outlive it. Nothing if there is no sound one.
  static std::optional<LocationTable> read(const Tre& holder, const Header& file_header);
  /// That of a frame's image, if it is one.
  static std::optional<LocationTable> of_image(const Header& image, const Header& file_header);

  const std::vector<Component>& components() const { return components_; }
  /// Where a component really lies in the file. Tools that know nothing of RPF move the table without updating it.
  int64_t true_location(const Component& component) const { return component.location + drift_; }
  /// Whether the table lies where RPFHDR says.
  bool is_in_place() const { return drift_ == 0; }
  /// The bytes of a component that lies in the table's own TRE; otherwise none.
  std::span<const uint8_t> bytes(ComponentId id) const;
  /// Where a component starts in `data`, if it does.
  std::optional<uint64_t> offset_in(const j2k::Source& data, ComponentId id) const;

 private:
  const Component* find(ComponentId id) const;

  const Tre* holder_ = nullptr;
  std::vector<Component> components_;
  int64_t drift_ = 0;
};

/// The number in the `count` bytes from `at`, high byte first. Bytes past the end are 0.
uint64_t number_at(std::span<const uint8_t> bytes, size_t at, size_t count);

}  // namespace nitf::rpf
