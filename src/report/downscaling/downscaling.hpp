#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The sections on a store of downscaled fields: its trial on coarsened radar, and the members
/// beside any radar that --observed names.
void show_downscaling(const ReportInput& input, Report& report);

}  // namespace ombros::report
