#pragma once

#include "report/page/report.hpp"
#include "report/sources/subject.hpp"

namespace ombros::report {

/// The validation of phase-annealing: radar and gauges merged, for one step or an archive.
void validate_merge(const Subject& subject, Report& report);

}  // namespace ombros::report
