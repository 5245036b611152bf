#pragma once

#include "methods/disaggregate/plan.hpp"
#include "methods/method.hpp"

namespace ombros::disaggregate {

[[nodiscard]] Cost cost_of(const Plan& plan, int64_t members);

}  // namespace ombros::disaggregate
