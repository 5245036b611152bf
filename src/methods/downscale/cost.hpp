#pragma once

#include "methods/downscale/plan.hpp"

namespace ombros::downscale {

[[nodiscard]] Cost estimate_cost(const Plan& plan);

}  // namespace ombros::downscale
