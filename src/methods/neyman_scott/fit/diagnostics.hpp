#pragma once

#include "methods/neyman_scott/fit/targets.hpp"

namespace ombros::neyman_scott {

/// What a long simulation of the model gives at each of its gauges, all of whose sites are known.
[[nodiscard]] StatisticsTable model_statistics(const Model& model,
                                               const std::vector<WeightedStatistic>& statistics);

/// Warns of parameters on a bound, of statistics far from their targets, and of a cell size that
/// the gauges could not show.
void warn_of_fit(const Model& model, const Options& options, const Targets& targets,
                 const StatisticsTable& fitted, Warnings& warnings);

/// For a model from an earlier store, whose own warnings are not repeated.
void warn_of_unfitted_months(const Model& model, Warnings& warnings);

}  // namespace ombros::neyman_scott
