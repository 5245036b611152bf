#pragma once

// A storm belongs to the month in which it starts, but some of its rain falls in the next: with a
// mean delay of two days, 7 %. A month's statistics therefore mix its own storms with the last
// month's. The mean mixes exactly in these shares; the variance and the logarithm of the dry share,
// which add over independent storms too, are taken to mix likewise.

#include "methods/neyman_scott/statistics_table.hpp"

namespace ombros::neyman_scott {

/// The hours' worth of each month's rain at a gauge that falls after the month's end.
[[nodiscard]] Monthly spilled_h(const Model& model, size_t gauge);

/// From the statistics of each month's storms alone to those of the calendar months.
void add_spill(const Model& model, StatisticsTable& table);

/// The reverse: what each month's storms must give, for the calendar months to meet their targets.
void remove_spill(const Model& model, StatisticsTable& table);

/// Scales the intensities at the nodes so that the calendar months have the targets' means.
void meet_means_with_spill(const StatisticsTable& targets, Model& model);

}  // namespace ombros::neyman_scott
