#pragma once

#include "report/series/site_measures.hpp"
#include "report/series/trial.hpp"

namespace ombros::report {

/// The site that stands for the mean of all gauges of a network.
inline constexpr std::string_view kNetworkMean = "mean of the gauges";

/// The statistics of each site, site by site. A network also gets those of its mean, first, and
/// its correlations, which have no site. Without `is_observed` the trial's values are ignored.
[[nodiscard]] Comparisons compare_record(const ReportInput& input, const Trial& trial,
                                         SiteMeasures::Scope scope, bool is_observed = true);

}  // namespace ombros::report
