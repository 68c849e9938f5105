// Setting a field by the name a user gives.
#pragma once

#include <span>

#include "nitf/file.hpp"
#include "nitf/repack.hpp"

namespace nitf::product {

/// A name that is not a path or in the file header is set in each of `images`. Throws `request` for a field that is
/// absent, or that describes the stored data and so is derived. FSCLAS rises with the classification of a segment, and
/// cannot be set below one; without `cover`, that is left to the caller.
void set_fields(File& file, std::span<const size_t> images, std::span<const FieldValue> values, j2k::Warnings& warnings,
                bool cover = true);

/// The last value that is given to the field `name`, which is in upper case, in any header.
std::optional<std::string> value_set(std::span<const FieldValue> values, std::string_view name);

}  // namespace nitf::product
