// Repacking a codestream together with the JP2 boxes around it.
#pragma once

#include "j2k/jp2.hpp"
#include "j2k/repack.hpp"
#include "nitf/fields.hpp"
#include "nitf/geo.hpp"

namespace nitf::product {

/// Whether the boxes say nothing of colour that a NITF subheader does not.
bool has_plain_colour(const j2k::Jp2& jp2);

/// For an image that is about to lose its boxes: gives its subheader their palette, colour space and channel order.
void adopt_colours(Header& subheader, const j2k::Image& image, const j2k::Limits& limits, j2k::Warnings& warnings);

/// What happens to the codestream inside the boxes.
struct BoxedChange {
  j2k::Request request;
  Sampling sampling;
  bool moves = false;                      ///< The new pixels are not where the old ones were.
  std::vector<j2k::Component> components;  ///< The new ones.
  std::optional<j2k::BlockCoder> coder;
  std::function<j2k::RepackResult(j2k::Sink&)> write_codestream;
};

/// Writes the new codestream inside the boxes that `jp2` lists in the image's source. Sizes, depths, channels, band
/// metadata and locations follow.
j2k::RepackResult repack_in_boxes(const j2k::Image& image, const j2k::Jp2& jp2, const BoxedChange& change,
                                  j2k::Sink& sink);

}  // namespace nitf::product
