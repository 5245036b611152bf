#pragma once

#include "report/page/report.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// Of gauges on the ensemble's own steps, those at which the members were not told the rain.
[[nodiscard]] Reference unseen_gauges(const Reference& gauges);

/// Scores members that were conditioned on some gauges at the others, step by step.
void show_withheld(const ReportInput& input, const Reference& gauges, Report& report);

}  // namespace ombros::report
