#pragma once

#include "report/levels/choices.hpp"
#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// Reads every simulated year, and shows return levels and drought levels at the sites and of the
/// mean over all places, with the record's own GEV fit beside them.
void show_levels(const ReportInput& input, const LevelChoices& choices, Report& report);

}  // namespace ombros::report
