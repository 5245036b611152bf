#pragma once

// What goes into the store beside the rain: the group `model`, both ways, and the trial.

#include "methods/downscale/plan.hpp"

namespace ombros::downscale {

[[nodiscard]] Layout store_layout(const Plan& plan, const Fitted& fitted, const History& history);

// These read the groups of the store that `model` names.
[[nodiscard]] Scales stored_scales(const Groups& groups);
/// The grid of that run's fields.
[[nodiscard]] Grid stored_grid(const Groups& groups);
[[nodiscard]] Fitted stored_fit(const Groups& groups);

}  // namespace ombros::downscale
