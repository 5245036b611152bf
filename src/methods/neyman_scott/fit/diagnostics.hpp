#pragma once

#include "methods/neyman_scott/fit/targets.hpp"

namespace ombros::neyman_scott {

/// Warns of statistics far from their targets, of parameters on a bound then, and of a cell size
/// that the gauges could not show.
void warn_of_fit(const Model& model, const Options& options, const Targets& targets,
                 const StatisticsTable& fitted, Warnings& warnings);

/// For a model from an earlier store, whose own warnings are not repeated.
void warn_of_unfitted_months(const Model& model, Warnings& warnings);

}  // namespace ombros::neyman_scott
