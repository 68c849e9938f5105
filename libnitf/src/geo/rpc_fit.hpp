// RPCs that stand in for another sensor model.
#pragma once

#include "geo/sensor_model.hpp"

namespace nitf::geo {

/// Over an image of this size and the model's range of heights. Nothing if the model does not place all of it.
std::optional<FittedRpc> fit_rpc(const Sensor& sensor, uint32_t width, uint32_t height);

}  // namespace nitf::geo
