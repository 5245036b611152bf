#pragma once

#include "report/levels/choices.hpp"
#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The change from a baseline in means, return levels and droughts, at the sites that both have.
/// Ensembles that cannot be compared are an InputError.
void show_changes(const ReportInput& input, const ReportInput& baseline,
                  const LevelChoices& choices, Report& report);

}  // namespace ombros::report
