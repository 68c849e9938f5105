// The common coordinate system: where segments lie, and which images are parts of one.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "nitf/file.hpp"

namespace nitf::geo {

/// The names of the fields that place an image, a graphic or a label.
struct PlacingFields {
  std::string_view level, attachment, location;
};
PlacingFields placing_fields(HeaderKind kind);

struct Placement {
  HeaderKind kind = HeaderKind::image;
  size_t index = 0;  ///< Among the segments of its kind.
  int64_t level = 0;
  std::optional<size_t> parent;  ///< Among the placements.
  Location at;                   ///< From the origin of the system.
};
/// Images first, in file order, then graphics and labels. An attachment to no lower level counts as none.
std::vector<Placement> placements(const File& file);

struct StackMember {
  size_t index = 0;
  uint32_t row = 0, height = 0;
};
/// From the top, the segments that store one image together: alike, and each right below the last.
using Stack = std::vector<StackMember>;

/// All the stacks of a file. Every image segment is in exactly one, most often alone.
class Stacks {
 public:
  explicit Stacks(const File& file);
  /// In the order of their top segments.
  const std::vector<Stack>& all() const { return stacks_; }
  const Stack& of(size_t image) const { return stacks_.at(stack_of_image_.at(image)); }

 private:
  std::vector<Stack> stacks_;
  std::vector<size_t> stack_of_image_;
};
/// Takes as long as finding them all, so use `Stacks` in a loop.
inline Stack stack_of(const File& file, size_t image) { return Stacks(file).of(image); }

/// Whether a lower segment's support data is that of its stack's top segment, and so counts rows from there.
bool shares_support_data(const Header& lower, const Header& top);

}  // namespace nitf::geo
