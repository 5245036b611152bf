#pragma once

#include "report/page/report.hpp"
#include "report/sources/subject.hpp"

namespace ombros::report {

/// The validation of ds-fields on a grid.
void validate_fields(const Subject& subject, Report& report);

}  // namespace ombros::report
