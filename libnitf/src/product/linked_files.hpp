#pragma once
// A scene that is delivered as several files of one image segment each (profile 8.4).

#include "nitf/file.hpp"

namespace nitf::product {

/// The first file, with the images of the others stacked below its own. Where all have an ICHIPB, that gives their
/// order, and they must leave no gap. Throws `request` if they are not strips of one scene.
File join_files(std::vector<File> files);

}  // namespace nitf::product
