// What the library needs of a Dataset beyond its public members.
#pragma once

#include <functional>

#include "geo/ccs.hpp"
#include "nitf/dataset.hpp"

namespace nitf {

struct DatasetAccess {
  /// The same image, described otherwise or with its pixels from elsewhere.
  static Dataset with(const Dataset& dataset, Description description, Image image);
};

namespace dataset {

/// The segments that image `index` stands for: its whole stack if it is the top one, else itself. Rows count from it.
/// The stack ends before a segment that cannot be opened or is not as its subheader says.
geo::Stack members_of(const File& file, size_t index, const std::function<const Image&(size_t)>& open);

/// Whether a Dataset can be opened on `source`, by its first bytes.
bool is_image(const j2k::Source& source);

/// "TIFF" and so on, for what is neither NITF nor JPEG 2000.
std::string_view format_name(const j2k::Source& source);

}  // namespace dataset
}  // namespace nitf
