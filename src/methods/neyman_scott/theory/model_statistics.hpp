#pragma once

#include "methods/neyman_scott/statistics_table.hpp"

namespace ombros::neyman_scott {

/// What a long simulation of the model gives at each of its gauges whose sites are known.
[[nodiscard]] StatisticsTable model_statistics(const Model& model,
                                               const std::vector<WeightedStatistic>& statistics);

}  // namespace ombros::neyman_scott
