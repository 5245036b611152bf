#pragma once

#include <span>
#include <vector>

#include "core/context.hpp"
#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/latent/neighbours.hpp"

namespace ombros::meta_gaussian {

/// Sigma^-1 values, for the covariance with noise of all the event's readings as (step, gauge).
/// Small events take the Levinson recursion. Large ones take conjugate gradients, with products by
/// FFT and the precision of these neighbours as the preconditioner.
[[nodiscard]] std::vector<double> kriging_weights(const Event& event, const Parameters& parameters,
                                                  const Neighbours& neighbours,
                                                  std::span<const double> values, Context& context);

/// Its CPU time on a current core, and its memory.
[[nodiscard]] double kriging_seconds(const Event& event);
[[nodiscard]] double kriging_bytes(const Event& event);

}  // namespace ombros::meta_gaussian
