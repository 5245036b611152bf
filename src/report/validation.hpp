#pragma once

#include "report/page/report.hpp"
#include "report/sources/subject.hpp"

namespace ombros::report {

/// Compares an ensemble with observations, by the validation that suits its method.
[[nodiscard]] Report validate(const Subject& subject);

}  // namespace ombros::report
