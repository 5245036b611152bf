#pragma once

#include "methods/meta_gaussian/options.hpp"
#include "methods/meta_gaussian/simulate/member_writer.hpp"

namespace ombros::meta_gaussian {

/// The rows of the largest matrix that the multigrid simulator would factorise.
[[nodiscard]] int64_t multigrid_rows(const Plan& plan, const Options& options);

/// Of the members alone, from timings on a current core.
[[nodiscard]] Cost simulation_cost(const Plan& plan, const Options& options,
                                   const MemberWriter& writer, int64_t members);

/// Adds the cost of holding and storing this many draws of the parameters.
void add_draws_cost(double draws, Cost& cost);

void add_calibration_cost(const Calibration& calibration, Cost& cost);

}  // namespace ombros::meta_gaussian
