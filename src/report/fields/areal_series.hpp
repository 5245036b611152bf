#pragma once

#include <vector>

#include "report/fields/field_trial.hpp"
#include "report/page/report.hpp"

namespace ombros::report {

/// A summary of each case of a trial.
using Summaries = std::vector<FieldSummary>;

/// What the summaries tell: the areal mean and the wet area by weather type, in their distribution
/// and in time, and the statistics of the areal mean as a series.
void show_areal_series(const ReportInput& input, const FieldRecord& record, const FieldTrial& trial,
                       const Summaries& observed, const std::vector<Summaries>& simulated,
                       Report& report);

}  // namespace ombros::report
