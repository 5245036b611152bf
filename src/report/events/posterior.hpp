#pragma once

#include "core/dataset.hpp"
#include "report/page/report.hpp"

namespace ombros::report {

/// Convergence, traces and marginal posteriors, from a store's `posterior` group.
void show_posterior(const Group& posterior, Report& report);

}  // namespace ombros::report
