// The polynomials of the replacement sensor model (STDI-0002 Volume 1, Appendix U).
#pragma once

#include "geo/sensor_model.hpp"

namespace nitf::geo::rsm {

/// The model of the full image, from RSMIDA, RSMPIA and each section's RSMPCA. Null if the image has no RSM; with a
/// warning, if it has one that cannot be evaluated. Parts that are not applied are named in a warning too.
std::shared_ptr<const SensorModel> read_model(const Header& image, j2k::Warnings& warnings);

}  // namespace nitf::geo::rsm
