#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The validation of ds-fields on a grid.
void validate_fields(const ReportInput& input, Report& report);

}  // namespace ombros::report
