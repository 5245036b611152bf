#pragma once

#include "core/context.hpp"
#include "methods/neyman_scott/fit/targets.hpp"

namespace ombros::neyman_scott {

/// Fits the paper's model to one calendar month, counted from 0, for the variant, activation and
/// gauges of `model`. The gauges that the fit used come back as nodes. With `earlier`, a fit to
/// nearly the same targets, the global search is skipped. The result does not depend on the
/// experiment's seed.
[[nodiscard]] MonthModel fit_published(const Model& model, const Options& options,
                                       const Targets& targets, int month, const MonthModel* earlier,
                                       Context& context);

}  // namespace ombros::neyman_scott
