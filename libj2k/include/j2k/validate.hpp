// Checking a codestream or a JP2 file against ISO/IEC 15444-1 and the profile BPJ2K01.10, without decoding it.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "j2k/finding.hpp"
#include "j2k/image.hpp"
#include "j2k/profile.hpp"

namespace j2k {

struct ValidateOptions {
  /// What the codestream must meet. Unset means Profile-1, except for Part 2 and Part 15, which no profile admits.
  std::optional<Profile> profile;
  bool parsed = false;  ///< Grant the allowances for repackaged files.
  Limits limits;
  bool as_claimed = false;  ///< With no `profile`, hold it to Profile-1 only if its Rsiz claims Profile-0 or Profile-1.
};

struct Validation {
  Findings findings;              ///< By offset.
  std::vector<Profile> profiles;  ///< The preferred encodings that are met, strictest first.

  bool valid() const {
    return std::ranges::none_of(findings, [](const Finding& finding) { return finding.severity == Severity::error; });
  }
};

/// The signs that decoding cannot give back the samples that were encoded. Empty and missing tiles are not among them.
struct Losses {
  bool irreversible = false;  ///< Some tile or component has an irreversible wavelet.
  bool packets = false;       ///< A tile ends before its last packet.
  bool bit_planes = false;    ///< A code-block lacks a whole bit-plane or more.

  bool any() const { return irreversible || packets || bit_planes; }
};

/// With what a container needs to check its own account of the codestream.
struct CodestreamValidation : Validation {
  std::optional<ImageInfo> info;  ///< Unset if the main header cannot be read.
  bool extended = false;          ///< It uses Part 2 or Part 15.
  Bytes coding_parameters;        ///< The main header's COD, COC, QCD and QCC, to compare with another's.
  std::vector<bool> tile_has_data;
  std::vector<uint64_t> coded_bytes_by_layer;  ///< Without packet headers; not cumulative.
  Losses losses;
};

/// Reads all of the source once. Whatever is wrong with it is a finding; only a failure to read throws.
CodestreamValidation validate(const SourcePtr& source, const ValidateOptions& options = {},
                              const Execution& execution = {});

}  // namespace j2k
