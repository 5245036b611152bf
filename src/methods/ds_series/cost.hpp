#pragma once

#include "methods/ds_series/variables.hpp"
#include "methods/method.hpp"

namespace ombros::ds_series {

/// `trial_days` are those of the calibration, and `training_bytes` the memory of one sampler.
[[nodiscard]] Cost estimate_cost(const Plan& plan, const Variables& variables, int64_t trial_days,
                                 double training_bytes);

}  // namespace ombros::ds_series
