#pragma once

#include "report/page/report.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// Of gauges on the ensemble's own steps, those at which the members were not told the rain.
[[nodiscard]] Reference unseen_gauges(const Reference& gauges);

/// Scores members that were conditioned on some gauges at the others, step by step.
void show_withheld(const ReportInput& input, const Reference& gauges, Report& report);

/// The same for members that are in hand, each at the gauges and steps of `unseen`.
void score_unseen(const Reference& unseen, const std::vector<SiteSeries>& members,
                  std::string_view preface, Report& report);

}  // namespace ombros::report
