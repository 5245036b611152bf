#pragma once

#include "report/levels/choices.hpp"
#include "report/page/report.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// Compares an ensemble with observations, by the validation that suits its traits, and gives its
/// levels. With a `baseline` it also gives the change from that.
[[nodiscard]] Report validate(const ReportInput& input, const LevelChoices& choices = {},
                              const ReportInput* baseline = nullptr);

}  // namespace ombros::report
