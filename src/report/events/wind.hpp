#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"
#include "schema/merge.hpp"

namespace ombros::report {

/// The weights of the shifts of phase-annealing's wind option, with the rank correlation of radar
/// and gauges before and after.
void show_wind(const ReportInput& input, const MergedStep& shown, Report& report);

}  // namespace ombros::report
