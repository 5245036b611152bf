#pragma once

#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// Compares an ensemble with observations, by the validation that suits its method.
[[nodiscard]] Report validate(const ReportInput& input);

}  // namespace ombros::report
