#pragma once

#include "methods/method.hpp"
#include "methods/phase_annealing/step_model.hpp"

namespace ombros::phase_annealing {

/// Memory and time, but not the disk.
[[nodiscard]] Cost estimate_work(const Problem& problem, int64_t members);

}  // namespace ombros::phase_annealing
