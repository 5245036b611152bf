#pragma once

#include "report/page/report.hpp"
#include "report/sources/subject.hpp"

namespace ombros::report {

/// The validation of meta-gaussian: members of one storm over a dense network.
void validate_storm(const Subject& subject, Report& report);

}  // namespace ombros::report
