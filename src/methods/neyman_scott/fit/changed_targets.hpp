#pragma once

#include "methods/neyman_scott/statistics_table.hpp"
#include "schema/change_factors.hpp"

namespace ombros::neyman_scott {

/// Moves the targets of every duration.
void apply_change_factors(const ChangeFactors& factors, StatisticsTable& table);

}  // namespace ombros::neyman_scott
