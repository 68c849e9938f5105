// The irreversible wavelet kernel of Part 1.
#pragma once

#include <array>

namespace j2k {

/// T.800 Table F.4: alpha, beta, gamma and delta, and K.
constexpr std::array<double, 4> kForwardLifting97 = {-1.586134342059924, -0.052980118572961, 0.882911075530934,
                                                     0.443506852043971};
constexpr double kForwardGain97 = 1.230174104914001;

}  // namespace j2k
