#pragma once

#include "report/series/trial.hpp"

namespace ombros::report {

/// Charts of a few observed days at the trial's first site, each beside the days of two members
/// that come closest in total: the same date, where the members split this very rain.
[[nodiscard]] Html sample_days(const ReportInput& input, const Trial& trial, Seconds coarse_step);

}  // namespace ombros::report
