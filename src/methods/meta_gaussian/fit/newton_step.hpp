#pragma once

#include <functional>
#include <span>
#include <vector>

#include "methods/meta_gaussian/fit/priors.hpp"
#include "methods/meta_gaussian/fit/proposal.hpp"

namespace ombros::meta_gaussian {

using LogDensity = std::function<double(std::span<const double>)>;

/// One damped Newton step up a log density, from `from.mean`. The result has the higher position,
/// or the old one, and the covariance of the normal distribution that has the same curvature.
/// Differences are taken at the scale of `from.covariance`; no spread exceeds that of a flat
/// distribution between the `edges`. The density bends sharply at those, so a step stops at one.
[[nodiscard]] Moments newton_step(const LogDensity& log_density, const Moments& from,
                                  std::span<const Bounds> edges);

}  // namespace ombros::meta_gaussian
