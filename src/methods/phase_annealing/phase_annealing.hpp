#pragma once

#include "methods/method.hpp"

namespace ombros::phase_annealing {

/// Merges radar and gauges into an ensemble, after Yan et al. (2020).
///
/// A Plan checks the experiment. A StepModel fits one step from the parts in model/: the radar's
/// pattern, the distribution of the rain and a Gaussian field. Each Member draws a RadarError, and
/// is annealed (anneal/) until it resembles the radar that far.
[[nodiscard]] MethodEntry entry();

}  // namespace ombros::phase_annealing
