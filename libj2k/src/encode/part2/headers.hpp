// From the encoder's options to a main header that uses Part 2.
#pragma once

#include "j2k/encode.hpp"
#include "transform/part2/plane.hpp"

namespace j2k::part2 {

bool is_asked_for(const RasterInfo& info, const EncodeOptions& options);
/// Whether the header depends on the pixels, through the covariance of `MeasuredSource`.
bool needs_covariance(const EncodeOptions& options);

/// Tells the user that the codestream is outside the profiles, where that may be a surprise.
Warnings notices(const RasterInfo& info);

/// In place of `build_main_header`. It also sets Rsiz, and the components of SIZ if the bands are transformed.
/// Returns the tiles' own headers, if an extension needs them.
std::map<uint32_t, HeaderSegments> build_headers(MainHeader& main, const RasterInfo& info, const EncodeOptions& options,
                                                 uint16_t layers, const Plane& covariance);

}  // namespace j2k::part2
