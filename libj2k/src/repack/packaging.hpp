// What a change of precincts, markers, tile-parts or layers does to the headers (BPJ2K01.10 A.8).
#pragma once

#include "j2k/repack.hpp"
#include "layout/selection.hpp"
#include "packet/codestream_writer.hpp"

namespace j2k {

/// What was asked for, and what the profile needs besides. Throws `ErrorKind::request` for an impossible value.
Packaging packaging_for(const RepackOptions& options);

/// Changes COD and COC, and drops a POC that no longer fits.
void repackage(const Packaging& packaging, HeaderSegments& header);
void divide_tiles(const Packaging& packaging, StreamForm& form);

/// Whether a tile's packet headers must be written anew. SOP and the removal of EPH do not need that.
bool needs_new_packets(const Packaging& packaging, const TileCoding& input, const TileCoding& output,
                       const Selection& selection);

}  // namespace j2k
