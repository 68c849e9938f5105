// The quantizer's bin around zero is twice as wide as the others. Where many indexes are not zero, raising the largest
// zeros to one saves more error than the bits it costs would: 0.3 dB at 4 bits a pixel. Where nearly all are zero, the
// smallest ones are not worth their bits.
#pragma once

#include "encode/region.hpp"

namespace j2k {

/// For blocks that are coded whole, at their step. Rows must be a multiple of 64 bytes apart.
void fit_dead_zone(const IndexRows& rows);

}  // namespace j2k
