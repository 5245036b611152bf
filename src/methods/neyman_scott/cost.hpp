#pragma once

#include "methods/method.hpp"
#include "methods/neyman_scott/plan.hpp"

namespace ombros::neyman_scott {

[[nodiscard]] Cost estimate_cost(const Experiment& experiment, const Plan& plan);

}  // namespace ombros::neyman_scott
