#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// How much of the members repeats the record day for day, if the store has `source_day`.
void show_copied_runs(const ReportInput& input, Report& report);

}  // namespace ombros::report
