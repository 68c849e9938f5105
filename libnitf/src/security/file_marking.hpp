// The markings of a whole NITF.
#pragma once

#include "nitf/file.hpp"
#include "nitf/marking.hpp"

namespace nitf::security {

/// What covers every image, graphic, label and text.
Marking of_shown_segments(const File& file);

/// Raises the file's classification to that of its highest segment, with a warning. If the user has `stated` the
/// file's, it throws `request` instead.
void cover_segments(File& file, bool stated, j2k::Warnings& warnings);

/// Warns if the file is classified under no system, which the standard forbids and nothing here can guess.
void warn_of_missing_system(const File& file, j2k::Warnings& warnings);

}  // namespace nitf::security
