// Which extensions a codestream uses, what they make of a request, and which are refused.
#pragma once

#include "layout/selection.hpp"

namespace j2k::part2 {

/// Throws `ErrorKind::unsupported`, by name, for an extension that is not implemented.
void check_extensions(const TileCoding& coding);

/// The image's bands. They are the components of SIZ unless CBD or NLT changes them.
std::vector<Component> image_bands(const MainHeader& main);
/// How these of the image's bands are held; `indexes` may be empty for all.
SampleType sample_type(const MainHeader& main, std::span<const uint32_t> indexes, const std::vector<Component>& bands);

/// Throws `ErrorKind::request` if one of the first `reduce` levels does not halve both ways.
void check_halving(const TileCoding& coding, uint32_t component, int reduce);

// Repackaging selects coded components, not the bands that come from them.

/// Turns a selection of bands into one of components, after `check_repack` of the main header.
void select_components(const MainHeader& main, Selection& selection);
/// The reverse, for tiles that are to be decoded and coded again.
Selection with_bands(const MainHeader& main, Selection selection);
/// Throws `ErrorKind::unsupported` if this selection of components would make a marker of `header` untrue.
void check_repack(const TileCoding& coding, const HeaderSegments& header, const Selection& selection);
bool has_region_shapes(const Siz& siz);
/// Whether an extension depends on where the image lies on the reference grid, so that it cannot move.
bool is_anchored(const Siz& siz);

/// How many of the finest levels halve both sides; more than there are if all do.
int halving_levels(const TileCoding& coding, uint32_t component);

}  // namespace j2k::part2
