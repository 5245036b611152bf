#pragma once

// Whether Markov chains have converged, after Vehtari, Gelman, Simpson, Carpenter and Bürkner
// (2021). The figures are those that ArviZ gives.

#include <cstdint>
#include <span>

namespace ombros {

/// All NaN for chains that are constant, not finite or shorter than four draws.
struct Convergence {
  double rhat;      ///< split and rank-normalised; the larger of the plain and the folded one
  double ess_bulk;  ///< effective sample size of the ranks
  double ess_tail;  ///< the smaller of those of the 5 % and 95 % quantiles
};

/// `draws` holds equally long chains, one after the other.
[[nodiscard]] Convergence diagnose_chains(std::span<const double> draws, int64_t chains);

}  // namespace ombros
