#pragma once

#include <span>
#include <vector>

#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/simulate/waves.hpp"

namespace ombros::meta_gaussian {

/// The paper's simulator. It visits the first step, the last, and then always the one furthest
/// from those done, and draws the whole slice by Cholesky given the nearest finished slices and the
/// gauges' latent values within nine steps. With all of both in reach it is exact.
struct Multigrid {
  Parameters parameters;
  double step_s = 60;
  int64_t neighbours = 4;
  const Event* event = nullptr;  ///< null for a free field; its first step is step 0
  std::span<const double> latent;

  /// The field as (step, point). Threads take the tiles of the factors.
  [[nodiscard]] std::vector<float> simulate(const Lattice& lattice, const Steps& steps,
                                            Random& random, Context& context) const;
  /// The rows of its largest matrix.
  [[nodiscard]] int64_t largest_matrix(int64_t points) const;
};

}  // namespace ombros::meta_gaussian
