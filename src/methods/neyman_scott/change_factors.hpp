#pragma once

#include "methods/neyman_scott/targets.hpp"

namespace ombros::neyman_scott {

/// Moves the targets of every duration by `inputs.change_factors`, if that is given.
void apply_change_factors(const Experiment& experiment, Targets& targets, Warnings& warnings);

}  // namespace ombros::neyman_scott
