#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The validation of long series at one site or many.
void validate_series(const ReportInput& input, Report& report);

}  // namespace ombros::report
