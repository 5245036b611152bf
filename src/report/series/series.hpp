#pragma once

#include <string>

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The validation of long series at one site or many. `prefix` picks the record of the store's
/// `observed` group.
void validate_series(const ReportInput& input, Report& report, const std::string& prefix = "");

}  // namespace ombros::report
