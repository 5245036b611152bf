#pragma once

#include "report/page/report.hpp"
#include "schema/storm.hpp"

namespace ombros::report {

/// Convergence, traces and marginal posteriors.
void show_posterior(const PosteriorDraws& posterior, Report& report);

}  // namespace ombros::report
