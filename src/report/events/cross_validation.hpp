#pragma once

#include "report/page/report.hpp"
#include "schema/cross_validation.hpp"

namespace ombros::report {

/// Rates what a method simulated at the gauges that it left out in turn.
void show_cross_validation(const CrossValidation& cases, Report& report);

}  // namespace ombros::report
