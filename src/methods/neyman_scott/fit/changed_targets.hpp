#pragma once

#include "core/errors.hpp"
#include "methods/neyman_scott/statistics_table.hpp"
#include "schema/change_factors.hpp"

namespace ombros::neyman_scott {

/// Moves the targets of every duration. Those for which the factors give no rule, such as the share
/// of dry weeks, become unknown in a month whose statistics change.
void apply_change_factors(const ChangeFactors& factors, StatisticsTable& table);

/// Whether the storms must be fitted again; `scale` only multiplies their intensities.
[[nodiscard]] bool changes_statistics(const MonthChange& change);
[[nodiscard]] ChangeFactors without_scale(ChangeFactors factors);

/// A mean that changes while the variance stays is seldom what is meant.
void warn_of_mean_alone(const ChangeFactors& factors, Warnings& warnings);

}  // namespace ombros::neyman_scott
