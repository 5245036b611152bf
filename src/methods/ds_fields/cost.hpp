#pragma once

#include "methods/ds_fields/plan.hpp"

namespace ombros::ds_fields {

/// From a few fields of the archive, which show how much of the grid has data and how often it
/// rains.
[[nodiscard]] Cost estimate_cost(const Plan& plan);

}  // namespace ombros::ds_fields
