// What the boxes of a JP2, and the comments of a codestream, say of its image.
#pragma once

#include "formats/capacity.hpp"
#include "j2k/encode.hpp"
#include "j2k/image.hpp"

namespace nitf::formats {

/// Gives the bands of `description` their roles and palette, and it the ICC profile. `jp2` is null without boxes.
void read_jp2_colours(const j2k::Image& image, const j2k::Jp2* jp2, Description& description);
/// The marking, time, titles and all else but the colours and the location.
void read_jp2_metadata(const j2k::Source& source, const j2k::Image& image, const j2k::Jp2* jp2,
                       Description& description);

/// Adds the boxes and the comment that hold `image`, whose palette must have been applied. `coding.jp2` must be set.
Capacity describe_in_coding(const Description& image, j2k::EncodeOptions& coding, j2k::Warnings& warnings,
                            std::vector<std::string>& notes);

/// An XML box with only these bands' items, if `box` is one of items; else nothing.
std::optional<j2k::Bytes> item_box_for_bands(const j2k::Source& source, const j2k::Box& box,
                                             std::span<const uint32_t> bands);

}  // namespace nitf::formats
