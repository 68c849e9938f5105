// An image subheader, its TREs and its masks against the codestream they describe (BPJ2K01.10 section 8).
#pragma once

#include "j2k/validate.hpp"
#include "nitf/validate.hpp"
#include "validate/rules.hpp"

namespace nitf::validation {

/// Checks the codestream too. Its findings are added to the subject's, and not left in the result.
j2k::CodestreamValidation check_jpeg2000(const Subject& image, const ValidationOptions& options,
                                         const j2k::Execution& execution);

/// What an image's J2KLRA says of its encoding.
struct Claim {
  std::optional<j2k::Profile> profile;
  bool parsed = false;
  int removed_levels = 0;
};
Claim read_claim(const Header& image);

/// J2KLRA, and what it implies for COMRAT and IMAG. `codestream.info` must be set. The encodings that
/// ORIG rules out are taken from `codestream.profiles`.
void check_j2klra(const Subject& image, j2k::CodestreamValidation& codestream, const ValidationOptions& options);

/// For an image of any compression.
void check_ichipb(const Subject& image);

/// The bits for each pixel of each band that these bytes come to.
inline double rate_of(uint64_t bytes, const j2k::ImageInfo& info) {
  return 8.0 * bytes / info.width / info.height / info.components.size();
}

}  // namespace nitf::validation
