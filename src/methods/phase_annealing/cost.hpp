#pragma once

#include "methods/method.hpp"
#include "methods/phase_annealing/plan.hpp"

namespace ombros::phase_annealing {

/// Memory and time, but not the disk.
[[nodiscard]] Cost estimate_cost(const Plan& plan, int64_t members);

}  // namespace ombros::phase_annealing
