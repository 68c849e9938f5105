// One codestream from those of an image that was stored in several parts (BIIF profile A.7.2).
#pragma once

#include <span>

#include "j2k/image.hpp"

namespace j2k {

/// A codestream whose tiles are those of `parts`, each below the last. No coded data is read or copied.
/// Null if the parts are coded differently, are damaged, or have tiles that would not keep their coding when moved.
/// The result keeps `parts` open. It discards PLM, and the comments of all parts but the first. Throws only what their
/// sources throw.
SourcePtr join(std::span<const Image> parts);

}  // namespace j2k
