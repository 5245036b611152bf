#pragma once

#include "methods/method.hpp"

namespace ombros::phase_annealing {

/// Merges radar and gauges into an ensemble, after Yan et al. (2020).
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::phase_annealing
