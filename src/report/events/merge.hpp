#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The validation of phase-annealing: radar and gauges merged, for one step or an archive.
void validate_merge(const ReportInput& input, Report& report);

}  // namespace ombros::report
