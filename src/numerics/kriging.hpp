#pragma once

#include <span>

namespace ombros {

/// Simple kriging from K data to many targets. `among_data` is the K x K covariance. On entry row
/// k of `rows` (K x targets) holds the covariance of datum k with each target, and on return its
/// weight there. Throws std::domain_error if the covariance is singular, as for two data at one
/// place.
void solve_simple_kriging(std::span<const double> among_data, std::span<double> rows);

}  // namespace ombros
