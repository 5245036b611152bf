#pragma once

// The statistics that a model was fitted to, as schema/raincell_fit.hpp holds them.

#include "report/series/trial.hpp"
#include "statistics/monthly.hpp"

namespace ombros::report {

/// A target by calendar month, in the topic of its kind.
[[nodiscard]] Statistic described(const RainStatistic& statistic);

/// The members against the model's targets, at the sites and with the gaps of a trial.
[[nodiscard]] Comparisons compare_with_targets(const ReportInput& input, const Trial& trial);

/// Fitted against target statistics, the parameters, and the map of cell density.
void show_fit(const ReportInput& input, Report& report);

}  // namespace ombros::report
