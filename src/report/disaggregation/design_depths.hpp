#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"
#include "schema/disaggregation.hpp"

namespace ombros::report {

/// The table of design depths beside the members' own: a chart, a table, a finding, and
/// `design_depths` in the JSON.
void show_design_depths(const ReportInput& input, const Disaggregation& learnt, Report& report);

}  // namespace ombros::report
