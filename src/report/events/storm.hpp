#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The validation of meta-gaussian: members of one storm over a dense network.
void validate_storm(const ReportInput& input, Report& report);

}  // namespace ombros::report
