#pragma once

#include "methods/disaggregate/steering.hpp"

namespace ombros::disaggregate {

[[nodiscard]] Outline outline_of(const Plan& plan);

/// With the groups `observed`, `disaggregation` and `model`.
[[nodiscard]] Layout layout_of(const Experiment& experiment, const Plan& plan, const Model& model,
                               const Steering& steering);

}  // namespace ombros::disaggregate
