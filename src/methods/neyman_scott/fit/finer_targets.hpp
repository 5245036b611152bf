#pragma once

// Hourly statistics for daily gauges. Without them a fit to daily values leaves the duration and
// intensity of the cells almost free.

#include "methods/neyman_scott/fit/targets.hpp"

namespace ombros::neyman_scott {

/// Fills the statistics that are finer than the step of `rain`, from regressions on its daily
/// statistics. These are fitted to `inputs.hourly`; without that input they are the paper's.
void estimate_finer_targets(const Experiment& experiment, const Options& options,
                            const SeriesTable& rain, Targets& targets, Warnings& warnings);

}  // namespace ombros::neyman_scott
