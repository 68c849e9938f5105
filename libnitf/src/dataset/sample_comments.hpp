// NITF has no field for a scale, an offset or a unit, nor for no-data without a mask. They go in image comments, such
// as "nitfkit: SCALE=0.0001", with one value for all bands or a list of one for each.
#pragma once

#include "formats/items.hpp"

namespace nitf::dataset {

/// The text of these comments, after the lead.
std::vector<std::string> own_comments(const Header& subheader);
formats::Items read_sample_comments(const Header& subheader);

/// Adds comments after those that are there. Each is false if there was no room.
bool write_no_data_comment(Header& subheader, double value);
bool write_scale_comments(Header& subheader, std::span<const Band> bands);

/// Keeps the entries of these bands in each list.
void select_comment_bands(Header& subheader, std::span<const uint32_t> bands);

}  // namespace nitf::dataset
