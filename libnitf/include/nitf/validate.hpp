// Checking a NITF or NSIF file, a JP2 file or a bare codestream: what nitf-validate reports.
#pragma once

#include <string>
#include <string_view>

#include "j2k/validate.hpp"

namespace nitf {

struct ValidationOptions {
  /// What every image must meet. By default a JPEG 2000 image must meet what its J2KLRA claims, or else Profile-1.
  /// Outside a NITF it must meet only what its Rsiz claims.
  std::optional<j2k::Profile> profile;
  bool parsed = false;  ///< Grant the allowances for repackaged files even where nothing says that it is one.
  bool deep = false;    ///< Also decode every image.
  j2k::Limits limits;
};

/// Whatever is wrong with the source is a finding. A failure of the disk or the network says nothing of the file, and
/// is thrown as `ErrorKind::io`. `profiles` are the preferred encodings that all its JPEG 2000 images meet.
j2k::Validation validate(const j2k::SourcePtr& source, const ValidationOptions& options = {},
                         const j2k::Execution& execution = {});

/// The result for an input that could not be opened, and `why`.
j2k::Validation unreadable(const std::string& why);

/// "error", "warning" or "note".
std::string_view to_string(j2k::Severity severity);

/// What `nitf-validate --json` prints: one line of ASCII, with no line feed.
std::string to_json(const j2k::Validation& validation, std::string_view file);
/// The line for a file that an I/O error kept from being checked: `valid` is null, and `error` is `why`.
std::string unchecked_json(std::string_view file, std::string_view why);

}  // namespace nitf
