#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// Rates the rain inside the coarse steps against the fine records and the design depths, and shows
/// a few days.
void show_disaggregation(const ReportInput& input, Report& report);

}  // namespace ombros::report
