#pragma once

// The field's correlation between (s, t) and (s + h, t + u), after Gneiting (2002), in a frame that
// moves with the velocity V:
//     rho(h, u) = exp(-(|h - V u|^2 / (c^2 psi^beta))^gamma) / psi,  psi = 1 + (|u| / d)^(2 delta).
// The paper prints h + V u, which reverses the storm.

#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/kernels.hpp"
#include "methods/meta_gaussian/parameters.hpp"
#include "numerics/block_toeplitz.hpp"

namespace ombros::meta_gaussian {

/// For `covariances_at`: (1 - sigma^2) rho at `count` consecutive lags, given in steps.
[[nodiscard]] LagTerms lag_terms(const Parameters& parameters, double step_s, double first_lag,
                                 int64_t count);

/// Gives the recursion the covariance, with noise, of the event's gauges over `steps` steps.
void set_gauge_covariance(BlockLevinson& recursion, const Parameters& parameters,
                          const Event& event, int64_t steps);

}  // namespace ombros::meta_gaussian
