#pragma once

#include "report/page/report.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// A map, the table of ratings by site and topic, and charts of all sites together.
void show_network(const ReportInput& input, const std::vector<Site>& sites,
                  const Comparisons& comparisons, Report& report);

/// The charts of each site, folded under its name. Of very many sites, those that do worst.
void show_each_site(const Comparisons& comparisons, Report& report);

/// The same for the members alone, at places that lie away from the gauges that were rated.
void show_unobserved_sites(const Comparisons& comparisons, Report& report);

}  // namespace ombros::report
