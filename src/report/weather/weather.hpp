#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// Rates the members' daily weather against the record's, changed by any change factors.
void show_weather(const ReportInput& input, Report& report);

}  // namespace ombros::report
