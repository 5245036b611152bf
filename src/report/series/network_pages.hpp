#pragma once

#include <map>
#include <string>

#include "report/page/report.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// A map, the table of ratings by site and topic, and charts of all sites together.
void show_network(const ReportInput& input, const std::vector<Site>& sites,
                  const Comparisons& comparisons, Report& report);

/// The charts of each site, folded under its name, with its table of return levels.
void show_each_site(const Comparisons& comparisons, const std::map<std::string, Html>& levels,
                    Report& report);

}  // namespace ombros::report
