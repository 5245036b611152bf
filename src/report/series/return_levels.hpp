#pragma once

#include <map>
#include <string>
#include <vector>

#include "report/page/report.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// Reads every simulated year and shows the return levels at the sites and of the mean over all
/// places. Returns, by site, the full tables for which the section has no room.
std::map<std::string, Html> show_return_levels(const ReportInput& input,
                                               const std::vector<Site>& sites, Report& report);

/// The store's stations, or the cell in the middle of its grid, for want of gauges.
[[nodiscard]] std::vector<Site> sample_sites(const ReportInput& input);

}  // namespace ombros::report
