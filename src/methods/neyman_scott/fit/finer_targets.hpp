#pragma once

// Hourly statistics for daily gauges. Without them a fit to daily values leaves the duration and
// intensity of the cells almost free.

#include "methods/neyman_scott/fit/targets.hpp"

namespace ombros::neyman_scott {

/// The training period of the gauges in `inputs.hourly` that are not withheld, if it is given.
[[nodiscard]] std::optional<SeriesTable> usable_fine_record(const Experiment& experiment);

/// Fills the statistics that are finer than the step of `rain`, from regressions on its daily
/// statistics. These are fitted to `fine`; without it they are the paper's. Correlations between
/// gauges are measured in `fine`.
void estimate_finer_targets(const Experiment& experiment, const Options& options,
                            const SeriesTable& rain, const std::optional<SeriesTable>& fine,
                            Targets& targets, Warnings& warnings);

}  // namespace ombros::neyman_scott
