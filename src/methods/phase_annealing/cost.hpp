#pragma once

#include "methods/method.hpp"
#include "methods/phase_annealing/folds.hpp"

namespace ombros::phase_annealing {

/// Memory and time, but not the disk.
[[nodiscard]] Cost estimate_cost(const Plan& plan, int64_t members, const Folds& folds);

}  // namespace ombros::phase_annealing
