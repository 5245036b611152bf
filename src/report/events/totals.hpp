#pragma once

#include <optional>
#include <span>
#include <vector>

#include "report/charts/map.hpp"
#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// The gauges with their totals over a span, or over all they have. Withheld ones are squares, and
/// those with a gap are left out.
[[nodiscard]] std::vector<Mark> gauge_marks(const std::optional<ObservedGauges>& gauges,
                                            const std::optional<Span>& span, double factor = 1);

/// The members' totals over some steps. On a grid: maps of `first` if there is one, the mean, some
/// members and the spread, with the gauges on top. At stations: a table.
void show_totals(const ReportInput& input, const TimeAxis::Slice& steps, std::optional<Map> first,
                 const std::vector<Mark>& marks, std::string_view section, Report& report);

/// The members' mean over all places, in time.
void show_course(const ReportInput& input, std::string_view section, Report& report);

}  // namespace ombros::report
